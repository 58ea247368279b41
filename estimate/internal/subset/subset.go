// Package subset estimates the chance that a margin is negative by subset simulation
// (Au and Beck, "Estimation of small failure probabilities in high dimensions by
// subset simulation", 2001). It keeps the tenth of a population with the lowest
// margins, regrows the population from them by chains that stay below that level,
// and multiplies the shares kept until the level reaches 0.
package subset

import (
	"cmp"
	"math"
	"slices"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/internal/check"
	"github.com/montecarlo/montecarlo/internal/checkpoint"
	"github.com/montecarlo/montecarlo/internal/numeric"
	"github.com/montecarlo/montecarlo/rng"
)

const (
	// growth is a population over the part of it that is kept, as in Au and Beck.
	growth = 10
	// acceptance is the share of moves that the step is tuned to, as in Papaioannou.
	acceptance = 0.44
	// leastChance is where a search for failures ends: far below any that matters.
	leastChance = 1e-15
	// fewestAncestors is the effective number of founders below which a population may be
	// stuck in a corner of its level, and its chance may be far too low.
	fewestAncestors = 3
	// A population has at most mostStates states, and mostNumbers numbers.
	mostStates, mostNumbers = 20_000, 1 << 22
	// mostFailures is how many states of the last run are kept to show where it failed.
	mostFailures = 1000
)

// A Config describes the work.
type Config struct {
	Space  Space
	Budget int64 // evaluations of the margin
	Seed   uint64
	// Enough is asked after each run whether to stop.
	Enough func(Result) bool
}

// A Simulation asks for states and is told their margins. A small first run counts
// the levels, so that the independent runs that follow can share out the budget.
type Simulation struct {
	cfg     Config
	spent   int64
	batches int64 // told; it numbers the random streams
	done    bool

	// What the first run decides. Until it has, allowance is 0.
	allowance int64   // evaluations for each run
	expected  float64 // the chance at which the levels end

	run      run
	sums     sums
	failures []float64

	asked []float64
	rand  rng.Rand
}

// A run is one passage through the levels.
type run struct {
	left     int64   // evaluations
	founders int     // the size of the first population
	chance   float64 // of a margin below level
	level    float64
	// bound is on the chance of failure, from the last level that had enough ancestors.
	bound float64
	step  float64
	// The population is the states so far of some chains, a step at a time.
	states, margins []float64
	ancestors       []int // each state's founder
	chains, steps   int   // and the steps left
}

// sums add up the runs.
type sums struct {
	runs             int64
	chance, variance float64
	squaredVariances float64 // each over its degrees of freedom
	ancestors        float64
	evidence         float64 // the inverses of the bounds
	misses           float64 // independent draws in runs that found no way down
	founders         float64 // independent draws in all
}

// bound returns a chance that the runs would have exceeded 19 times in 20. Independent
// draws count by the rule of three. Bounds from levels share their doubts, and are averaged.
func (t sums) bound() float64 { return 1 / (t.evidence/float64(t.runs) + t.misses/3) }

// New returns a Simulation that has yet to start.
func New(cfg Config) *Simulation {
	s := &Simulation{cfg: cfg, done: cfg.Budget < 1}
	s.begin(cfg.Budget / 4)
	return s
}

func (s *Simulation) largest() int { return min(mostStates, mostNumbers/s.cfg.Space.Width()) }

// size returns the evaluations to spend on the next level.
func (s *Simulation) size() int {
	if s.allowance == 0 {
		return int(min(max(s.cfg.Budget/120, 3*growth), 500, s.run.left))
	}
	// Half a level is held back, in case the first run came out high.
	return int(min(float64(s.run.left)/(levels(s.expected/s.run.chance)+0.5), float64(s.largest())))
}

// levels returns how many populations it takes to measure a chance.
func levels(chance float64) float64 { return max(math.Ceil(-math.Log10(chance)), 1) }

func (s *Simulation) begin(allowance int64) {
	s.run = run{left: max(allowance, 1), chance: 1, bound: 1, level: math.Inf(1), step: 0.6,
		states: s.run.states[:0], margins: s.run.margins[:0], ancestors: s.run.ancestors[:0]}
	s.run.founders = max(s.size(), 1)
}

