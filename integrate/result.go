package integrate

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/integrate/internal/rule"
	"github.com/montecarlo/montecarlo/internal/check"
	"github.com/montecarlo/montecarlo/internal/checkpoint"
	"github.com/montecarlo/montecarlo/internal/run"
)

// The reasons and warnings of this package alone.
const (
	// StopEmpty: the box has no volume, so the integral is exactly 0.
	StopEmpty montecarlo.StopReason = "empty box"
	// WarnNeglected: the trained map all but ignores a region in which training
	// saw more of the integral than the error allows for.
	WarnNeglected montecarlo.WarningKind = "neglected region"
	// WarnNotFinite: the integrand gave NaN or an infinity far out along an axis,
	// where it had long been negligible, or in a sliver of one. Those values were counted as 0.
	WarnNotFinite montecarlo.WarningKind = "not finite"
	// WarnUnfinished: the run ended before its final points gave an estimate,
	// so the result is a rougher one, from training or from part of a set.
	WarnUnfinished montecarlo.WarningKind = "unfinished"
)

// A Result is an estimate of an integral.
type Result struct {
	// Estimate is the integral, its logarithm for a [LogFunc], or the first
	// component of a vector.
	// It is NaN if the run ended too early to have one.
	montecarlo.Estimate
	// Components and Covariance are the estimates of all the components of a
	// vector and their covariance matrix; nil for a scalar integrand.
	Components []montecarlo.Estimate
	Covariance *mat.SymDense

	// Evals counts the points at which the integrand was evaluated.
	Evals    int64
	Stop     montecarlo.StopReason
	Warnings montecarlo.Warnings

	// History is the estimate as it stood from time to time after training, at
	// geometrically growing counts of evaluations. It ends with the result.
	History []Snapshot
	// Iterations lists the rounds of training and then, for [Vegas], [Miser] and
	// [Stratified], the first 64 iterations whose mean is the result. Like
	// ChiSquarePerDoF, it is about the first component, without controls.
	Iterations []Iteration
	// ChiSquarePerDoF compares the scatter of those three methods' final
	// iterations with their errors, and should be of the order of 1.
	// It is NaN for other methods.
	ChiSquarePerDoF float64
	// Map is the map that [Vegas] trained. [Auto] has one too if it chose to
	// sample through a single map. Otherwise it is nil.
	Map *Map
}

// A Snapshot is a run's estimate after some number of evaluations.
type Snapshot struct {
	montecarlo.Estimate
	Evals int64
}

// An Iteration is an estimate from one group of points alone.
type Iteration struct {
	montecarlo.Estimate
	Evals    int64 // in this iteration
	Training bool  // it shaped later iterations, and is no part of the result
}

// String returns the estimate, why the run stopped, and any warnings.
func (r Result) String() string {
	value := r.Estimate.String()
	if len(r.Components) > 0 {
		parts := make([]string, len(r.Components))
		for i, e := range r.Components {
			parts[i] = e.String()
		}
		value = "[" + strings.Join(parts, ", ") + "]"
	}
	return run.Describe(fmt.Sprintf("%s (%d evaluations, %s)", value, r.Evals, r.Stop), r.Warnings)
}

func failure(err error) (Result, error) {
	return Result{Estimate: check.NoEstimate(), Stop: run.Reason(err), ChiSquarePerDoF: math.NaN()}, err
}

// result returns what the job knows, given the error that ended it, if any.
func (j *job) result(err error) (Result, error) {
	res, _ := failure(err)
	res.Evals = j.evals()
	if errors.Is(err, montecarlo.ErrNotFinite) {
		return res, err
	}
	s, warnings := j.best()
	if !j.logScale.used && slices.ContainsFunc(s.parts, overflowed) {
		res.Stop = montecarlo.StopError
		return res, errors.Join(err, pkg.NotFinite("the integral overflows; scale the integrand or the box"))
	}
	if res.Warnings = warnings; err == nil {
		res.Stop = j.stop(s)
	}
	if res.Stop == montecarlo.StopBudget && j.opt.hasTolerance() {
		res.Warnings = append(res.Warnings, toleranceWarning(j.shortfall(s)))
	}
	res.setEstimates(s, j.f.signature)
	j.describe(&res)
	return res, err
}

