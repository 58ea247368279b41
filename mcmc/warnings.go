package mcmc

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/internal/moments"
	"github.com/montecarlo/montecarlo/mcmc/internal/diagnostics"
)

// The kinds of warning that this package adds to those of package montecarlo.
const (
	// WarnDivergences: Hamiltonian trajectories blew up, in a region that the
	// chains therefore visit too seldom.
	WarnDivergences montecarlo.WarningKind = "divergences"
	// WarnMaxDepth: many NUTS trajectories were cut short before they turned.
	WarnMaxDepth montecarlo.WarningKind = "maximum tree depth"
	// WarnLowEBFMI: Hamiltonian chains move too slowly between energy levels.
	WarnLowEBFMI montecarlo.WarningKind = "low E-BFMI"
	// WarnGradient: the target's gradient is not that of its log density.
	WarnGradient montecarlo.WarningKind = "wrong gradient"
	// WarnRounding: float64 is too coarse where much of the target's mass is.
	WarnRounding montecarlo.WarningKind = "rounding"
	// WarnPeriodic: a bounded parameter looks like an angle whose mode its Bounds cut
	// in two, so that chains seldom or never pass between the parts.
	WarnPeriodic montecarlo.WarningKind = "periodic parameter"
	// WarnStrayChain: some chains, which the warning names, are apart from the rest.
	WarnStrayChain montecarlo.WarningKind = "stray chain"
	// WarnFewRoundTrips: few states crossed the ladder of Tempering, so the
	// weights of the modes are uncertain.
	WarnFewRoundTrips montecarlo.WarningKind = "few round trips"
)

// The limits that Vehtari et al. (2021) and Betancourt (2016) recommend.
const (
	mostRHat   = 1.01
	leastESS   = 400
	leastEBFMI = 0.3
)

// Warnings returns the reasons to doubt the draws. Check it, or print the
// result, before you use them. The first call computes the summary.
func (r *Result) Warnings() montecarlo.Warnings { return slices.Clone(r.diagnosed().warnings) }

func (r *Result) summaryWarnings(summary []Summary) (ws montecarlo.Warnings) {
	// about adds a warning that names the parameters for which bad is true.
	about := func(kind montecarlo.WarningKind, format string, bad func(int, Summary) bool) {
		var names []string
		for i, s := range summary {
			if bad(i, s) {
				names = append(names, s.Name)
			}
		}
		if len(names) > 0 {
			ws = append(ws, montecarlo.Warning{Kind: kind, Detail: fmt.Sprintf(format, abridge(names))})
		}
	}
	about(montecarlo.WarnNotConverged,
		"the chains disagree about %s (R-hat is 1.01 or more); run longer, and if they still do, "+
			"the target may have several modes (try Tempering) or be improper",
		func(_ int, s Summary) bool {
			return s.RHat >= mostRHat || s.StdDev > 0 && r.draws >= 4 && math.IsNaN(s.RHat)
		})
	about(montecarlo.WarnNoVariation, "every draw of %s is the same; the chains may be stuck",
		func(_ int, s Summary) bool { return s.StdDev == 0 })
	about(montecarlo.WarnFewSamples,
		"the draws of %s are worth fewer than 400 independent ones, too few to trust their errors; raise Draws or set TargetESS",
		func(_ int, s Summary) bool { return s.StdDev != 0 && !meets(leastESS, 1, s.ESSBulk, s.ESSTail) })
	about(montecarlo.WarnHeavyTails, "%s may have no variance, which makes a mean and its error unreliable; use quantiles",
		func(_ int, s Summary) bool { return s.HeavyTails })
	about(WarnRounding, "the spread of %s is about that of rounding; subtract an offset from it, or tighten its Bounds",
		func(i int, s Summary) bool { return 0 < s.StdDev && s.StdDev < leastSpacings*r.spacing(i, s.Median) })
	if target := r.info.targetESS; target > 0 && r.Stop != montecarlo.StopTolerance {
		about(montecarlo.WarnTolerance, "the run ended before %s reached TargetESS",
			func(_ int, s Summary) bool { return !meets(target, s.RHat, s.ESSBulk, s.ESSTail) })
	}
	return ws
}

// leastSpacings is the standard deviation, in spacings of the values that a parameter
// can take, below which rounding biases its moments by more than a run's error.
const leastSpacings = 4

// spacing returns how far apart the values of parameter i near x are.
func (r *Result) spacing(i int, x float64) float64 {
	if m := r.info.bounds; m != nil {
		return m[i].Spacing(x)
	}
	return 0x1p-53 * math.Abs(x)
}

func abridge(names []string) string {
	const shown = 4
	if len(names) > shown+1 {
		return fmt.Sprintf("%s and %d more", strings.Join(names[:shown], ", "), len(names)-shown)
	}
	return strings.Join(names, ", ")
}

