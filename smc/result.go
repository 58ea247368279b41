package smc

import (
	"fmt"
	"log/slog"
	"math"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/internal/check"
	"github.com/montecarlo/montecarlo/internal/encode"
	"github.com/montecarlo/montecarlo/internal/numeric"
	"github.com/montecarlo/montecarlo/internal/run"
	"github.com/montecarlo/montecarlo/internal/simd"
	"github.com/montecarlo/montecarlo/rng"
)

// A Result is the evidence of a model and draws from its posterior. Printing it
// gives a summary table and any warnings. Its JSON leaves out the draws.
type Result struct {
	// LogEvidence is the natural logarithm of the evidence. Its value is NaN if the
	// job ended too soon to have one.
	LogEvidence montecarlo.Estimate
	// Evals counts the calls of the likelihood, and TrainingEvals those that went
	// into finding the posterior and are no part of the estimate.
	Evals, TrainingEvals int64
	Stop                 montecarlo.StopReason
	Warnings             montecarlo.Warnings

	// Params describes each parameter.
	Params []Summary
	// Modes are the separate regions of the posterior, the heaviest first.
	Modes []Mode
	// Draws are the weighted draws, and ESS is how many independent ones they are worth.
	Draws []Draw `json:"-"`
	ESS   float64
	// Temperatures are the powers of the likelihood that the population went through.
	Temperatures []float64

	even []int // the draws that Param gives
}

// A Draw is a weighted point of the posterior.
type Draw struct {
	X       []float64
	Weight  float64 // those of a result sum to 1
	LogLike float64
	Mode    int // an index of Result.Modes
}

func (j *job) result(err error) *Result {
	r := &Result{
		LogEvidence: check.NoEstimate(), Evals: j.evals + j.unmerged, TrainingEvals: j.training.evals,
		Stop: montecarlo.StopBudget, Temperatures: append([]float64(nil), j.training.temperatures...),
	}
	s := j.sampler
	switch {
	case err != nil:
		r.Stop = run.Reason(err)
	case s.meets(j.opt.AbsTol):
		r.Stop = montecarlo.StopTolerance
	}
	if s == nil {
		r.TrainingEvals = r.Evals
	}
	if s == nil || s.rowsDone() == 0 {
		r.Warnings = warning(montecarlo.WarnFewSamples, "the job ended before it had an estimate")
		return r
	}
	r.LogEvidence = s.estimate()
	r.Warnings = j.warnings(r.LogEvidence)
	if s.draws.prune(); len(s.draws.weight) > 0 {
		j.describe(r)
		r.Warnings = append(r.Warnings, j.drawWarnings(r)...)
	}
	return r
}

// describe sets the draws and what follows from them.
func (j *job) describe(r *Result) {
	kept := &j.sampler.draws
	weights := make([]float64, len(kept.weight))
	for i, weight := range kept.weight {
		weights[i] = max(weight, kept.threshold)
	}
	simd.ScaleShift(weights, weights, 1, -slices.Max(weights))
	simd.FillExp(weights, weights)
	simd.ScaleShift(weights, weights, 1/simd.Sum(weights), 0)
	labels, count := j.sampler.Modes(kept.y, weights)
	x := make([]float64, len(kept.y))
	r.Draws, r.ESS = make([]Draw, len(weights)), numeric.KishESS(weights)
	for i := range r.Draws {
		r.Draws[i] = Draw{x[i*j.dim : (i+1)*j.dim : (i+1)*j.dim], weights[i], kept.like[i], labels[i]}
		j.chart.toParameters(r.Draws[i].X, kept.y[i*j.dim:])
	}
	circles := make([]circle, j.dim)
	for _, i := range j.opt.Periodic {
		circles[i] = circle{j.chart[i].lower, j.chart[i].unit}
	}
	for i, name := range j.opt.Names {
		r.Params = append(r.Params, summarize(name, r.Draws, func(x []float64) float64 { return x[i] }, circles[i]))
	}
	r.Modes = describeModes(r.Draws, count, circles)
	r.even = resample(r.Draws, rng.NewStream(j.opt.Seed, resampleStream), chainCount*int(math.Ceil(r.ESS/chainCount)))
}

