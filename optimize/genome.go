package optimize

import (
	"cmp"
	"context"
	"fmt"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/internal/check"
	"github.com/montecarlo/montecarlo/optimize/internal/field"
	"github.com/montecarlo/montecarlo/optimize/internal/population"
	"github.com/montecarlo/montecarlo/optimize/internal/search"
	"github.com/montecarlo/montecarlo/rng"
)

// A Breeder makes and varies genomes of type G for [Evolve], which calls it from
// one goroutine. [Bits], [Reals] and [Permutations] are Breeders; embed one in
// a struct to replace some of its methods.
//
// Like append, the methods that return a genome may reuse the memory of dst,
// which is a genome that Evolve no longer needs. They must not modify their
// other arguments, or return a genome that shares memory with them.
type Breeder[G any] interface {
	// Random returns a new random genome.
	Random(r *rng.Rand) G
	// Copy returns a copy of src.
	Copy(dst, src G) G
	// Cross returns a child of a and b.
	Cross(r *rng.Rand, dst, a, b G) G
	// Mutate returns dst with a small random change.
	Mutate(r *rng.Rand, dst G) G
}

// EvolveOptions says how [Evolve] breeds and when it stops. The zero value works.
type EvolveOptions struct {
	// Population is the number of parents, and of children in a generation.
	// Zero means 100, or a twentieth of a budget too small for that.
	Population int
	// Tournament is the number of random genomes of which the best becomes a
	// parent; more makes the search greedier. Zero means 2.
	Tournament int
	// Crossover is the share of children that have two parents. The others are
	// copies of one, and all are mutated. Zero means 0.7.
	Crossover float64

	// MaxEvals is the most calls of the function. Zero means 100,000.
	MaxEvals int64
	// Target, if not nil, ends the search with the first generation that has a
	// value as low as *Target.
	Target *float64
	// Patience, if not zero, ends the search with the generation in which that
	// many evaluations in a row have not improved on the best value.
	Patience int64

	// Seed picks the random stream. Zero is a seed like any other.
	Seed uint64
	// Workers is the number of goroutines that may call the function at once,
	// or [montecarlo.AllCores]; zero means one. It has no effect on the result.
	Workers int
	// Trace asks for the history of the search.
	Trace bool
	// Progress, if not nil, is told the evaluations made and the best value.
	Progress func(montecarlo.Progress)
}

const (
	maxGenomes = 1_000_000
	maxGenes   = 1 << 25 // in a population of this package's genomes
)

// Evolve seeks the genome for which f is least, by a genetic algorithm (Holland
// 1975) in which parents are picked by tournament, and the best of parents and
// children together survive. Only the order of f's values matters.
//
// The function is given a copy of the genome, which it must not keep. Where it returns +Inf or
// NaN the genome is infeasible; if feasible ones are rare, a penalty that grows
// with the violation guides the search better. If f returns −Inf, or never a
// finite value, the error wraps [montecarlo.ErrNotFinite]. With any error that
// arises once the search has begun, Evolve returns the best genome so far.
func Evolve[G any](ctx context.Context, f func(genome G) float64, breeder Breeder[G], opt EvolveOptions) (DiscreteResult[G], error) {
	opt.MaxEvals = cmp.Or(opt.MaxEvals, 100_000)
	opt.Population = cmp.Or(opt.Population, int(min(max(opt.MaxEvals/20, 2, int64(opt.Tournament)), 100)))
	opt.Tournament, opt.Crossover = cmp.Or(opt.Tournament, 2), cmp.Or(opt.Crossover, 0.7)
	rules := search.Rules{MaxEvals: opt.MaxEvals, Target: opt.Target, Patience: opt.Patience, Trace: opt.Trace, Progress: opt.Progress}
	return runDiscrete(ctx, opt.Workers, rules, func(b *search.Budget) (best G, err error) {
		if f == nil {
			return best, errNoFunction
		}
		if err := cmp.Or(opt.check(), checkBreeder(breeder, opt.Population)); err != nil {
			return best, err
		}
		m := population.Genetic{Population: opt.Population, Elite: opt.Population, Tournament: opt.Tournament, Crossover: opt.Crossover}
		return population.Evolve(b, m, rng.New(opt.Seed), breeder.Random, breeder, f), nil
	})
}

func (o EvolveOptions) check() error {
	return cmp.Or(
		field.Between("Population", o.Population, 2, maxGenomes),
		field.Between("Tournament", o.Tournament, 1, o.Population),
		field.Between("Crossover", o.Crossover, 0, 1))
}

func checkBreeder[G any](breeder Breeder[G], size int) error {
	if check.IsNil(breeder) {
		return field.Bad("the breeder", "nil", "one such as Bits{Len: 20}")
	}
	own, ok := breeder.(interface{ genes() (int, error) })
	if !ok {
		return nil
	}
	genes, err := own.genes()
	if err == nil && genes > maxGenes/size {
		return field.Bad("Population", size, fmt.Sprintf("at most %d for genomes of length %d", maxGenes/genes, genes))
	}
	return err
}