// strayWarnings says which chains are to blame if they disagree: those at a much
// lower density than the best, or else one without which the rest agree.
func (r *Result) strayWarnings(summary []Summary, d *diagnostics.Draws) montecarlo.Warnings {
	const strayRHat, strayDeviations = 1.05, 3 // below these, running longer is the better advice
	worst := 0
	for i, s := range summary {
		if cmp.Less(summary[worst].RHat, s.RHat) {
			worst = i
		}
	}
	if apart := summary[worst].RHat > strayRHat && len(r.chains) > 1; !apart {
		return nil
	}
	warn := func(format string, args ...any) montecarlo.Warnings {
		return montecarlo.Warnings{{Kind: WarnStrayChain, Detail: fmt.Sprintf(format, args...) +
			"; it may be in another mode: try better starts or Tempering, or see Result.SelectChains"}}
	}
	means, deviations := chainMoments(r.LogProb())
	best, low, depth := floats.MaxIdx(means), []string(nil), math.Inf(1)
	for k, mean := range means {
		if gap := means[best] - mean; gap > 1+strayDeviations*(deviations[best]+deviations[k]) {
			low, depth = append(low, fmt.Sprint("chain ", k+1)), min(depth, gap)
		}
	}
	if len(low) > 0 {
		return warn("the mean log density of %s is at least %.3g below that of chain %d", abridge(low), depth, best+1)
	}
	chains := r.unwrapped(worst)
	means, _ = chainMoments(chains)
	for k := range means {
		means[k] = math.Abs(means[k] - summary[worst].Median)
	}
	if k := floats.MaxIdx(means); len(chains) > 2 && d.Reset(slices.Delete(chains, k, k+1)).RHat() < mostRHat {
		return warn("chain %d alone disagrees about %s", k+1, summary[worst].Name)
	}
	return nil
}

func chainMoments(chains [][]float64) (means, deviations []float64) {
	for _, c := range chains {
		var m moments.Moments
		m.AddSlice(c)
		means, deviations = append(means, m.Mean()), append(deviations, m.StdDev())
	}
	return means, deviations
}

// warnings returns those of one chain, whose details follow the words "in chain 1,".
func (c *chain) warnings() (ws montecarlo.Warnings) {
	if c.notFinite > 0 {
		ws = append(ws, montecarlo.Warning{Kind: montecarlo.WarnNotFinite, Detail: fmt.Sprintf(
			"the target gave NaN or +Inf, which was taken for a density of zero, %d times, first at %v", c.notFinite, c.notFiniteAt)})
	}
	if float64(c.inexact) > toleratedInexact*c.sampled() {
		ws = append(ws, montecarlo.Warning{Kind: WarnRounding, Detail: "much of the mass is nearer to a bound than float64 can tell, " +
			"and the density there is no integrable power of the distance; check that it is proper, or sample the log of that distance"})
	}
	if k, ok := c.kernel.(warningKernel); ok && k.warning().Kind != "" {
		ws = append(ws, k.warning())
	}
	return ws
}

// The shares of steps that may diverge, be cut short, or meet an inexact value without a warning.
// The count of divergences is printed all the same.
const toleratedDivergences, toleratedDepthHits, toleratedInexact = 0.001, 0.05, 0.005

// samplerWarnings returns those that come from the samplers, not from the draws.
func samplerWarnings(chains []chainDraws) (ws montecarlo.Warnings) {
	add := func(kind montecarlo.WarningKind, format string, args ...any) {
		if !ws.Has(kind) {
			ws = append(ws, montecarlo.Warning{Kind: kind, Detail: fmt.Sprintf(format, args...)})
		}
	}
	var steps, divergences, depthHits float64
	worstEBFMI, worst := math.Inf(1), 0
	for k, c := range chains {
		for _, w := range c.warnings {
			add(w.Kind, "in chain %d, %s", k+1, w.Detail)
		}
		steps, divergences, depthHits = steps+c.steps, divergences+float64(c.stats.Divergences), depthHits+float64(c.stats.MaxDepthHits)
		if e := c.stats.EBFMI; 0 < e && e < worstEBFMI {
			worstEBFMI, worst = e, k
		}
	}
	if divergences > steps*toleratedDivergences {
		add(WarnDivergences, "%.0f of %.0f trajectories diverged, so the draws may be biased; raise TargetAcceptance, "+
			"give hard limits as Bounds, or write a hierarchical model in non-centred form", divergences, steps)
	}
	if depthHits > steps*toleratedDepthHits {
		add(WarnMaxDepth, "%.0f of %.0f trajectories were cut short; lengthen Warmup, raise MaxDepth, "+
			"or check that the target is proper", depthHits, steps)
	}
	if worstEBFMI < leastEBFMI {
		add(WarnLowEBFMI, "it is %.2f in chain %d, the worst, so the tails may be poorly explored; "+
			"reparameterise, as by writing a hierarchical model in non-centred form", worstEBFMI, worst+1)
	}
	return ws
}
