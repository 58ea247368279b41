package mcplot

import (
	"fmt"
	"maps"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"

	"github.com/montecarlo/montecarlo/mcmc"
)

// CornerOptions say what [CornerWith] adds to a corner plot.
type CornerOptions struct {
	// Truth holds values to mark with lines, by the names of their parameters. The axes
	// grow to show them.
	Truth map[string]float64
	// Divergences marks the draws that came next after a divergent trajectory, up to 1,000
	// of them. The draws must be an *[mcmc.Result].
	Divergences bool
	// ByChain gives each chain a colour and a histogram of its own, and shows up to 4,000
	// draws in place of the regions.
	ByChain bool
}

const maxMarks, maxByChain = 1000, 4000

// A cornerAxis is what a corner plot shows of one parameter.
type cornerAxis struct {
	Param
	values    []float64 // of all chains
	bins      binning
	view      span      // the bins, and all that is marked
	truth     []float64 // one value or none
	divergent []float64
}

func (opt CornerOptions) check(d Draws) error {
	names := map[string]bool{}
	for i := range d.Dim() {
		names[nameOf(d, i)] = true
	}
	for _, name := range slices.Sorted(maps.Keys(opt.Truth)) {
		if !names[name] {
			return pkg.Invalid("Truth has a value for %q, which names no parameter", name)
		}
		if err := checkValues(fmt.Sprintf("Truth[%q]", name), []float64{opt.Truth[name]}); err != nil {
			return err
		}
	}
	if _, ok := d.(*mcmc.Result); opt.Divergences && !ok {
		return pkg.Invalid("Divergences needs the draws to be an *mcmc.Result")
	}
	return nil
}

func (opt CornerOptions) axis(d Draws, param Param) cornerAxis {
	a := cornerAxis{Param: param, values: slices.Concat(param.Chains...)}
	if v, ok := opt.Truth[param.Name]; ok {
		a.truth = []float64{v}
	}
	if res, ok := d.(*mcmc.Result); ok && opt.Divergences {
		for k, stats := range res.Chains {
			for _, t := range stats.Divergent {
				a.divergent = append(a.divergent, param.Chains[k][t])
			}
		}
		a.divergent = subsample(a.divergent, maxMarks) // which picks the same draws of every parameter
	}
	a.bins = marginalBins(a.values)
	a.view = a.bins.reaching(slices.Concat(a.truth, a.divergent)...)
	return a
}

// addChainMarginals adds the outline of each chain's histogram.
func addChainMarginals(p *plot.Plot, a cornerAxis) {
	outside := 0
	for k, chain := range a.Chains {
		heights, n := a.bins.density(chain)
		p.Add(line(steps(a.bins.span, heights), nth(k), 0.8))
		outside += n
	}
	p.Y.Min = 0
	finishMarginal(p, outside, len(a.values))
}

// addChainSpecks adds the chains in turns, so that the last does not hide the others.
func addChainSpecks(p *plot.Plot, across, up cornerAxis) {
	const turns = 8
	stride := (len(across.values)-1)/maxByChain + 1
	for turn := range turns {
		from := 0
		for k, chain := range across.Chains {
			var points plotter.XYs
			for t := turn * stride; t < len(chain); t += turns * stride {
				points = append(points, plotter.XY{X: chain[t], Y: up.values[from+t]})
			}
			p.Add(specks{points, faded(nth(k), 0.7), 1.2})
			from += len(chain)
		}
	}
}

// addJointMarks adds the divergences and the true values.
func addJointMarks(p *plot.Plot, across, up cornerAxis) {
	var points plotter.XYs
	for k, x := range across.divergent {
		points = append(points, plotter.XY{X: x, Y: up.divergent[k]})
	}
	p.Add(specks{points, red, 2.5})
	for _, x := range across.truth {
		p.Add(line(plotter.XYs{{X: x, Y: up.view.lo}, {X: x, Y: up.view.hi}}, black, 0.8))
	}
	for _, y := range up.truth {
		p.Add(line(plotter.XYs{{X: across.view.lo, Y: y}, {X: across.view.hi, Y: y}}, black, 0.8))
	}
}

// legend returns the key to a corner plot with these options.
func (opt CornerOptions) legend(axes []cornerAxis) *plot.Legend {
	l := newLegend()
	if opt.ByChain {
		addChainKey(l, len(axes[0].Chains))
	} else if len(axes) > 1 {
		for _, r := range slices.Backward(regions) {
			l.Add(r.label, area(nil, r.color))
		}
	}
	if slices.ContainsFunc(axes, func(a cornerAxis) bool { return a.truth != nil }) {
		l.Add("true value", line(nil, black, 0.8))
	}
	if len(axes) > 1 && len(axes[0].divergent) > 0 {
		l.Add("divergent", dots(nil, red, 1.7))
	}
	return l
}
