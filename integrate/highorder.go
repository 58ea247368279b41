package integrate

import (
	"github.com/montecarlo/montecarlo/integrate/internal/auto"
	"github.com/montecarlo/montecarlo/integrate/internal/rule"
)

// HighOrder fits a piecewise polynomial to the integrand, integrates that
// exactly, and estimates the difference from independent points. The estimate is
// unbiased however poor the fit is, and its error is that of the difference.
//
// The polynomial is a tensor train (Oseledets and Tyrtyshnikov, "TT-cross
// approximation for multidimensional arrays", 2010), whose cost grows with how
// strongly the variables interact rather than with their number. It often reaches
// twelve digits on smooth integrands of up to about ten variables, and on sums and
// products of many more. Its pieces close in on an isolated cusp, a singular face,
// and a step or kink across one axis. It gains nothing on a step, a kink or a
// narrow ridge that runs across several.
//
// Fitting takes up to four fifths of the budget, and at most 2¹⁸ values.
// [Auto] tries this method first.
type HighOrder struct{}

func (HighOrder) resolve(int) (Method, int64, error) { return HighOrder{}, 2, nil }

func (HighOrder) design(t *trainer) (rule.Rule, int64, error) { return auto.HighOrder(t.Trainer) }
