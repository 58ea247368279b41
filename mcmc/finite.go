package mcmc

import (
	"fmt"
	"iter"
	"math"
	"slices"
	"sort"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/montecarlo/montecarlo/internal/numeric"
	"github.com/montecarlo/montecarlo/rng"
)

const (
	maxFiniteStates = 4096
	// finiteTolerance is the relative error that rounding may explain in a sum
	// of probabilities, or between two flows that should balance.
	finiteTolerance = 1e-9
)

// A FiniteChain is a Markov chain on the states 0 to n−1, given by its
// transition matrix. It is immutable, so goroutines may share it.
// Make one with [NewFiniteChain]: the zero value has no states.
type FiniteChain struct {
	p          *mat.Dense
	cumulative [][]float64 // of each row, ending in exactly 1
}

// NewFiniteChain returns the chain that moves from state i to state j with
// probability rows[i][j]. There may be up to 4,096 states, and each row must
// sum to 1 within 1e-9. The rows are copied.
func NewFiniteChain(rows [][]float64) (*FiniteChain, error) {
	n := len(rows)
	if n == 0 || n > maxFiniteStates {
		return nil, pkg.Invalid("the transition matrix has %d rows, want 1 to %d", n, maxFiniteStates)
	}
	for i, row := range rows {
		if err := checkFiniteDistribution(fmt.Sprintf("rows[%d]", i), row, n); err != nil {
			return nil, err
		}
	}
	c := &FiniteChain{p: mat.NewDense(n, n, slices.Concat(rows...)), cumulative: make([][]float64, n)}
	normaliseFiniteRows(c.p)
	for i, row := range rows {
		sums := floats.CumSum(make([]float64, n), row)
		for j := range sums {
			sums[j] /= sums[n-1]
		}
		c.cumulative[i] = sums
	}
	return c, nil
}

func checkFiniteDistribution(name string, p []float64, n int) error {
	if len(p) != n {
		return pkg.Invalid("%s has length %d, want %d, the number of states", name, len(p), n)
	}
	if j := slices.IndexFunc(p, func(v float64) bool { return v < 0 || math.IsNaN(v) }); j >= 0 {
		return pkg.Invalid("%s[%d] is %v, want a probability", name, j, p[j])
	}
	if sum := numeric.Sum(p); math.Abs(sum-1) > finiteTolerance {
		return pkg.Invalid("%s sums to %v, want 1", name, sum)
	}
	return nil
}

func normaliseFiniteRows(p *mat.Dense) {
	for i := range p.RawMatrix().Rows {
		row := p.RawRowView(i)
		floats.Scale(1/numeric.Sum(row), row)
	}
}

// States returns the number of states.
func (c *FiniteChain) States() int { return len(c.cumulative) }

// Next draws the state that follows the given one.
// It panics if that is out of range, as an index does. With no states it returns −1.
func (c *FiniteChain) Next(r *rng.Rand, from int) int {
	if c.States() == 0 {
		return -1
	}
	sums, u := c.cumulative[from], r.Float64()
	return sort.Search(len(sums), func(j int) bool { return sums[j] > u })
}

// Walk yields the states that the chain visits in the given number of steps
// from start, which is not itself yielded. It panics as Next does.
func (c *FiniteChain) Walk(r *rng.Rand, start, steps int) iter.Seq[int] {
	return func(yield func(int) bool) {
		at := start
		for range steps {
			if at = c.Next(r, at); at < 0 || !yield(at) {
				return
			}
		}
	}
}

// After returns the distribution of the state after k steps, start·Pᵏ, when the
// first state has the distribution start. For n states it takes time in
// proportion to the lesser of k·n² and log₂k·n³.
func (c *FiniteChain) After(start []float64, k int) ([]float64, error) {
	n := c.States()
	if k < 0 {
		return nil, pkg.Invalid("k is %d, want 0 or more steps", k)
	}
	if err := checkFiniteDistribution("start", start, n); err != nil {
		return nil, err
	}
	now, next := slices.Clone(start), make([]float64, n)
	advance := func(p *mat.Dense) {
		clear(next)
		for i, share := range now {
			floats.AddScaled(next, share, p.RawRowView(i))
		}
		floats.ScaleTo(now, 1/numeric.Sum(next), next)
	}
	// A squaring costs as much as n steps, and halves the number left.
	power := c.p
	for ; k > 2*n; k /= 2 {
		if k%2 == 1 {
			advance(power)
		}
		var square mat.Dense
		square.Mul(power, power)
		normaliseFiniteRows(&square) // or the error in each sum would double every time
		power = &square
	}
	for range k {
		advance(power)
	}
	return now, nil
}

