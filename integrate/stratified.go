package integrate

import (
	"math"
	"slices"

	"github.com/montecarlo/montecarlo/integrate/internal/rule"
	"github.com/montecarlo/montecarlo/integrate/internal/stratify"
)

// Stratified cuts the box into a regular grid of strata and samples each on its
// own (Cochran, "Sampling Techniques", 1977, chapter 5). It is never worse than
// [Plain] with equal allocation, and far better in up to about five dimensions.
type Stratified struct {
	// Divisions is the number of strata along each axis. If it is nil, the grid
	// is as fine as the budget allows.
	Divisions []int
	// Neyman gives the strata points in proportion to the integrand's standard
	// deviation in them, as found by a pilot (Neyman 1934), and not equally.
	Neyman bool
}

func (m Stratified) resolve(dim int) (Method, int64, error) {
	if m.Divisions == nil {
		return m, 4, nil
	}
	if len(m.Divisions) != dim {
		return nil, 0, pkg.Invalid("Stratified.Divisions has %d entries, want %d", len(m.Divisions), dim)
	}
	most, strata := math.MaxInt32, 1
	if m.Neyman {
		most = stratify.MaxCellValues / dim
	}
	for k, n := range m.Divisions {
		if n < 1 {
			return nil, 0, pkg.Invalid("Stratified.Divisions[%d] is %d, want 1 or more", k, n)
		}
		if strata > most/n {
			return nil, 0, pkg.Invalid("Stratified.Divisions makes more than %d strata", most)
		}
		strata *= n
	}
	m.Divisions = slices.Clone(m.Divisions)
	return m, 2 * max(int64(strata), 2), nil
}

// The pilots of Stratified, as parts of the budget. Without Neyman's allocation
// there is one only so that there is an estimate before a set is whole.
const evenPilot, neymanPilot = 256, 8

func (m Stratified) design(t *trainer) (rule.Rule, int64, error) {
	pilot := t.Share(evenPilot)
	if m.Neyman {
		pilot = t.Share(neymanPilot)
	}
	pilot = min(pilot, t.Left()-2*max(stratify.Count(m.Divisions), 2))
	if m.Neyman && pilot >= 2*stratify.PilotPerCell {
		return stratify.Allocation{Pilot: pilot, Cuts: m.Divisions, Power: 1, Sets: stratify.DefaultSets}.Design(t.Trainer)
	}
	if pilot >= 2 {
		if _, err := t.Probe(&rule.Rule{Size: pilot}); err != nil {
			return rule.Rule{}, 0, err
		}
	}
	r, sets := stratify.Even(t.Dim, m.Divisions, t.Left(), stratify.DefaultSets)
	return r, sets, nil
}
