package integrate

import (
	"cmp"
	"context"
	"math"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/integrate/internal/domain"
	"github.com/montecarlo/montecarlo/integrate/internal/rule"
	"github.com/montecarlo/montecarlo/internal/check"
	"github.com/montecarlo/montecarlo/internal/cube"
	"github.com/montecarlo/montecarlo/internal/simd"
	"github.com/montecarlo/montecarlo/rng"
)

// Expect estimates the mean of f under the distribution p.
//
// If p has a method Quantile(dst, p []float64) that carries the unit cube to it, as
// the normal, independent and copula distributions of package sample do, the mean
// is an integral over that cube. Every Method can then be used, and the default is
// [Auto]. Otherwise the default is [Plain]. A Quantile that may come from an
// embedded field is not used, since it need not match the type's own draws.
//
// Plain averages f over draws from p. [Importance] draws from the proposal instead,
// which suits rare events; p must then be a [montecarlo.Distribution].
func Expect(ctx context.Context, f Integrand, p montecarlo.Sampler, opt Options) (Result, error) {
	if check.IsNil(p) {
		return failure(pkg.Invalid("the distribution is nil"))
	}
	target, _ := p.(montecarlo.Target)
	return expect(ctx, f, &expectation{sampler: p, target: target}, p.Dim(), opt)
}

// ExpectTarget estimates the mean of f under a density that is known only up
// to a constant, such as a posterior, by self-normalised importance sampling
// (Geweke 1989). The Method must be an [Importance]. The estimate is a ratio,
// whose bias falls faster than its error does.
//
// It evaluates f only where the density is not zero. If it is zero at every
// draw, the estimate is NaN and has a warning.
func ExpectTarget(ctx context.Context, f Integrand, t montecarlo.Target, opt Options) (Result, error) {
	if check.IsNil(t) {
		return failure(pkg.Invalid("the target is nil"))
	}
	m, ok := opt.Method.(Importance)
	if p, pointer := opt.Method.(*Importance); pointer && p != nil {
		m, ok = *p, true
	}
	if !ok || check.IsNil(m.Proposal) {
		return failure(pkg.Invalid("Method is %T, want an Importance with a Proposal", opt.Method))
	}
	return expect(ctx, f, &expectation{target: t}, m.Proposal.Dim(), opt)
}

// An expectation is the distribution that a mean is taken under.
//
// Without a sampler, its density lacks a constant. The weights w are then
// tallied as a last component, after w·(f − centre). The rule's logShift keeps
// them in range, and its centre keeps an offset in f from drowning the error.
type expectation struct {
	sampler montecarlo.Sampler
	target  montecarlo.Target
}

func (e *expectation) selfNormalised() bool { return e != nil && e.sampler == nil }

func expect(ctx context.Context, f Integrand, e *expectation, dim int, opt Options) (Result, error) {
	if dim < 1 || dim > MaxDim {
		return failure(pkg.Invalid("the distribution has %d dimensions, want 1 to %d", dim, MaxDim))
	}
	q := cube.Of(e.sampler)
	return runJob(ctx, opt, func(opt Options) (*job, error) {
		if q != nil && !drawsPoints(opt.Method) {
			return newBoxJob(fromCube{f, q}, montecarlo.Cube(dim, 0, 1), opt)
		}
		return newDrawnJob(f, e, dim, opt)
	})
}

// newDrawnJob returns a job whose points are drawn from a distribution.
func newDrawnJob(f Integrand, e *expectation, dim int, opt Options) (*job, error) {
	if opt.Method == nil {
		opt.Method = Plain{}
	}
	j, err := newJob(f, domain.Drawn(dim), e, opt)
	switch {
	case err != nil:
		return nil, err
	case j.f.logarithm:
		return nil, pkg.Invalid("the integrand is a logarithm, which needs a distribution with a Quantile and a Method other than Plain or Importance")
	case j.proposal() != nil && e.target == nil:
		return nil, pkg.Invalid("the distribution has no LogProb, which Importance needs")
	case j.proposal() != nil:
	case j.opt.Method == Auto{}:
		j.opt.Method = Plain{}
		j.start()
	case j.opt.Method != Plain{}:
		return nil, pkg.Invalid("Method is %#v, want nil, Plain{} or Importance for a distribution that has no Quantile", j.opt.Method)
	}
	return j, nil
}

// maxLogWeight caps a shifted weight, so that a hopeless proposal gets a warning
// rather than an overflow.
const maxLogWeight = 200

func designDraws(t *trainer) (rule.Rule, int64, error) {
	r := rule.Rule{Layout: rule.Drawn}
	if t.job.mean.selfNormalised() {
		if err := centreDraws(t, &r); err != nil {
			return r, 0, err
		}
	}
	r.Size = t.Left()
	return r, 1, nil
}

// centreDraws finds the scale of the weights and of the integrand.
func centreDraws(t *trainer, r *rule.Rule) error {
	const enough = 64
	j := t.job
	random, x := rng.New(j.nextSeed(-1)), make([]float64, t.Dim)
	r.LogShift = math.Inf(-1)
	for i, found := int64(0), 0; i < j.opt.MaxEvals && i < patience && found < enough; i++ {
		logWeight, err := j.draw(j.pool.Caller(), random, x)
		if err := cmp.Or(j.pool.Err(), err); err != nil {
			return err
		}
		if check.Finite(logWeight) {
			r.LogShift, found = max(r.LogShift, logWeight), found+1
		}
	}
	if !check.Finite(r.LogShift) {
		r.LogShift = 0
	}
	if r.Size = min(t.Budget/16, enough); r.Size < 2 {
		return nil
	}
	p, err := t.Probe(r)
	if err != nil {
		return err
	}
	all := p.Moments()
	for c := range j.f.Outs {
		r.Centre = append(r.Centre, zeroIfNaN(all.Component(c).Mean()/all.Component(t.Width-1).Mean()))
	}
	return nil
}

// weighAbout turns log weights into weights, and sets each row of dst to the
// weighted distances of a row of values from the centre, and then the weight.
func weighAbout(dst, values, weights, centre []float64, outs int) {
	for i, logWeight := range weights {
		weights[i] = simd.Exp(min(logWeight, maxLogWeight))
		row := dst[i*(outs+1):][:outs+1]
		copy(row, values[i*outs:][:outs])
		for c, v := range centre {
			row[c] -= v
		}
		row[outs] = 1
	}
	weigh(dst, weights, outs+1)
}

// divide turns weighted sums into ratios to the last component, which it
// removes. The errors are those of the delta method.
func (s *summary) divide(centre []float64) {
	c := len(s.parts) - 1
	total := s.parts[c]
	slopes := make([]float64, c)
	for i := range slopes {
		p := &s.parts[i]
		p.Value, p.StdErr, s.rounding[i] = p.Value/total.Value, p.StdErr/total.Value, s.rounding[i]/total.Value
		slopes[i] = p.Value * (total.StdErr / total.Value)
	}
	s.subtract(slopes, c)
	for i, v := range centre {
		s.parts[i].Value += v
		s.rounding[i] += 0x1p-51 * math.Abs(v)
	}
	s.parts = s.parts[:c]
}
