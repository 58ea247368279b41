package model

import (
	"context"

	"github.com/montecarlo/montecarlo/mcmc"
)

// Sample draws from the posterior with [mcmc.Run], by NUTS unless the options say
// otherwise. The result holds the parameters and the reported values on your scale,
// under their names.
//
// Options.Names, Bounds and Periodic must be empty, since the model supplies them.
// Options.Starts, TargetESS and the method's settings apply to the free scale, and
// the result's LogProb is the density on that scale.
//
// Sample runs the model's function once more for each draw, to find its values, and
// Evals does not count those runs. Options.MaxStored counts the values as well as the
// free points.
func (m *Model) Sample(ctx context.Context, opt mcmc.Options) (result *mcmc.Result, err error) {
	switch {
	case m == nil || m.f == nil:
		return nil, pkg.Invalid("the Model was not made by New")
	case len(opt.Names) > 0 || len(opt.Bounds.Lower) > 0 || len(opt.Bounds.Upper) > 0 || len(opt.Periodic) > 0:
		return nil, pkg.Invalid("Names, Bounds or Periodic is set, and the model supplies them")
	}
	defer catchInvalid(&err)
	return mcmc.Run(ctx, sampled{m}, m.start, opt)
}

// sampled is a Model whose draws package mcmc reports on the user's scale.
type sampled struct{ *Model }

// Derived is the method that [mcmc.Run] looks for.
func (m sampled) Derived() (names []string, f func(draw, u []float64)) { return m.names, m.Constrain }
