package mcplot

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/plot/vg"

	"github.com/montecarlo/montecarlo/mcmc"
)

// Energy draws two histograms for a run of a Hamiltonian method: of the energy about its
// chain's mean, and of its change from one draw to the next (Betancourt 2016). If the
// changes are much the narrower, the chains are slow to reach the tails. The title gives
// the lowest E-BFMI of any chain, which should be above 0.3.
func Energy(res *mcmc.Result) (*Figure, error) {
	if res == nil || res.Draws() < 2 {
		return nil, pkg.Invalid("there are fewer than two draws")
	}
	chains := res.Transitions()
	if chains == nil {
		return nil, pkg.Invalid("the draws have no energies: they must come from NUTS, HMC or MALA")
	}
	var levels, changes []float64
	lowest := math.Inf(1)
	for k, steps := range chains {
		energy := make([]float64, len(steps))
		for t, step := range steps {
			energy[t] = step.Energy
		}
		if err := checkValues(fmt.Sprint("the energy of chain ", k+1), energy); err != nil {
			return nil, err
		}
		mean := stat.Mean(energy, nil)
		for t, e := range energy {
			if levels = append(levels, e-mean); t > 0 {
				changes = append(changes, e-energy[t-1])
			}
		}
		lowest = min(lowest, mcmc.EBFMI(energy))
	}
	b := newBinning(slices.Concat(levels, changes), min(8+int(2*math.Cbrt(float64(len(levels)))), 100))
	levelHeights, _ := b.density(levels)
	changeHeights, _ := b.density(changes)
	level, change := bars(b.span, levelHeights), line(steps(b.span, changeHeights), vermilion, 1.3)
	p := newPlot("energy", "density")
	p.Title.Text = fmt.Sprintf("lowest E-BFMI %.2f", lowest)
	p.Add(level, change)
	p.Y.Max *= 1.03
	f := single(p, 5.5*vg.Inch, 3*vg.Inch)
	f.Legend = newLegend()
	f.Legend.Add("about the mean", level)
	f.Legend.Add("change in a step", change)
	return f, nil
}
