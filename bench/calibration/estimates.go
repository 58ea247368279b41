package main

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mathext"
	"gonum.org/v1/gonum/stat"

	"github.com/montecarlo/montecarlo/estimate"
	"github.com/montecarlo/montecarlo/rng"
)

func init() {
	suites = append(suites, suite{
		job:      "estimates",
		defaults: []string{"Mean", "Propagate's quantile", "Bootstrap of a mean", "Bootstrap of a median"},
		named:    []string{"SobolPoints", "LatinHypercube", "Jackknife of a mean", "SeriesMean", "Block bootstrap"},
		families: []string{"normal", "log-normal", "Weibull", "Pareto", "counts", "claims", "rare loss", "two clusters"},
		solve:    solveEstimate,
	})
}

// An outputLaw is a distribution of outputs, as the function of a uniform number that
// gives them in ascending order.
type outputLaw struct {
	quantile func(u float64) float64
	mean     float64
	rare     float64 // the chance of a separate kind of output at the top, or 0
}

func estimateRange(r *rng.Rand, lo, hi float64) float64 { return lo * math.Pow(hi/lo, r.Float64()) }

func drawOutputLaw(family string, r *rng.Rand) outputLaw {
	z := mathext.NormalQuantile
	switch family {
	case "normal":
		mean := estimateRange(r, 0.5, 1e6)
		return outputLaw{quantile: func(u float64) float64 { return mean + z(u) }, mean: mean}
	case "log-normal":
		sigma := 0.1 + 1.1*r.Float64()
		return outputLaw{quantile: func(u float64) float64 { return math.Exp(sigma * z(u)) }, mean: math.Exp(sigma * sigma / 2)}
	case "Weibull":
		power := 1 / estimateRange(r, 0.6, 5)
		return outputLaw{quantile: func(u float64) float64 { return math.Pow(-math.Log1p(-u), power) }, mean: math.Gamma(1 + power)}
	case "Pareto":
		shape := estimateRange(r, 3, 10)
		return outputLaw{quantile: func(u float64) float64 { return math.Pow(1-u, -1/shape) }, mean: shape / (shape - 1)}
	case "counts":
		mean := estimateRange(r, 0.3, 30)
		return outputLaw{quantile: func(u float64) (k float64) {
			for p := math.Exp(-mean); u > p && p > 0; p *= mean / k {
				u, k = u-p, k+1
			}
			return k
		}, mean: mean}
	case "claims": // none, or one of exponential size
		p := estimateRange(r, 0.05, 0.9)
		return outputLaw{func(u float64) float64 { return max(math.Log(p/(1-u)), 0) }, p, p}
	case "rare loss":
		p := estimateRange(r, 1e-3, 0.05)
		loss := estimateRange(r, 0.3, 3) / p
		return outputLaw{func(u float64) float64 { return 0.5 + u + loss*math.Floor(u+p) }, 1 + loss*p, p}
	}
	p, gap := 0.1+0.8*r.Float64(), estimateRange(r, 1, 100)
	return outputLaw{func(u float64) float64 { return u + gap*math.Floor(u+p) }, 0.5 + gap*p, p}
}

// unitInput is one uniform input.
type unitInput struct{}

func (unitInput) Dim() int                          { return 1 }
func (unitInput) Sample(r *rng.Rand, dst []float64) { dst[0] = max(r.Float64(), 0x1p-53) }
func (unitInput) Quantile(dst, p []float64)         { dst[0] = p[0] }

func solveEstimate(t trial) outcome {
	law, unit := drawOutputLaw(t.family, t.rand), estimateRange(t.rand, 1e-9, 1e9)
	touched := law.rare == 0
	output := func(u float64) float64 {
		u = min(max(u, 0x1p-53), 1-0x1p-53)
		touched = touched || u >= 1-law.rare
		return unit * law.quantile(u)
	}
	ctx, exact := context.Background(), unit*law.mean
	opt := estimate.Options{MaxEvals: int64(estimateRange(t.rand, 3e3, 1e5)), Seed: t.seed}
	if t.tolerance {
		opt.MaxEvals, opt.RelTol = 0, estimateRange(t.rand, 0.02, 0.1)
	}
	var o outcome
	switch t.method {
	case "Mean":
		r, err := estimate.Mean(ctx, func(r *rng.Rand) float64 { return output(r.Float64()) }, opt)
		o = judge(r.Estimate, exact, r.Warnings, err)
		o.detail = fmt.Sprintf("%v in %d trials, want %g", r.Estimate, r.Evals, exact)
	case "Propagate's quantile", "SobolPoints", "LatinHypercube":
		opt.Points = map[string]estimate.Points{"SobolPoints": estimate.SobolPoints, "LatinHypercube": estimate.LatinHypercube}[t.method]
		r, err := estimate.Propagate(ctx, func(x []float64) float64 { return output(x[0]) }, unitInput{}, opt)
		if r == nil {
			return outcome{err: err}
		}
		e := r.Mean
		if p := []float64{0.05, 0.5, 0.9, 0.95, 0.99}[t.rand.IntN(5)]; opt.Points == "" {
			e, exact = r.Quantile(p), unit*law.quantile(p)
		}
		o = judge(e, exact, r.Warnings, err)
		o.detail = fmt.Sprintf("%v in %d draws, want %g", e, r.Evals, exact)
	default:
		if t.tolerance {
			return outcome{skipped: true}
		}
		o = solveFromData(t, output, exact, unit*law.quantile(0.5))
	}
	o.untouched = !touched
	return o
}

// solveFromData judges a method that is given a sample: 30 to 1,000 independent values,
// or a series whose normal scores are autoregressive. Its size takes no account of the
// law, so it may hold few or none of a rare kind of output.
func solveFromData(t trial, output func(u float64) float64, exact, median float64) outcome {
	n, phi := estimateRange(t.rand, 30, 1000), 0.0
	if t.method == "SeriesMean" || t.method == "Block bootstrap" {
		n, phi = 10*n+2000, 1-estimateRange(t.rand, 0.05, 1)
	}
	data, score := make([]float64, int(n)), t.rand.NormFloat64()
	for i := range data {
		score = phi*score + math.Sqrt(1-phi*phi)*t.rand.NormFloat64()
		data[i] = output(math.Erfc(-score/math.Sqrt2) / 2)
	}
	statistic := func(x []float64) float64 { return stat.Mean(x, nil) }
	opt := estimate.BootstrapOptions{Resamples: 400, Seed: t.seed}
	describe := func(o outcome, r fmt.Stringer) outcome {
		o.detail = fmt.Sprintf("%v from %d values, want %g", r, len(data), exact)
		return o
	}
	switch t.method {
	case "SeriesMean":
		r, err := estimate.SeriesMean(data)
		return describe(judge(r.Estimate, exact, r.Warnings, err), r.Estimate)
	case "Jackknife of a mean":
		r, err := estimate.Jackknife(context.Background(), data, statistic, estimate.JackknifeOptions{})
		return describe(judge(r.Estimate, exact, r.Warnings, err), r.Estimate)
	case "Block bootstrap":
		opt.Method = estimate.Block{}
	case "Bootstrap of a median":
		exact, statistic = median, func(x []float64) float64 {
			slices.Sort(x)
			return (x[(len(x)-1)/2] + x[len(x)/2]) / 2
		}
	}
	r, err := estimate.Bootstrap(context.Background(), data, statistic, opt)
	if r == nil {
		return outcome{err: err}
	}
	return describe(judge(r.Estimate, exact, r.Warnings, err), r.Estimate)
}
