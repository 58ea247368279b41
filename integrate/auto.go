package integrate

import (
	"github.com/montecarlo/montecarlo/integrate/internal/auto"
	"github.com/montecarlo/montecarlo/integrate/internal/rule"
)

// Auto is the default. It trains a few candidates on parts of the budget, forecasts
// their errors from small pilots, and gives the rest of the budget to the best:
//
//   - [HighOrder]'s surrogate, for smooth integrands, cusps and singular faces.
//   - [Transport]'s mixture, for correlated, curved and several peaks.
//   - Randomly shifted lattices or scrambled Sobol sets, through a smooth separable
//     map as in [Vegas] and a turn of the axes toward the integrand's trend.
//   - Strata that close in on a step, in two to four dimensions.
//
// A candidate is skipped, or dropped early, if it cannot win. The estimate comes
// from the final points alone, so it is unbiased.
//
// Which rule it arrives at may change from one release to the next.
type Auto struct{}

func (Auto) resolve(int) (Method, int64, error) { return Auto{}, 2, nil }

func (Auto) design(t *trainer) (rule.Rule, int64, error) { return auto.Design(t.Trainer) }
