package integrate

import "github.com/montecarlo/montecarlo/integrate/internal/rule"

// Plain averages the integrand over independent uniform points (Metropolis and
// Ulam, "The Monte Carlo method", 1949). Its error falls as N^−½ whatever the
// dimension and however rough the integrand, and it has the least overhead.
type Plain struct {
	// Antithetic pairs each point with its reflection through the centre of the
	// box (Hammersley and Morton 1956). That cancels the odd part of the
	// integrand, and doubles the variance from the even part.
	Antithetic bool
}

func (p Plain) resolve(int) (Method, int64, error) {
	if p.Antithetic {
		return p, 4, nil
	}
	return p, 2, nil
}

func (p Plain) design(t *trainer) (rule.Rule, int64, error) {
	switch {
	case t.job.mean != nil:
		return designDraws(t)
	case p.Antithetic:
		return rule.Rule{Layout: rule.Mirrored, Size: t.Left() &^ 1}, 1, nil
	}
	return rule.Rule{Layout: rule.Independent, Size: t.Left()}, 1, nil
}
