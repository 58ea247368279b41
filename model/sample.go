package model

import (
	"context"
	"errors"

	"github.com/montecarlo/montecarlo/mcmc"
)

// Sample draws from the posterior with [mcmc.Run], by NUTS unless the options say
// otherwise. The result holds the parameters and the reported values on your scale,
// under their names.
//
// Options.Names and Options.Bounds must be empty, since the model supplies both.
// Options.Starts, TargetESS and the method's settings apply to the free scale, and
// the result's LogProb is the density on that scale.
func (m *Model) Sample(ctx context.Context, opt mcmc.Options) (result *mcmc.Result, err error) {
	switch {
	case m == nil || m.f == nil:
		return nil, pkg.Invalid("the Model was not made by New")
	case len(opt.Names) > 0 || len(opt.Bounds.Lower) > 0 || len(opt.Bounds.Upper) > 0:
		return nil, pkg.Invalid("Names or Bounds is set, and the model supplies both")
	}
	defer catchInvalid(&err)
	free, runErr := mcmc.Run(ctx, m, m.start, opt)
	if free == nil {
		return nil, runErr
	}
	if result, err = free.Transform(m.names, m.Constrain); err != nil {
		return nil, errors.Join(runErr, err)
	}
	return result, runErr
}
