package mcbeam

import (
	"github.com/apache/beam/sdks/v2/go/pkg/beam"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/mcmc"
)

// Chains adds [mcmc.Run] to a pipeline, with one shard for each chain. The
// target is a [montecarlo.TargetFunc] of a registered function or, for methods
// that need gradients, a [montecarlo.GradFunc] of one.
//
// It refuses what [mcmc.NewPlan] refuses, such as a TargetESS, and chains that
// would take over 2 GB in all. It does not use Workers or Progress.
func Chains(s beam.Scope, t montecarlo.Target, start []float64, opt mcmc.Options) (*Job[*mcmc.Result], error) {
	r, err := targetRecipe(t)
	if err != nil {
		return nil, err
	}
	return addChains(s, r, start, opt)
}

// ChainsWith is [Chains] for the target that the registered function build makes
// of data, such as a posterior of its observations. The target may be of any
// type, and its gradient is used if it is a [montecarlo.GradTarget].
func ChainsWith[D any, T montecarlo.Target](s beam.Scope, build func(D) (T, error), data D, start []float64, opt mcmc.Options) (*Job[*mcmc.Result], error) {
	r, err := builderRecipe(build, data)
	if err != nil {
		return nil, err
	}
	return addChains(s, r, start, opt)
}

func addChains(s beam.Scope, r recipe, start []float64, opt mcmc.Options) (*Job[*mcmc.Result], error) {
	return add[*mcmc.Result](s, "mcbeam.Chains", r, func(t montecarlo.Target) (*mcmc.Plan, error) {
		p, err := mcmc.NewPlan(t, start, opt)
		if err != nil {
			return nil, err
		}
		return p, checkGathered(p.ShardSize(), p.Shards(), "keep fewer draws, with Thin, or spread the chains over several jobs")
	})
}

func targetRecipe(t montecarlo.Target) (recipe, error) {
	switch t := t.(type) {
	case montecarlo.TargetFunc:
		return newRecipe(formTargetFunc, t, 0)
	case montecarlo.GradFunc:
		return newRecipe(formGradFunc, t, 0)
	case nil:
		return recipe{}, invalid("the target is nil")
	}
	return recipe{}, invalid("a target of type %T cannot be sent to workers: make it in a function given to ChainsWith", t)
}
