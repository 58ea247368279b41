package mcmc

import (
	"cmp"
	"math"
	"reflect"
	"slices"
	"sync"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/mcmc/internal/domain"
)

// A Result holds the draws of a run, equally many from each chain. Printing it
// gives a summary table and any warnings.
//
// The diagnostics cost more than a cheap target does, so they are computed when
// they are first asked for. All methods but Continue are safe for concurrent use.
type Result struct {
	// Names labels the parameters.
	Names []string
	// Chains describes each chain. Every walker of an [Ensemble] counts as one.
	// Warnings, pictures and files number chains from 1, so chain k is Chains[k-1].
	Chains []ChainStats
	// Evals counts the calls of the target, warm-up included. A call that gives
	// the gradient as well counts once.
	Evals int64
	Stop  montecarlo.StopReason

	info      runInfo
	draws     int
	chains    []chainDraws // none if the result came from JSON
	diagnosis func() diagnosis

	job        *job // nil if the chains cannot go on
	transforms []transform
	source     *Result // what Untransformed returns, or nil
}

// runInfo is what a Result knows of the run that made it.
type runInfo struct {
	names        []string // a copy that the user cannot change
	bounds       domain.Map
	method       string
	warmup, thin int
	hamiltonian  bool
	targetESS    float64
	maxStored    int64
}

// chainDraws is one chain of a Result.
type chainDraws struct {
	params  [][]float64
	logProb []float64
	// Of a Hamiltonian method, and otherwise nil. See packTransition.
	energy, transitions []float64

	stats    ChainStats
	steps    float64             // since warm-up
	warnings montecarlo.Warnings // as warningKernel gives them
}

// newResult returns the result that holds the given chains, which are of one length.
func newResult(info runInfo, chains []chainDraws, evals int64, stop montecarlo.StopReason) *Result {
	r := &Result{Names: slices.Clone(info.names), Evals: evals, Stop: stop, info: info, chains: chains, draws: len(chains[0].params[0])}
	for _, c := range chains {
		r.Chains = append(r.Chains, c.stats)
	}
	r.diagnosis = sync.OnceValue(r.diagnose)
	return r
}

// ChainStats says how one chain fared after warm-up.
// What does not apply to the method is zero.
type ChainStats struct {
	// Acceptance is the share of proposals that were accepted; for NUTS, the
	// mean acceptance probability along its trajectories.
	Acceptance float64
	// StepSize is the leapfrog step of NUTS, HMC and MALA, or the factor by
	// which tuning multiplied the width of a random walk.
	StepSize float64

	// Divergences counts the trajectories whose energy blew up, and Divergent
	// lists the draws that came next after one: they show where the trouble is.
	Divergences int64
	Divergent   []int
	// EBFMI is the chain's energy Bayesian fraction of missing information.
	EBFMI float64
	// MetricRank is the number of directions in which the learned metric departs
	// from a diagonal one.
	MetricRank int
	// TreeDepth is the mean number of doublings in a NUTS trajectory, and
	// MaxDepthHits counts those that were cut short by NUTS.MaxDepth.
	TreeDepth    float64
	MaxDepthHits int64

	// Temperatures is the ladder of [Tempering], from 1 up, and SwapRates holds
	// the share of swaps accepted between each replica and the next. RoundTrips
	// counts the journeys of a state from the hottest replica to the coldest.
	Temperatures []float64
	SwapRates    []float64
	RoundTrips   int64
}

// result returns the draws that every chain has, up to the given number.
func (j *job) result(stop montecarlo.StopReason, draws int) *Result {
	s, evals := j.setup, int64(0)
	for _, c := range j.chains {
		draws, evals = min(draws, s.drawsAfter(c.steps)), evals+c.evals
	}
	var chains []chainDraws
	for _, c := range j.chains {
		for w := range c.walkers {
			chains = append(chains, c.walkerDraws(w, draws))
		}
	}
	return newResult(runInfo{
		names: s.Names, bounds: s.bounds, method: methodName(s.Method), warmup: s.Warmup, thin: s.Thin,
		hamiltonian: s.profile.hamiltonian, targetESS: s.TargetESS, maxStored: s.MaxStored,
	}, chains, evals, stop)
}

func methodName(m Method) string {
	switch m := m.(type) {
	case stateMoves:
		return "Metropolis"
	case Custom:
		return cmp.Or(m.Name, "Custom")
	}
	return reflect.TypeOf(m).Name()
}

// walkerDraws returns the first n draws of a walker.
func (c *chain) walkerDraws(walker, n int) chainDraws {
	dim, columns := c.setup.dim, firstDraws(c.columnsOf(walker), n)
	d := chainDraws{params: columns[:dim], logProb: columns[dim+logProbColumn], stats: c.stats()}
	if c.setup.profile.hamiltonian {
		d.energy, d.transitions = columns[dim+energyColumn], columns[dim+transitionColumn]
		d.stats.EBFMI = EBFMI(d.energy)
		for t, packed := range d.transitions {
			if unpackTransition(packed).Divergent {
				d.stats.Divergent = append(d.stats.Divergent, t)
			}
		}
	}
	if c.sampled() > 0 {
		d.steps, d.warnings = c.sampled(), append(c.warnings(), c.seamWarning(d.params)...)
	}
	return d
}