func overflowed(e montecarlo.Estimate) bool { return math.IsInf(e.Value, 0) || math.IsInf(e.StdErr, 0) }

// best returns the best estimate so far, and its warnings.
func (j *job) best() (summary, montecarlo.Warnings) {
	s, e := j.bestOf(&j.total)
	switch {
	case e == nil:
		return s, j.backup.warnings
	case e.makeshift:
		return s, append(j.warnings(*e), unfinished)
	}
	return s, j.warnings(*e)
}

var unfinished = montecarlo.Warning{Kind: WarnUnfinished, Detail: "the estimate is from training or from too few sets, and its error is rough"}

// leastSets is how many sets of an unfinished attempt can replace a finished one.
// The error of fewer is too often small by chance.
const leastSets = 4

// bestOf returns the estimate of a tally and what it rests on, unless the tally has
// so few points yet that the backup is better.
func (j *job) bestOf(t *tally) (summary, *evidence) {
	e, ok := t.evidence(j.rule.Layout)
	if !ok {
		return j.backup.summary, nil
	}
	s := j.summarise(e, &j.rule)
	rough := j.backup.warnings.Has(WarnUnfinished)
	if len(j.backup.parts) == 0 || j.next == j.stage.blocks() && !e.makeshift || rough && !e.makeshift {
		return s, &e
	}
	few := e.makeshift || e.sets && e.units.Count() < leastSets
	if s.parts[0].StdErr < j.backup.parts[0].StdErr && (rough || !few) {
		return s, &e
	}
	return j.backup.summary, nil
}

func (r *Result) setEstimates(s summary, f signature) {
	if len(s.parts) > 0 {
		r.Estimate = s.parts[0]
	}
	if !f.Vector {
		return
	}
	n := f.Outs - len(f.Known)
	r.Components, r.Covariance = slices.Repeat([]montecarlo.Estimate{check.NoEstimate()}, n), mat.NewSymDense(n, nil)
	copy(r.Components, s.parts)
	for i, a := range r.Components {
		for k, b := range r.Components[:i+1] {
			covariance := math.NaN()
			if len(s.parts) > 0 {
				covariance = s.correlation(i, k) * a.StdErr * b.StdErr
			}
			r.Covariance.SetSym(i, k, covariance)
		}
	}
}

// describe adds to a result how it came about.
func (j *job) describe(res *Result) {
	res.History = slices.DeleteFunc(slices.Clone(j.history), func(s Snapshot) bool { return s.Evals == res.Evals })
	if !math.IsNaN(res.Value) {
		res.History = append(res.History, Snapshot{res.Estimate, res.Evals})
	}
	res.Iterations = slices.Concat(j.rounds, j.total.iterations)
	for i := len(j.rounds); i < len(res.Iterations); i++ {
		it := &res.Iterations[i]
		it.Value, it.StdErr = j.scaled(it.Value, &j.rule), j.scaled(it.StdErr, &j.rule)
		if j.logScale.used {
			it.Estimate = j.logOf(it.Estimate, &j.rule)
		}
	}
	if j.rule.Layout == rule.Paired {
		res.ChiSquarePerDoF = j.total.chiSquarePerDoF(0)
	}
	if j.trained && j.rule.HasMap {
		res.Map = &Map{spline: j.rule.Map, domain: j.domain.Shapes()}
	}
}

// chiSquarePerDoF takes the sets to have one variance, as they do, so that a
// set that missed a peak cannot claim a small error for itself.
func (t *tally) chiSquarePerDoF(component int) float64 {
	ratio := t.means.Component(component).StdErr() / t.whole.pairs.Component(component).StdErr()
	return ratio * ratio
}

func codeIterations(c *checkpoint.Codec, p *[]Iteration) {
	checkpoint.Slice(c, p, func(it *Iteration) {
		c.Estimate(&it.Estimate)
		c.Int64(&it.Evals)
		c.Bool(&it.Training)
	})
}
