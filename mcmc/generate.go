package mcmc

import (
	"context"
	"math"
	"slices"

	"github.com/montecarlo/montecarlo/internal/run"
	"github.com/montecarlo/montecarlo/rng"
)

// GenerateOptions are the options of [Result.Generate].
type GenerateOptions struct {
	// Seed selects the random numbers. They are independent of the chains', even if the
	// run had the same seed. Two calls with one seed use the same numbers.
	Seed uint64
	// Workers is the number of goroutines. It has no effect on the result.
	Workers int
}

// Generate is [Result.Transform] for quantities that are random given the parameters, such
// as replicated data: Stan's generated quantities. For each draw x, f writes a value for
// each of the names to dst, and takes its randomness from r. Values that it leaves out
// are NaN. [Elements] makes the names of a vector.
//
// The new result cannot be continued. If the context ends, there is only its error.
func (r *Result) Generate(ctx context.Context, names []string, f func(r *rng.Rand, dst, x []float64), opt GenerateOptions) (*Result, error) {
	if err := r.checkDerived(len(names), f == nil); err != nil {
		return nil, err
	}
	if err := checkNames(names, len(names)); err != nil {
		return nil, err
	}
	pool, err := run.NewPool(ctx, opt.Workers)
	if err != nil {
		return nil, pkg.Wrap(err)
	}
	defer pool.Close()
	chains := slices.Clone(r.chains)
	for k := range chains {
		chains[k].params = make([][]float64, len(names))
		for i := range names {
			chains[k].params[i] = make([]float64, r.draws)
		}
	}
	const (
		blockDraws  = 64                 // enough to hide the cost of seeding a stream
		firstStream = 0x67656e6572617465 // "generate", far from the streams of any chain
	)
	blocks, dim, buffers := (r.draws+blockDraws-1)/blockDraws, r.Dim(), make([][]float64, pool.Size())
	err = pool.Each(len(chains)*blocks, func(w *run.Worker, task int) error {
		if buffers[w.ID] == nil {
			buffers[w.ID] = make([]float64, dim+len(names))
		}
		x, dst := buffers[w.ID][:dim:dim], buffers[w.ID][dim:]
		k, from := task/blocks, task%blocks*blockDraws
		w.Rand.SeedStream(opt.Seed, firstStream+uint64(task))
		for t := from; t < min(from+blockDraws, r.draws) && !w.Halted(); t++ {
			for i := range dst {
				dst[i] = math.NaN()
			}
			f(&w.Rand, dst, r.chains[k].draw(x, t))
			for i, v := range dst {
				chains[k].params[i][t] = v
			}
		}
		return nil
	})
	if err == nil {
		err = pool.Err()
	}
	if err != nil {
		return nil, pkg.Wrap(err)
	}
	info := r.info
	info.names, info.bounds, info.targetESS = slices.Clone(names), nil, 0
	return newResult(info, chains, r.Evals, r.Stop), nil
}

// checkDerived returns an error unless n more quantities can be kept for each draw.
func (r *Result) checkDerived(n int, noFunction bool) error {
	stored := float64(n) * float64(len(r.chains)) * float64(r.draws)
	switch limit := storageLimit(r.info.maxStored); {
	case len(r.chains) == 0:
		return errNoChains
	case n < 1 || noFunction:
		return pkg.Invalid("there must be at least one quantity to compute, and a function")
	case stored > limit:
		return pkg.Invalid("%d quantities would store %.4g numbers, and MaxStored allows %.4g", n, stored, limit)
	}
	return nil
}