func firstDraws(columns [][]float64, n int) [][]float64 {
	first := make([][]float64, len(columns))
	for i, column := range columns {
		first[i] = column[:n:n]
	}
	return first
}

// sampled returns the steps since warm-up, or NaN if there are none to divide by.
func (c *chain) sampled() float64 {
	if n := c.steps - int64(c.setup.Warmup); n > 0 {
		return float64(n)
	}
	return math.NaN()
}

func (c *chain) stats() ChainStats {
	stats := ChainStats{Acceptance: c.accepted / c.sampled(), Divergences: c.divergences}
	c.kernel.describe(&stats)
	return stats
}

// Dim returns the number of parameters.
func (r *Result) Dim() int { return len(r.info.names) }

// Bounds returns a copy of the run's Options.Bounds. It is empty if no limit was
// finite, and after Transform.
func (r *Result) Bounds() (box montecarlo.Box) {
	for _, l := range r.info.bounds {
		box.Lower, box.Upper = append(box.Lower, l.Lower), append(box.Upper, l.Upper)
	}
	return box
}

// Periodic returns the indices of the periodic parameters.
func (r *Result) Periodic() (indices []int) {
	for i := range r.info.bounds {
		if r.info.bounds[i].Periodic() {
			indices = append(indices, i)
		}
	}
	return indices
}

// Draws returns the number of draws from each chain.
func (r *Result) Draws() int { return r.draws }

// Param returns the draws of parameter i, one slice a chain. The slices are the
// result's own: do not modify them. It panics if i is out of range.
func (r *Result) Param(i int) [][]float64 {
	chains := make([][]float64, len(r.chains))
	for k, c := range r.chains {
		chains[k] = c.params[i]
	}
	return chains
}

// LogProb returns the target's log density at each draw, as Param does.
func (r *Result) LogProb() [][]float64 {
	chains := make([][]float64, len(r.chains))
	for k, c := range r.chains {
		chains[k] = c.logProb
	}
	return chains
}

// Derive returns f of each draw, one slice a chain, for [Summarize] or the
// diagnostics. The function must not keep x.
func (r *Result) Derive(f func(x []float64) float64) [][]float64 {
	chains, x := make([][]float64, len(r.chains)), make([]float64, r.Dim())
	for k, c := range r.chains {
		chains[k] = make([]float64, r.draws)
		for t := range chains[k] {
			chains[k][t] = f(c.draw(x, t))
		}
	}
	return chains
}

// draw sets x to draw t, and returns it.
func (c *chainDraws) draw(x []float64, t int) []float64 {
	for i, column := range c.params {
		x[i] = column[t]
	}
	return x
}

// Transform returns a result whose parameters, with the given names, are what f
// writes to dst for each draw x. There may be more or fewer than Dim, within
// MaxStored. The function must not keep either slice.
//
// The new result keeps the log densities and all that describes the sampler.
// Continuing it continues r's chains, and transforms their draws again.
func (r *Result) Transform(names []string, f func(dst, x []float64)) (*Result, error) {
	if err := r.checkDerived(len(names), f == nil); err != nil {
		return nil, err
	}
	if err := checkNames(names, len(names)); err != nil {
		return nil, err
	}
	return r.transformed(transform{slices.Clone(names), f}), nil
}

var errNoChains = pkg.Invalid("the Result holds no draws")

type transform struct {
	names []string
	f     func(dst, x []float64)
}

func (r *Result) transformed(tr transform) *Result {
	chains, x, dst := slices.Clone(r.chains), make([]float64, r.Dim()), make([]float64, len(tr.names))
	for k := range chains {
		params := make([][]float64, len(dst))
		for i := range params {
			params[i] = make([]float64, r.draws)
		}
		for t := range r.draws {
			tr.f(dst, chains[k].draw(x, t))
			for i, v := range dst {
				params[i][t] = v
			}
		}
		chains[k].params = params
	}
	info := r.info
	info.names, info.bounds = tr.names, nil
	out := newResult(info, chains, r.Evals, r.Stop)
	out.job, out.transforms = r.job, append(slices.Clip(r.transforms), tr)
	out.source = r.Untransformed()
	return out
}

// Untransformed returns the draws as they were before any Transform. For the result of a
// model.Model, those are on the free scale. Any other result returns itself.
func (r *Result) Untransformed() *Result { return cmp.Or(r.source, r) }

// SelectChains returns a result that holds only the chains with the given numbers,
// which count from 1 as they do in warnings, pictures and files. It shares r's
// draws, and numbers its own chains afresh.
//
// Leave a chain out only if you know why it differs: it may be the one that is right.
func (r *Result) SelectChains(numbers ...int) (*Result, error) {
	if len(numbers) == 0 {
		return nil, pkg.Invalid("no chains are selected")
	}
	chains := make([]chainDraws, len(numbers))
	for i, k := range numbers {
		if k < 1 || k > len(r.chains) || slices.Contains(numbers[:i], k) {
			return nil, pkg.Invalid("chain %d is repeated, or is not among chains 1 to %d", k, len(r.chains))
		}
		chains[i] = r.chains[k-1]
	}
	out := newResult(r.info, chains, r.Evals, r.Stop)
	if r.source == nil {
		return out, nil
	}
	var err error
	out.source, err = r.source.SelectChains(numbers...)
	return out, err
}
