package integrate

import (
	"math"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/integrate/internal/rule"
	"github.com/montecarlo/montecarlo/integrate/internal/train"
	"github.com/montecarlo/montecarlo/internal/checkpoint"
	"github.com/montecarlo/montecarlo/internal/moments"
)

// A summary is an estimate of each component, with their correlations. Unlike
// covariances, those survive components of 1e-200 beside 1e200.
type summary struct {
	parts        []montecarlo.Estimate
	correlations []float64 // of i > k, at i(i−1)/2 + k
	rounding     []float64 // the least error that float64 arithmetic allows
}

func (s *summary) correlation(i, k int) float64 {
	if i == k {
		return 1
	}
	i, k = max(i, k), min(i, k)
	return s.correlations[i*(i-1)/2+k]
}

// evidence is the part of a tally that an estimate rests on.
type evidence struct {
	values *moments.Joint // the estimate is their mean
	units  *moments.Joint // independent, and their standard error is the estimate's
	sets   bool           // the units are the means of sets
	// makeshift says that evenly spread points are taken for independent ones,
	// which they seldom do worse than.
	makeshift bool
}

// evidence returns what t can say so far, which may be nothing.
func (t *tally) evidence(l rule.Layout) (e evidence, ok bool) {
	switch {
	case l == rule.Mirrored:
		e = evidence{values: &t.open.values, units: &t.open.pairs}
	case l == rule.Paired:
		e = evidence{values: &t.whole.values, units: &t.whole.pairs}
	case t.means.Count() > 1:
		e = evidence{values: &t.whole.values, units: &t.means, sets: true}
	case t.means.Count() == 1:
		e = evidence{values: &t.whole.values, units: &t.whole.values, makeshift: true}
	case l == rule.Lattice: // its first points are not spread at all
		return e, false
	default:
		e = evidence{values: &t.open.values, units: &t.open.values, makeshift: !l.Pooled()}
	}
	return e, e.units.Count() > 1
}

// summarise returns the estimates of the integrand's components.
func (j *job) summarise(e evidence, r *rule.Rule) summary {
	s := summary{parts: make([]montecarlo.Estimate, j.width), rounding: make([]float64, j.width)}
	// A weight is a product over the axes, each rounded in its own way.
	ulps := 0x1p-51 * math.Sqrt(float64(2+j.dim))
	for c := range s.parts {
		values, units := e.values.Component(c), e.units.Component(c)
		p := montecarlo.Estimate{Value: j.scaled(values.Mean(), r), StdErr: j.scaled(units.StdErr(), r), DoF: train.Freedom(units)}
		s.rounding[c] = j.scaled(ulps*math.Hypot(values.Mean(), values.StdDev()), r)
		if g := r.Surrogate(); g != nil {
			s.rounding[c] = max(s.rounding[c], j.scaled(g.Floor(c, values.Count()), r))
		}
		if e.sets {
			p.DoF = setFreedom(r.Layout, units.Count())
		}
		// Scrambled sets that agree to the last bit have the same count of
		// points on each level, and the truth may lie part of a point away.
		if e.sets && r.Layout == rule.Sequence && p.StdErr <= s.rounding[c] {
			p.StdErr = j.scaled((values.Max()/2-values.Min()/2)/float64(values.Count())*2, r)
		}
		s.parts[c] = p
		for k := range c {
			s.correlations = append(s.correlations, zeroIfNaN(e.units.Correlation(c, k)))
		}
	}
	if j.mean.selfNormalised() {
		s.divide(r.Centre)
	}
	s.regress(j.f.Known)
	for c := range s.parts {
		s.parts[c].StdErr = max(s.parts[c].StdErr, s.rounding[c])
		if t, ok := r.Warp.(*rule.Transport); ok {
			values := e.values.Component(c)
			s.parts[c].StdErr = max(s.parts[c].StdErr, j.scaled(t.Floor(values.Count())*math.Abs(values.Mean()), r))
		}
		if bias := j.bias(e, c); bias > 0 {
			s.parts[c].StdErr = math.Hypot(s.parts[c].StdErr, j.scaled(bias, r))
		}
	}
	if j.logScale.used {
		s.parts[0] = j.logOf(s.parts[0], r)
	}
	return s
}

// bias returns how far off the mean of component c may be, for the mass that no point can reach.
func (j *job) bias(e evidence, c int) float64 {
	values := e.values.Component(c)
	bias := j.findings.Bias * math.Hypot(values.Mean(), values.StdDev())
	if len(j.findings.Beyond) > 0 {
		bias += j.findings.Beyond[c]
	}
	return bias
}

// setFreedom returns the degrees of freedom of the error of n sets. A lattice's
// error is a few sinusoids of its shift, and so not quite normal: Student's 95%
// interval from seven holds about 94% of the time. One degree fewer mends that.
func setFreedom(l rule.Layout, n int64) float64 {
	if l == rule.Lattice && n > 2 {
		n--
	}
	return float64(n - 1)
}

// scaled turns a mean of r's values into an integral.
func (j *job) scaled(mean float64, r *rule.Rule) float64 {
	if r.Layout == rule.Drawn || j.logScale.used {
		return mean
	}
	return j.domain.TimesVolume(mean)
}

// subtract takes slopes[i] standard errors' worth of component c's error out of
// the error of each component i.
func (s *summary) subtract(slopes []float64, c int) {
	// In units that make a² + b² at most 2, error i becomes a·eᵢ − b·e_c.
	a, b, length := make([]float64, len(slopes)), make([]float64, len(slopes)), make([]float64, len(slopes))
	product := func(i, k int) float64 {
		return a[i]*a[k]*s.correlation(i, k) - a[i]*b[k]*s.correlation(i, c) - b[i]*a[k]*s.correlation(k, c) + b[i]*b[k]
	}
	for i, slope := range slopes {
		unit := max(s.parts[i].StdErr, math.Abs(slope))
		a[i], b[i] = zeroIfNaN(s.parts[i].StdErr/unit), zeroIfNaN(slope/unit)
		length[i] = math.Sqrt(max(product(i, i), 0))
		s.parts[i].StdErr = unit * length[i]
		s.rounding[i] = max(s.rounding[i], unit*0x1p-23) // the root of what the squares lose
		for k := range i {
			s.correlations[i*(i-1)/2+k] = min(max(zeroIfNaN(product(i, k)/length[i]/length[k]), -1), 1)
		}
	}
}

// code moves a summary of the given number of components, or of none.
func (s *summary) code(c *checkpoint.Codec, components int) {
	checkpoint.Slice(c, &s.parts, c.Estimate)
	n := len(s.parts)
	if c.Check(n == 0 || n == components, "an estimate has the wrong number of components") {
		s.correlations = resized(s.correlations, n*(n-1)/2)
		c.Floats(s.correlations)
	}
}