// Stationary returns the distribution π with πP = π, which gives the share of
// its time that the chain spends in each state in the long run. Transient
// states get 0. If the chain can be trapped in more than one set of states, π
// is not unique and the error names two of them. The time is at most cubic in
// the number of states.
func (c *FiniteChain) Stationary() ([]float64, error) {
	if c.States() == 0 {
		return nil, pkg.Invalid("the FiniteChain has no states: make one with NewFiniteChain")
	}
	class := c.closedClassFrom(0)
	if stray := slices.Index(c.stepsTo(class[0]), unreachable); stray >= 0 {
		return nil, pkg.Invalid("the stationary distribution is not unique: states %d and %d lie in different closed classes", class[0], c.closedClassFrom(stray)[0])
	}
	p := make([][]float64, len(class))
	for i, from := range class {
		p[i] = make([]float64, len(class))
		for j, to := range class {
			p[i][j] = c.p.At(from, to)
		}
	}
	shares, ok := solveByStateReduction(p)
	if !ok {
		return nil, pkg.Invalid("the chance of passing between some states is too small for a float64")
	}
	pi := make([]float64, c.States())
	for i, s := range class {
		pi[s] = shares[i]
	}
	return pi, nil
}

// solveByStateReduction returns the stationary distribution of the irreducible
// p, which it overwrites, by the method of Grassmann, Taksar and Heyman (1985).
// That never subtracts, so even tiny probabilities keep their digits, where
// solving πP = π directly loses them all on a chain that is nearly reducible.
func solveByStateReduction(p [][]float64) (pi []float64, ok bool) {
	n := len(p)
	exit := make([]float64, n)
	for k := n - 1; k > 0; k-- {
		// Watch the chain only while it is below k.
		down := p[k][:k]
		if exit[k] = numeric.Sum(down); exit[k] == 0 {
			continue
		}
		for j := range down {
			down[j] /= exit[k]
		}
		for _, row := range p[:k] {
			if row[k] > 0 {
				floats.AddScaled(row[:k], row[k], down)
			}
		}
	}
	pi = make([]float64, n)
	pi[0] = 1
	for k := 1; k < n; k++ {
		// The flow into k from below equals the flow back down.
		entry := 0.0
		for i, share := range pi[:k] {
			entry += share * p[i][k]
		}
		total := entry + exit[k]
		if total < 0x1p-970 { // underflow may have taken digits from both
			return nil, false
		}
		floats.Scale(exit[k]/total, pi[:k])
		pi[k] = entry / total
	}
	return pi, true
}

// InDetailedBalance reports whether wᵢPᵢⱼ = wⱼPⱼᵢ for all states, to a relative
// 1e-9. If so, the chain is reversible and the weights w, which need not sum to
// 1, are stationary. It is false if a weight is negative or not finite or all
// are 0, and panics unless there is one for each state.
func (c *FiniteChain) InDetailedBalance(weights []float64) bool {
	if len(weights) != c.States() {
		panic("mcmc: InDetailedBalance needs one weight for each state")
	}
	if len(weights) == 0 {
		return false
	}
	largest := slices.Max(weights)
	if valid := slices.Min(weights) >= 0 && largest > 0 && !math.IsInf(largest, 0); !valid {
		return false
	}
	for i := range weights {
		for j := range i {
			there, back := weights[i]/largest*c.p.At(i, j), weights[j]/largest*c.p.At(j, i)
			if math.Abs(there-back) > finiteTolerance*max(there, back, 0x1p-970) {
				return false
			}
		}
	}
	return true
}
