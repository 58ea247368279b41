package smc

import (
	"context"
	"math"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/internal/check"
	"github.com/montecarlo/montecarlo/internal/checkpoint"
	"github.com/montecarlo/montecarlo/rng"
)

var runFormat = checkpoint.Format{Kind: "smc.Run", Layout: 2, Revision: 1}

// Run returns the log of the evidence, which is the mean of the likelihood under
// the prior, and weighted draws from the posterior.
//
// The function logLike is called only where the prior is positive. It may return
// -Inf, and may be flat in places, but NaN and +Inf are errors. Constant factors
// of the likelihood and of the prior's density are part of the evidence, so
// neither may leave them out.
//
// If the job is cancelled or fails after it has begun, Run returns the result so
// far with the error. That has no estimate and no draws if the population had not
// yet reached the posterior.
func Run(ctx context.Context, logLike func(x []float64) float64, prior montecarlo.Distribution, opt Options) (*Result, error) {
	switch {
	case logLike == nil:
		return nil, pkg.Invalid("logLike is nil")
	case check.IsNil(prior):
		return nil, pkg.Invalid("prior is nil")
	}
	j := &job{opt: opt, dim: prior.Dim(), name: "logLike", logLike: logLike, prior: prior}
	return j.run(ctx, runFormat, func(settings checkpoint.Settings) (err error) {
		j.chart, err = surveyPrior(prior, rng.NewStream(opt.Seed, math.MaxUint64), &j.opt)
		if opt.Checkpoint.Path != "" {
			settings.Add("Prior", prior)
		}
		return err
	})
}
