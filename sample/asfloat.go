package sample

import (
	"math"

	"github.com/montecarlo/montecarlo/internal/check"
	"github.com/montecarlo/montecarlo/rng"
)

// AsFloat makes a [Univariate] of a distribution of counts or indices, such as
// [Poisson] or [Categorical]. A negative draw, which is how their zero values
// show themselves, becomes NaN. If d is nil, so is the result.
//
// The result has CDF, Survival, Quantile, InverseSurvival, Mean and Variance
// methods on float64s. They give NaN unless d has all six, as [Poisson] does.
func AsFloat[T int | int64](d interface{ Sample(r *rng.Rand) T }) Univariate {
	if check.IsNil(d) {
		return nil
	}
	return asFloat[T]{d}
}

type asFloat[T int | int64] struct {
	counts interface{ Sample(r *rng.Rand) T } `setting:"Counts"`
}

func (f asFloat[T]) Sample(r *rng.Rand) float64 {
	if k := f.counts.Sample(r); k >= 0 {
		return float64(k)
	}
	return math.NaN()
}

// A countDistribution is what every distribution of integers here is.
type countDistribution[T int | int64] interface {
	CDF(k T) float64
	Survival(k T) float64
	Quantile(p float64) T
	InverseSurvival(q float64) T
	hasMoments
}

func (f asFloat[T]) HasQuantile() bool {
	_, ok := f.counts.(countDistribution[T])
	return ok
}

// ask returns what get makes of the distribution, or NaN if it lacks the methods
// or the answer is negative.
func (f asFloat[T]) ask(get func(countDistribution[T]) float64) float64 {
	if d, ok := f.counts.(countDistribution[T]); ok {
		if x := get(d); x >= 0 {
			return x
		}
	}
	return math.NaN()
}

// floor returns the greatest count that is at most x, or −1.
func (asFloat[T]) floor(x float64) T {
	most := int64(math.MaxInt64)
	if int64(T(most)) != most {
		most = math.MaxInt32
	}
	if x >= float64(most) {
		return T(most)
	}
	return T(math.Floor(max(x, -1)))
}

func (f asFloat[T]) CDF(x float64) float64 {
	if math.IsNaN(x) {
		return x
	}
	return f.ask(func(d countDistribution[T]) float64 { return d.CDF(f.floor(x)) })
}

func (f asFloat[T]) Survival(x float64) float64 {
	if math.IsNaN(x) {
		return x
	}
	return f.ask(func(d countDistribution[T]) float64 { return d.Survival(f.floor(x)) })
}

func (f asFloat[T]) Quantile(p float64) float64 {
	return f.ask(func(d countDistribution[T]) float64 { return float64(d.Quantile(p)) })
}

func (f asFloat[T]) InverseSurvival(q float64) float64 {
	return f.ask(func(d countDistribution[T]) float64 { return float64(d.InverseSurvival(q)) })
}

func (f asFloat[T]) Mean() float64 { return f.ask(countDistribution[T].Mean) }

func (f asFloat[T]) Variance() float64 { return f.ask(countDistribution[T].Variance) }
