package mcplot

import (
	"fmt"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
)

// Predictive draws a posterior predictive check. Each parameter of replicated is a
// statistic of data that were simulated from a draw, as by [mcmc.Result.Generate], and
// observed holds the same statistics of the real data: 32 at most.
//
// A panel shows the histogram of a statistic, its observed value, and the shares of the
// replicates that lie below and above that. If either is near 0, the model does not
// reproduce that feature of the data.
func Predictive(replicated Draws, observed ...float64) (*Figure, error) {
	params, err := choose(replicated, nil, maxPanels)
	if err != nil {
		return nil, err
	}
	if len(observed) != len(params) {
		return nil, pkg.Invalid("there are %d observed values for %d statistics", len(observed), len(params))
	}
	if err := checkValues("observed", observed); err != nil {
		return nil, err
	}
	var panels []*plot.Plot
	for i, param := range params {
		panels = append(panels, predictivePanel(param, observed[i]))
	}
	f := &Figure{Plots: slices.Collect(slices.Chunk(panels, 3)), Legend: newLegend()}
	f.Width, f.Height = 190*vg.Length(len(f.Plots[0]))+90, 160*vg.Length(len(f.Plots))+2*margin
	f.Legend.Add("replicated", outlined(nil))
	f.Legend.Add("observed", line(nil, vermilion, 1.5))
	return f, nil
}

func predictivePanel(param Param, observed float64) *plot.Plot {
	x := slices.Concat(param.Chains...)
	var below, above int
	for _, v := range x {
		if v < observed {
			below++
		} else if v > observed {
			above++
		}
	}
	b := marginalBins(x)
	p := newPlot(param.Name, "")
	p.Title.Text = fmt.Sprintf("%.1f%% below, %.1f%% above", 100*float64(below)/float64(len(x)), 100*float64(above)/float64(len(x)))
	p.Title.TextStyle.Font.Size, p.X.Tick.Marker = 9, linearTicks{most: 5, whole: b.integers}
	addMarginal(p, x, b)
	p.Add(upright(observed, p.Y.Max, vermilion, 1.5))
	b.reaching(observed).setOn(&p.X)
	return p
}
