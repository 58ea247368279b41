package integrate

import (
	"github.com/montecarlo/montecarlo/integrate/internal/auto"
	"github.com/montecarlo/montecarlo/integrate/internal/rule"
)

// Transport finds where the integrand is large by moving a population of points
// through rising powers of its magnitude (Del Moral, Doucet and Jasra,
// "Sequential Monte Carlo samplers", 2006). It fits a mixture of full-covariance
// components to them, adds heavy tails and a uniform share, and passes eight or
// more scrambled Sobol sets through that mixture. The estimate is the mean of those
// sets alone, so it is unbiased, and its interval is Student's.
//
// It suits integrands that look like likelihoods: narrow, correlated or curved
// peaks, or several of them. Training takes up to half of the budget, and a point
// costs some tenths of a microsecond. [Auto] tries this method on such integrands.
type Transport struct{}

func (Transport) resolve(int) (Method, int64, error) { return Transport{}, 2, nil }

func (Transport) design(t *trainer) (rule.Rule, int64, error) { return auto.Transport(t.Trainer) }
