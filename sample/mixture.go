package sample

import (
	"cmp"
	"math"
	"slices"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/internal/check"
	"github.com/montecarlo/montecarlo/internal/special"
	"github.com/montecarlo/montecarlo/rng"
)

// Mixture is the distribution that picks one of several others by weight, and
// draws from it.
//
// Sample works with any components. Each other method needs its like in all of
// them, and otherwise gives NaN; the quantiles need their CDFs too.
type Mixture struct {
	weights    Categorical  `setting:"Weights"`
	components []Univariate `setting:"Components"`
}

// NewMixture returns the mixture in which components[i] has weights[i]. The
// weights are as in [NewCategorical]. [AsFloat] adapts a distribution of integers,
// and an [Empirical] of one value is a constant.
func NewMixture(weights []float64, components ...Univariate) (Mixture, error) {
	pick, kept, err := weighComponents(weights, components)
	return Mixture{pick, kept}, err
}

// weighComponents checks the parts of a mixture, and drops those of weight 0.
func weighComponents[C any](weights []float64, components []C) (Categorical, []C, error) {
	probs, err := normalize(weights)
	if err := cmp.Or(checkParts("components", components), err); err != nil {
		return Categorical{}, nil, err
	}
	if len(weights) != len(components) {
		return Categorical{}, nil, pkg.Invalid("there are %d weights for %d components", len(weights), len(components))
	}
	var kept []C
	for i, c := range components {
		if probs[i] > 0 {
			kept = append(kept, c)
		}
	}
	pick, err := NewCategorical(slices.DeleteFunc(probs, func(p float64) bool { return p == 0 }))
	return pick, kept, err
}

// logMix returns the log of the sum of probs[i]·exp(logProb(i)), or NaN if there
// are no terms.
func logMix(probs []float64, logProb func(i int) float64) float64 {
	if len(probs) == 0 {
		return math.NaN()
	}
	sum := math.Inf(-1)
	for i, p := range probs {
		sum = logAdd(sum, log(p)+logProb(i))
	}
	return sum
}

// logAdd returns log(eᵃ + eᵇ).
func logAdd(a, b float64) float64 {
	if top := max(a, b); check.Finite(top) {
		return top + special.Softplus(min(a, b)-top)
	}
	return max(a, b)
}

// Sample returns one draw.
func (m Mixture) Sample(r *rng.Rand) float64 {
	if m.components == nil {
		return math.NaN()
	}
	return m.components[m.weights.Sample(r)].Sample(r)
}

// Fill fills dst with what len(dst) calls of Sample would return.
func (m Mixture) Fill(r *rng.Rand, dst []float64) { fill(r, dst, m.Sample) }

// LogProb returns the logarithm of the density at x.
func (m Mixture) LogProb(x float64) float64 {
	return logMix(m.weights.probs, func(i int) float64 { return logProb(m.components[i], x) })
}

// CDF returns the probability of a draw of at most x.
func (m Mixture) CDF(x float64) float64 { return m.average(cdf, x) }

// Survival returns the probability of a draw above x.
func (m Mixture) Survival(x float64) float64 { return m.average(survival, x) }

// Quantile returns the smallest value that a share p or more of the draws do
// not exceed.
func (m Mixture) Quantile(p float64) float64 { return m.invert(quantile, p, p, 1-p) }

// InverseSurvival returns the smallest value that a share q or less of the draws
// exceed.
func (m Mixture) InverseSurvival(q float64) float64 { return m.invert(inverseSurvival, q, 1-q, q) }

// Mean returns the mean.
func (m Mixture) Mean() float64 {
	mean, _ := m.moments()
	return mean
}

// Variance returns the variance.
func (m Mixture) Variance() float64 {
	_, variance := m.moments()
	return variance
}

// HasQuantile reports whether every component has a CDF and a quantile function.
func (m Mixture) HasQuantile() bool { return allHaveQuantiles(m.components) && !math.IsNaN(m.CDF(0)) }

func (m Mixture) average(tail func(d any, x float64) float64, x float64) float64 {
	var sum, total float64 // dividing by the total makes a tail end at exactly 1
	for i, c := range m.components {
		sum += float64(m.weights.probs[i] * tail(c, x))
		total += m.weights.probs[i]
	}
	return sum / total
}

// invert searches between the least and the greatest of the components' own
// answers, which are ask(component, level).
func (m Mixture) invert(ask func(d any, level float64) float64, level, p, q float64) float64 {
	lo, hi := math.Inf(1), math.Inf(-1)
	for _, c := range m.components {
		x := ask(c, level)
		lo, hi = min(lo, x), max(hi, x)
	}
	switch {
	case !isProbability(level) || math.IsNaN(m.CDF(lo)):
		return math.NaN()
	case p == 0:
		return lo
	case q == 0:
		return hi
	}
	return invertTails(lo, hi, p*(1-tieSlack), q*(1+tieSlack), m.CDF, m.Survival)
}

func (m Mixture) moments() (mean, variance float64) {
	var parts pool
	for i, c := range m.components {
		mean, variance := momentsOf(c)
		parts.add(m.weights.probs[i], mean, variance)
	}
	return parts.moments()
}

// MultiMixture is a mixture of distributions of vectors. It is a
// [montecarlo.Distribution].
type MultiMixture struct {
	weights    Categorical               `setting:"Weights"`
	components []montecarlo.Distribution `setting:"Components"`
}

// NewMultiMixture is like [NewMixture]. The components must have one dimension.
func NewMultiMixture(weights []float64, components ...montecarlo.Distribution) (MultiMixture, error) {
	pick, kept, err := weighComponents(weights, components)
	if err != nil {
		return MultiMixture{}, err
	}
	for i, c := range components {
		if dim := components[0].Dim(); c.Dim() != dim || dim < 1 {
			return MultiMixture{}, pkg.Invalid("components[%d] has dimension %d, want the same for all and at least 1", i, c.Dim())
		}
	}
	return MultiMixture{pick, kept}, nil
}

// Dim returns the length of a draw.
func (m MultiMixture) Dim() int {
	if m.components == nil {
		return 0
	}
	return m.components[0].Dim()
}

// Sample overwrites dst, of length Dim, with one draw.
func (m MultiMixture) Sample(r *rng.Rand, dst []float64) {
	mustHaveLen(len(dst), m.Dim())
	if m.components != nil {
		m.components[m.weights.Sample(r)].Sample(r, slices.Clip(dst))
	}
}

// Fill fills dst with len(dst)/Dim draws, one after another.
func (m MultiMixture) Fill(r *rng.Rand, dst []float64) { fillRows(r, dst, m.Dim(), m.Sample) }

// LogProb returns the logarithm of the density at x.
func (m MultiMixture) LogProb(x []float64) float64 {
	mustHaveLen(len(x), m.Dim())
	return logMix(m.weights.probs, func(i int) float64 { return m.components[i].LogProb(slices.Clip(x)) })
}
