package integrate

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/integrate/internal/rule"
	"github.com/montecarlo/montecarlo/integrate/internal/train"
	"github.com/montecarlo/montecarlo/internal/check"
)

const (
	// leastFreedom is the degrees of freedom below which a few points carry
	// the variance. Six hits of a rare event give twelve.
	leastFreedom = 12
	// lightKurtosis is the excess kurtosis up to which the tails need no
	// closer look. That of an exponential distribution is 6.
	lightKurtosis = 10
)

// warnings returns one warning of each kind that some component deserves.
func (j *job) warnings(e evidence) montecarlo.Warnings {
	var all montecarlo.Warnings
	for c := range j.f.Outs - len(j.f.Known) {
		for _, w := range j.componentWarnings(e, c) {
			if j.f.Vector {
				w.Detail = fmt.Sprintf("component %d: %s", c, w.Detail)
			}
			if !all.Has(w.Kind) {
				all = append(all, w)
			}
		}
	}
	if j.overshot(e.values.Component(0).Max()) {
		all = append(all, overshoot)
	}
	if j.findings.Diverges && !all.Has(montecarlo.WarnHeavyTails) {
		all = append(all, montecarlo.Warning{Kind: montecarlo.WarnHeavyTails, Detail: "toward a limit or a singularity the mass does not die away, so the integral may not exist"})
	}
	if j.findings.NotFinite || j.total.dropped {
		all = append(all, montecarlo.Warning{Kind: WarnNotFinite, Detail: "the integrand is NaN or infinite in a place that holds next to none of its mass; it counts as 0 there"})
	}
	if j.rule.Layout == rule.Drawn && j.proposal() != nil {
		all = append(all, j.weightWarnings(e, all)...)
	}
	return all
}

func (j *job) componentWarnings(e evidence, c int) (ws montecarlo.Warnings) {
	warn := func(kind montecarlo.WarningKind, format string, args ...any) {
		ws = append(ws, montecarlo.Warning{Kind: kind, Detail: fmt.Sprintf(format, args...)})
	}
	values, units := e.values.Component(c), e.units.Component(c)
	if j.rule.Explains(c, values.StdDev()) && !j.rule.Undersampled {
		return nil
	}
	// What a few points add to the error is of no account beside a larger bias.
	if j.bias(e, c) > 10*units.StdErr() && len(j.rule.Holdout) == 0 && !j.rule.LostHill && !j.rule.Undersampled {
		return nil
	}
	switch dof := e.freedom(c); {
	case values.Min() == values.Max():
		warn(montecarlo.WarnNoVariation, "all %d values were the same; a peak or a region that no point hit is not in the error", values.Count())
	case j.rule.Layout == rule.Paired && units.Min() == units.Max():
		warn(montecarlo.WarnNoVariation, "the values never differed within a stratum; a step that no pair straddled is not in the error")
	case dof < leastFreedom:
		warn(montecarlo.WarnFewSamples, "about %.0f of %d points carry the variance; raise MaxEvals, or sample where the integrand is large",
			max(dof/2, 1), values.Count())
	case j.rule.Undersampled:
		warn(montecarlo.WarnFewSamples, "the integrand is so peaked that training on this budget could have missed a second peak; raise MaxEvals")
	}
	if j.rule.Layout == rule.Paired && j.total.disagrees(c) {
		warn(montecarlo.WarnNotConverged, "the iterations disagree, with χ² per degree of freedom of %.1f; does the integrand change between calls?",
			j.total.chiSquarePerDoF(c))
	}
	if mass, _ := rule.Unseen(j.rule.Holdout, rule.ExtentOf(values), c); mass > 2*units.StdErr() {
		if j.logScale.used {
			mass /= values.Mean()
		}
		warn(WarnNeglected, "training saw about %.1g of the integral where no final point fell; split the box or the integrand, or raise MaxEvals",
			j.scaled(mass, &j.rule))
	}
	if j.rule.LostHill && !ws.Has(WarnNeglected) {
		warn(WarnNeglected, "training met the flank of another peak, which the map then left; use the default method, or split the box")
	}
	// Unequal weights lengthen the tails of any integrand, so there they count
	// only if the variance rests on few points too. Within strata it rests on the gaps.
	if j.rule.Layout == rule.Paired {
		values = units
	}
	if values.ExKurtosis() > lightKurtosis && (!j.rule.Weighted() || train.Freedom(values) < 8*leastFreedom) {
		ws = append(ws, j.tails[c].Warnings()...)
	}
	return ws
}

// disagrees reports whether the sets of a paired rule scatter more than chance
// and rounding can explain.
func (t *tally) disagrees(c int) bool {
	means, gaps := t.means.Component(c), t.whole.pairs.Component(c)
	ratio := t.chiSquarePerDoF(c)
	if suspect := ratio > 1 && check.Finite(ratio) && means.StdErr() > 0x1p-45*math.Abs(means.Mean()); !suspect {
		return false
	}
	return distuv.F{D1: float64(means.Count() - 1), D2: train.Freedom(gaps)}.Survival(ratio) < 1e-5
}

// freedom says how many points stand behind the error of component c. For sets
// it is more than the estimate's degrees of freedom.
func (e evidence) freedom(c int) float64 {
	if e.sets {
		return train.Freedom(e.values.Component(c))
	}
	return train.Freedom(e.units.Component(c))
}
