package integrate

import (
	"math"
	"slices"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/integrate/internal/auto"
	"github.com/montecarlo/montecarlo/integrate/internal/rule"
	"github.com/montecarlo/montecarlo/integrate/internal/scan"
	"github.com/montecarlo/montecarlo/internal/checkpoint"
	"github.com/montecarlo/montecarlo/internal/run"
	"github.com/montecarlo/montecarlo/internal/simd"
)

// A LogFunc returns the logarithm of the integrand at the point x, or -Inf where
// the integrand is 0. Every estimate in the result is then the logarithm of the
// integral, so that a likelihood of e⁻⁵⁰⁰⁰ is no harder than one of 1.
//
// The standard error of the logarithm is the relative error of the integral, and
// RelTol and AbsTol both bound it. It is the integral whose estimate is unbiased:
// the logarithm is low by about half the square of its standard error.
//
// A LogFunc cannot be put inside [Region], [Substitute] or [WithControls].
type LogFunc func(x []float64) float64

// A LogBatchFunc is a [LogFunc] that takes many points in a call, as a [BatchFunc] does.
type LogBatchFunc func(dst, x []float64)

func (f LogFunc) bind(dim int) (integrand, error)      { return bindLogarithm(Func(f), dim) }
func (f LogBatchFunc) bind(dim int) (integrand, error) { return bindLogarithm(BatchFunc(f), dim) }

func bindLogarithm(f Integrand, dim int) (integrand, error) {
	bound, err := f.bind(dim)
	bound.logarithm = true
	return bound, err
}

// bindInner is bind for an integrand that another wraps.
func bindInner(f Integrand, dim int) (integrand, error) {
	inner, err := bind(f, dim)
	if inner.logarithm {
		return integrand{}, pkg.Invalid("a logarithm is inside Region, Substitute or WithControls; have it return -Inf outside a region, and add the log of a Jacobian")
	}
	return inner, err
}

// A logScale says how the values of an attempt stand for a logarithm's: they are
// exp(logarithm − shift).
type logScale struct {
	used  bool
	shift float64
}

func (l *logScale) code(c *checkpoint.Codec) {
	if c.Bool(&l.used); l.used {
		c.Float(&l.shift)
	}
}

// maxExcess caps a shifted logarithm, so that a peak which training missed gets a
// warning rather than an overflow.
const maxExcess = 300

// exponentiated returns the evaluator of the values that the logarithms stand for.
// While the shift is being found, it passes them on as they are.
func (j *job) exponentiated(eval evaluator) evaluator {
	return func(w *run.Worker, dst, x []float64) (done, evals int) {
		if done, evals = eval(w, dst, x); !j.trainer.shifting {
			for i, v := range dst[:done] {
				if !math.IsInf(v, 1) {
					dst[i] = min(v-j.logScale.shift, maxExcess)
				}
			}
			simd.FillExp(dst[:done], dst[:done])
		}
		return done, evals
	}
}

// logOf turns an estimate of the mean of the values into one of the integral's logarithm.
func (j *job) logOf(e montecarlo.Estimate, r *rule.Rule) montecarlo.Estimate {
	if e.Value <= 0 {
		return montecarlo.Estimate{Value: math.Inf(-1), StdErr: math.Inf(1), DoF: e.DoF}
	}
	volume := j.domain.LogVolume()
	if r.Layout == rule.Drawn { // its weights hold the volume
		volume = 0
	}
	value := math.Log(e.Value) + j.logScale.shift + volume
	// A logarithm has only so many digits after its point, and the integrand's had no more.
	rounding := 0x1p-52 * (math.Abs(j.logScale.shift) + math.Abs(volume))
	return montecarlo.Estimate{Value: value, StdErr: math.Hypot(e.StdErr/e.Value, rounding), DoF: e.DoF}
}

// findShift sets the shift to the greatest logarithm that a search meets. If the
// integrand is peaked, the search tempers it, and its mixture is kept for the method.
func (t *trainer) findShift() error {
	j := t.job
	j.domain, j.findings, j.logScale.shift = j.domain.With(nil), scan.Findings{}, 0
	t.scanning, t.shifting = true, true
	defer func() { t.scanning, t.shifting = false, false }()
	most := math.Inf(-1)
	var x, weights []float64
	logs := func(u []float64) ([]float64, error) {
		x, weights = append(x[:0], u...), slices.Repeat([]float64{1}, len(u)/t.Dim)
		j.domain.Place(x, weights)
		values, err := t.evaluateInBox(x)
		if err != nil {
			return nil, err
		}
		simd.FillLog(weights, weights)
		for i, v := range values {
			switch bad := math.IsNaN(v) || math.IsInf(v, 1); {
			case math.IsNaN(v) && !rule.OnFace(u[i*t.Dim:][:t.Dim]):
				return nil, j.notFinite(v, 0, 1, x[i*t.Dim:][:t.Dim])
			case bad || math.IsInf(weights[i], 0): // a search may climb a singularity to its top
				weights[i] = math.Inf(-1)
			default:
				most, weights[i] = max(most, v), weights[i]+v
			}
		}
		return weights, nil
	}
	err := auto.Locate(t.Trainer, t.Left()-j.least, logs)
	if !math.IsInf(most, -1) {
		j.logScale.shift = most
	}
	return err
}

// overshot reports whether some values, of which this is the largest, may have been capped.
func (j *job) overshot(largest float64) bool {
	return j.logScale.used && largest > math.Exp(maxExcess/2)
}

var overshoot = montecarlo.Warning{
	Kind:   montecarlo.WarnFewSamples,
	Detail: "the integrand rose far above anything that training saw, so the estimate may be far too low; raise MaxEvals",
}