// Ask returns the next states to evaluate, or nil if there are no more. It returns the
// same ones until Tell.
func (s *Simulation) Ask() []float64 {
	if s.done {
		return nil
	}
	if len(s.asked) > 0 {
		return s.asked
	}
	r, space, width := &s.run, s.cfg.Space, s.cfg.Space.Width()
	s.rand.SeedStream(s.cfg.Seed, uint64(s.batches))
	n := cmp.Or(r.chains, r.founders)
	s.asked = slices.Grow(s.asked, n*width)[:n*width]
	for i := range n {
		if state := s.asked[i*width:][:width:width]; r.chains == 0 {
			space.Draw(&s.rand, state)
		} else {
			space.Move(&s.rand, state, r.states[(len(r.margins)-n+i)*width:][:width], r.step)
		}
	}
	return s.asked
}

// Tell takes the margin, which is not NaN, of each state that Ask returned.
func (s *Simulation) Tell(margins []float64) {
	r, width, accepted := &s.run, s.cfg.Space.Width(), 0
	for i, margin := range margins {
		state, ancestor := s.asked[i*width:][:width], i
		if from := len(r.margins) - r.chains; r.chains > 0 {
			if ancestor = r.ancestors[from]; margin < r.level {
				accepted++
			} else {
				state, margin = r.states[from*width:][:width], r.margins[from]
			}
		}
		r.states, r.margins, r.ancestors = append(r.states, state...), append(r.margins, margin), append(r.ancestors, ancestor)
	}
	s.asked, s.batches, s.spent, r.left = s.asked[:0], s.batches+1, s.spent+int64(len(margins)), r.left-int64(len(margins))
	if r.chains > 0 {
		// A few chains give a noisy rate, and so move the step less.
		gain := float64(r.chains) / float64(r.chains+growth)
		r.step = min(max(r.step*(1+float64(gain*(float64(accepted)/float64(r.chains)-acceptance))), 1e-6), 1)
		r.steps--
	}
	if r.steps == 0 && !s.descend() {
		s.finish()
	}
}

// descend starts chains at the next level, unless the run is over.
func (s *Simulation) descend() bool {
	r, width := &s.run, s.cfg.Space.Width()
	sorted := slices.Sorted(slices.Values(r.margins))
	kept, _ := slices.BinarySearch(sorted, sorted[len(sorted)/growth])
	if kept == 0 { // the lowest margins tie, so keep all of them
		if kept = slices.IndexFunc(sorted, func(m float64) bool { return m > sorted[0] }); kept < 0 {
			return false
		}
	}
	before := r.chance
	r.chance *= float64(kept) / float64(len(sorted))
	if r.steps = s.size() / kept; s.allowance == 0 || kept > len(sorted)/growth { // a wide plateau needs no more than a step
		r.steps = int(min(int64(max(r.steps, 1)), r.left/int64(kept)))
	}
	if sorted[kept-1] < 0 || r.steps == 0 || r.chance < leastChance {
		r.chance = before
		return false
	}
	r.level, r.chains = sorted[kept], 0
	for i, margin := range r.margins {
		if margin < r.level {
			copy(r.states[r.chains*width:][:width], r.states[i*width:])
			r.margins[r.chains], r.ancestors[r.chains] = margin, r.ancestors[i]
			r.chains++
		}
	}
	r.states, r.margins, r.ancestors = r.states[:kept*width], r.margins[:kept], r.ancestors[:kept]
	if concentration := r.concentration(r.level); fewestAncestors*concentration <= 1 {
		r.bound = min(r.bound, r.chance*math.Exp(1.96*math.Sqrt(concentration)))
	}
	return true
}

// concentration returns the chance that two states below a level have the same founder.
func (r *run) concentration(level float64) float64 {
	counts := make([]float64, r.founders)
	for i, margin := range r.margins {
		if margin < level {
			counts[r.ancestors[i]]++
		}
	}
	total := numeric.Sum(counts)
	return numeric.Dot(counts, counts) / (total * total)
}

// finish ends a run, and begins the next if there is to be one.
func (s *Simulation) finish() {
	r, left := &s.run, s.cfg.Budget-s.spent
	failed := 0
	for _, margin := range r.margins {
		if margin < 0 {
			failed++
		}
	}
	if s.allowance == 0 {
		s.expected = r.chance * float64(max(failed, 1)) / float64(len(r.margins))
		runs := math.Ceil(float64(left) / (float64(s.largest()) * (levels(s.expected) + 0.5)))
		s.allowance = max(left/int64(max(runs, 1)), 1)
	} else {
		s.count(failed)
		s.done = s.cfg.Enough(s.Result())
	}
	if s.done = s.done || left < s.allowance; s.done {
		s.run = run{}
	} else {
		s.begin(s.allowance)
	}
}

