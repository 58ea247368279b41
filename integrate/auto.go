package integrate

import (
	"github.com/montecarlo/montecarlo/integrate/internal/auto"
	"github.com/montecarlo/montecarlo/integrate/internal/rule"
)

// Auto is the default: it fits randomised quasi-Monte Carlo to the integrand.
//
// It trains a smooth separable map as [Vegas] does, or one for each peak and one
// for the background if a single map will not do. Small pilots then choose
// whether to use the map, whether to turn the axes toward the integrand's trend,
// and how to make the integrand periodic.
//
// The rest of the budget, as a rule four fifths, goes to seven or more randomly
// shifted lattices, or to scrambled Sobol sets if those do better or there are
// over 32 dimensions. The estimate is the mean of those sets alone, so it is
// unbiased, and its interval is Student's.
//
// Which rule it arrives at may change from one release to the next.
type Auto struct{}

func (Auto) resolve(int) (Method, int64, error) { return Auto{}, 2, nil }

func (Auto) design(t *trainer) (rule.Rule, int64, error) { return auto.Design(t.Trainer) }
