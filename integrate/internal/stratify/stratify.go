// Package stratify designs rules that share pairs of points among boxes: a regular
// grid of them, or the leaves of a tree.
package stratify

import (
	"math"
	"slices"

	"github.com/montecarlo/montecarlo/integrate/internal/rule"
	"github.com/montecarlo/montecarlo/integrate/internal/train"
)

// Even returns the rule that spends a budget evenly on a regular grid, and its
// number of sets. With nil cuts, the grid is as fine as the budget allows.
func Even(dim int, cuts []int, budget, sets int64) (rule.Rule, int64) {
	whole := rule.UnitCell(dim)
	whole.Cuts = cuts
	pairs, sets := splitBudget(budget, sets, Count(cuts))
	return rule.NewPaired([]rule.Cell{whole}, []float64{1}, pairs), sets
}

// Count returns the number of strata that cuts make.
func Count(cuts []int) int64 {
	strata := int64(1)
	for _, n := range cuts {
		strata *= int64(n)
	}
	return strata
}

// An Allocation asks for points to be shared among the cells of a regular grid
// by the integrand's standard deviation in each, raised to a power.
type Allocation struct {
	Spline *rule.Spline // that the points then pass through
	Pilot  int64
	Cuts   []int // nil: choose cells to suit the pilot, and cut those finely
	Power  float64
	Sets   int64
}

// Design runs a pilot, and returns the rule that it suggests and its number of sets.
func (a Allocation) Design(t *train.Trainer) (rule.Rule, int64, error) {
	p, err := t.Probe(&rule.Rule{Size: a.Pilot, Spline: a.Spline})
	if err != nil {
		return rule.Rule{}, 0, err
	}
	whole := rule.UnitCell(t.Dim)
	var within []int
	if whole.Cuts = a.Cuts; a.Cuts == nil {
		whole.Pairs = max(min(a.Pilot/PilotPerCell, t.Left()/a.Sets/8, int64(MaxCellValues/4/t.Dim)), 1)
		whole.Cuts = make([]int, t.Dim)
		whole.CutFinely()
	} else {
		within = slices.Repeat([]int{1}, t.Dim)
	}
	cells := divide(&whole, within)
	spreads, values := newSpreads(len(cells), p.Width), p.Standardise(nil)
	for i := range int(a.Pilot) {
		spreads[locate(&whole, p.U[i*t.Dim:][:t.Dim])].add(values[i*p.Width:][:p.Width])
	}
	pairs, sets := splitBudget(t.Left(), a.Sets, int64(len(cells)))
	r := rule.NewPaired(cells, claims(spreads, a.Power), pairs)
	r.Spline = a.Spline
	return r, sets, nil
}

// claims returns the shares of equal cells.
func claims(spreads []spread, power float64) []float64 {
	shares, mean, n := make([]float64, len(spreads)), 0.0, float64(len(spreads))
	for i := range spreads {
		mean += spreads[i].variance(0, 1) / n
	}
	total := 0.0
	for i := range spreads {
		prior := 0.0
		if spreads[i].count < 2 {
			prior = mean
		}
		shares[i] = math.Pow(spreads[i].variance(prior, 1), power/2)
		total += shares[i]
	}
	for i := range shares {
		shares[i] = evenShare/n + (1-evenShare)*train.ZeroIfNaN(shares[i]/total)
	}
	return shares
}

// divide returns the strata of the unit cell as cells with the given cuts.
func divide(c *rule.Cell, cuts []int) []rule.Cell {
	dim, n := len(c.Cuts), 1
	for _, k := range c.Cuts {
		n *= k
	}
	side := make([]float64, dim)
	for k, parts := range c.Cuts {
		side[k] = 1 / float64(parts)
	}
	cells, corners := make([]rule.Cell, n), make([]float64, n*dim)
	for i := range cells {
		cells[i] = rule.Cell{Lower: corners[i*dim:][:dim], Width: side, Cuts: cuts}
		for k, rest := 0, i; rest > 0; k++ {
			cells[i].Lower[k], rest = float64(rest%c.Cuts[k])*side[k], rest/c.Cuts[k]
		}
	}
	return cells
}

// locate returns the number of the unit cell's stratum that holds u.
func locate(c *rule.Cell, u []float64) int {
	i := 0
	for k, n := range slices.Backward(c.Cuts) {
		i = i*n + min(int(u[k]*float64(n)), n-1)
	}
	return i
}

// splitBudget returns the pairs in each set, and the number of sets, which is
// that asked for unless the sets would be too small or too large.
func splitBudget(budget, sets, leastPairs int64) (pairs, _ int64) {
	sets = max(sets, (budget-1)/maxPairedSet+1)
	sets = max(min(sets, budget/2/max(leastPairs, 4)), 1)
	return budget / 2 / sets, sets
}