// count adds a finished run to the sums. Its variance comes from how unevenly the
// failures descend from the founders, which allows for all the dependence within and
// between levels (Chan and Lai, "A general theory of particle filters in hidden
// Markov models and some applications", 2013).
func (s *Simulation) count(failed int) {
	r, width, n := &s.run, s.cfg.Space.Width(), float64(len(s.run.margins))
	s.sums.runs++
	s.sums.founders += float64(r.founders)
	if r.chance == 1 && failed == 0 {
		s.sums.misses += n
	} else if r.chance == 1 {
		r.bound = min(float64(failed+3)/n, 1)
	}
	if s.sums.evidence += 1 / r.bound; failed == 0 {
		return
	}
	seen, every := 0, (failed-1)/mostFailures+1
	s.failures = s.failures[:0]
	for i, margin := range r.margins {
		if margin < 0 {
			if seen++; seen%every == 0 {
				s.failures = append(s.failures, r.states[i*width:][:width]...)
			}
		}
	}
	concentration, founders := r.concentration(0), float64(r.founders)
	chance := r.chance * float64(failed) / n
	// If every founder fails, the error is as if one had not.
	variance := chance * chance * max((float64(concentration*founders)-1)/max(founders-1, 1), 1/(founders*founders))
	s.sums.chance += chance
	s.sums.variance += variance
	s.sums.squaredVariances += variance * variance / max(1/concentration-1, 1)
	s.sums.ancestors += 1 / concentration
}

// A Result is what the finished runs say.
type Result struct {
	montecarlo.Estimate // NaN if there are none
	// Ancestors is the effective number of independent draws that the failures
	// descend from. It is 0 if there were no failures.
	Ancestors float64
	// Bound is then a chance that would have given some 19 times in 20.
	Bound float64
	// Unseen is the chance that a region may have which no independent draw fell in, by the
	// rule of three. The levels find such a region only if the margin falls on the way to it.
	Unseen float64
	Evals  int64
}

// Result returns the mean of the runs so far.
func (s *Simulation) Result() Result {
	t, r := s.sums, Result{Estimate: check.NoEstimate(), Ancestors: s.sums.ancestors, Evals: s.spent}
	switch runs := float64(t.runs); {
	case t.chance > 0:
		// A product of shares is nearly log-normal, so its interval is longer above.
		longer := math.Expm1(1.96*math.Sqrt(t.variance)/t.chance) / 1.96
		r.Estimate = montecarlo.Estimate{Value: t.chance / runs, StdErr: longer * t.chance / runs, DoF: t.variance * t.variance / t.squaredVariances}
		if r.Unseen = 3 / t.founders; t.ancestors < fewestAncestors {
			r.StdErr = max(r.StdErr, t.bound()/1.96)
		}
	case runs > 0:
		r.Bound = t.bound()
		r.Estimate = montecarlo.Estimate{StdErr: r.Bound / 1.96}
	}
	return r
}

// Failures returns some failing states of the last run that had any, row-major.
func (s *Simulation) Failures() []float64 { return s.failures }

// Code saves or loads the simulation. Load into a new one with the same Config.
func (s *Simulation) Code(c *checkpoint.Codec) {
	r, t, width := &s.run, &s.sums, s.cfg.Space.Width()
	c.Bool(&s.done)
	for _, p := range []*int64{&s.spent, &s.batches, &s.allowance, &r.left, &t.runs} {
		c.Int64(p)
		c.Check(0 <= *p && *p <= s.cfg.Budget, "a count is over the budget")
	}
	for _, p := range []*float64{&s.expected, &r.chance, &r.level, &r.bound, &r.step, &t.chance, &t.variance, &t.squaredVariances, &t.ancestors, &t.evidence, &t.misses, &t.founders} {
		c.Float(p)
	}
	for _, p := range []*int{&r.founders, &r.chains, &r.steps} {
		c.Int(p, 0, math.MaxInt32/width)
	}
	checkpoint.Slice(c, &s.failures, c.Float)
	checkpoint.Slice(c, &r.states, c.Float)
	checkpoint.Slice(c, &r.margins, c.Float)
	checkpoint.Slice(c, &r.ancestors, func(p *int) { c.Int(p, 0, r.founders-1) })
	n := len(r.margins)
	c.Check(len(r.states) == n*width && len(r.ancestors) == n && r.chains <= n && len(s.failures)%width == 0 && r.founders <= mostStates &&
		(s.done || r.founders > 0 && r.chance > 0 && s.expected >= 0 && (r.chains > 0) == (r.steps > 0)), "the population is impossible")
}