// resample returns the indices of n draws of equal weight, in random order.
func resample(draws []Draw, r *rng.Rand, n int) []int {
	if len(draws) == 0 {
		return nil
	}
	// Systematic resampling, in a random order so that it cannot resonate with the
	// points' own pattern.
	order, picked := r.Perm(len(draws)), make([]int, n)
	total := 0.0
	for _, d := range draws {
		total += d.Weight
	}
	at, below, offset := 0, 0.0, r.Float64()
	for k := range picked {
		for u := (float64(k) + offset) / float64(n) * total; at < len(order)-1 && below+draws[order[at]].Weight <= u; at++ {
			below += draws[order[at]].Weight
		}
		picked[k] = order[at]
	}
	r.Shuffle(n, func(a, b int) { picked[a], picked[b] = picked[b], picked[a] })
	return picked
}

// Resample returns n new points of equal weight, in random order. Some repeat, the
// more so as n passes ESS. It returns nil if there are no draws or n is not positive.
func (r *Result) Resample(random *rng.Rand, n int) [][]float64 {
	var points [][]float64
	for _, i := range resample(r.Draws, random, max(n, 0)) {
		points = append(points, slices.Clone(r.Draws[i].X))
	}
	return points
}

// chainCount is how many chains Param deals the draws into.
const chainCount = 4

// Dim returns the number of parameters, or 0 if there were no draws.
func (r *Result) Dim() int { return len(r.Params) }

// ParamName returns the name of parameter i. It panics if i is out of range.
func (r *Result) ParamName(i int) string { return r.Params[i].Name }

// Param returns about ESS draws of parameter i that have equal weights, dealt into
// four chains. So a Result can be plotted by package mcplot, as chains are. It
// panics if i is out of range.
func (r *Result) Param(i int) [][]float64 {
	return r.Derive(func(x []float64) float64 { return x[i] })
}

// Derive returns f of each of the draws that Param gives. It must not change or keep x.
func (r *Result) Derive(f func(x []float64) float64) [][]float64 {
	var chains [][]float64
	for picked := range slices.Chunk(r.even, max(len(r.even)/chainCount, 1)) {
		chain := make([]float64, len(picked))
		for k, i := range picked {
			chain[k] = f(r.Draws[i].X)
		}
		chains = append(chains, chain)
	}
	return chains
}

// Summarize describes a function of the parameters, from all the weighted draws.
// The function must not change or keep x.
func (r *Result) Summarize(name string, f func(x []float64) float64) Summary {
	return summarize(name, r.Draws, f, circle{})
}

// String returns the evidence, a table of the parameters, the modes if there are
// several, and any warnings.
func (r Result) String() string {
	const mostModes = 8
	var b strings.Builder
	fmt.Fprintf(&b, "log evidence %v (%d evaluations, %s)", r.LogEvidence, r.Evals, r.Stop)
	if len(r.Params) > 0 {
		table := tabwriter.NewWriter(&b, 0, 0, 2, ' ', tabwriter.AlignRight)
		_, _ = fmt.Fprint(table, "\n\tmean\tsd\t5%\t50%\t95%\t")
		for _, p := range r.Params {
			// Enough digits to resolve a tenth of the deviation.
			digits := 4
			if more := math.Log10(math.Abs(p.Median) / p.StdDev); more > 2 {
				digits = int(min(more, 14)) + 3
			}
			_, _ = fmt.Fprintf(table, "\n%s\t%.*g\t%.3g\t%.*g\t%.*g\t%.*g\t", p.Name, digits, p.Mean.Value, p.StdDev, digits, p.Q5, digits, p.Median, digits, p.Q95)
		}
		_, _ = fmt.Fprintf(table, "\nthe draws are worth %.0f independent ones", r.ESS)
		_ = table.Flush() // a Builder cannot fail
	}
	if len(r.Modes) > 1 {
		fmt.Fprintf(&b, "\n%d modes, with weights", len(r.Modes))
		for _, m := range r.Modes[:min(len(r.Modes), mostModes)] {
			fmt.Fprintf(&b, " %.3f", m.Weight.Value)
		}
		if len(r.Modes) > mostModes {
			b.WriteString(" …")
		}
	}
	return run.Describe(b.String(), r.Warnings)
}

// MarshalJSON encodes r without its draws. NaN and the infinities are the strings
// "NaN", "Infinity" and "-Infinity".
func (r Result) MarshalJSON() ([]byte, error) { return encode.JSON(r) }

// UnmarshalJSON decodes what MarshalJSON encodes.
func (r *Result) UnmarshalJSON(data []byte) error {
	r.Draws, r.even = nil, nil
	return encode.FromJSON(data, r)
}

// LogValue gives log/slog the fields of the JSON.
func (r Result) LogValue() slog.Value { return encode.LogValue(r) }
