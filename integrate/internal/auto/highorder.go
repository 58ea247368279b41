package auto

import (
	"errors"
	"math"

	"github.com/montecarlo/montecarlo/integrate/internal/rule"
	"github.com/montecarlo/montecarlo/integrate/internal/tensortrain"
	"github.com/montecarlo/montecarlo/integrate/internal/train"
	"github.com/montecarlo/montecarlo/rng"
)

// highOrder is the candidate that fits a surrogate, and samples what that leaves.
type highOrder struct {
	alone   bool
	turns   int
	fitter  *tensortrain.Fitter
	history []progress
}

// progress is the surrogate's spread after so many of its own evaluations.
type progress struct{ evals, spread float64 }

func (h *highOrder) fit(s *search) (*fit, error) {
	if h.fitter == nil && !h.start(s) {
		return nil, nil
	}
	h.turns++
	before := h.fitter.Evals()
	most := min(before+s.Left()-max(s.Budget/surrogateReserve, leastFinal), mostSurrogateValues/int64(s.Width))
	// A step that its limit cut short is followed by one only if it earned a higher limit.
	for limit, exhausted := h.limit(s, most), int64(0); limit > exhausted; limit = h.limit(s, most) {
		more, err := h.fitter.Step(limit)
		if err != nil && !errors.Is(err, train.ErrBreakdown) {
			return nil, err
		}
		if !more {
			exhausted = limit
		}
		if f := h.fitter.Fit(); f.Train != nil {
			h.history = append(h.history, progress{float64(h.fitter.Evals()), f.Spread})
		}
	}
	if h.fitter.Evals() == before || h.fitter.Fit().Train == nil {
		return nil, nil
	}
	return h.try(s)
}

func (h *highOrder) start(s *search) bool {
	constant := newPilot(s.uniform).spread == 0
	if constant || !h.alone && (s.Width > maxSurrogateWidth || trialPerAxis*int64(s.Dim) > s.Budget/3 || s.Dim > maxSurrogateDim) {
		return false
	}
	h.history = []progress{{firstFibres * float64(s.Dim), 1}}
	evaluate := func(u []float64) ([]float64, error) {
		if h.fitter.Narrowest() < nearSingularity {
			return s.Try(u)
		}
		return s.Evaluate(u)
	}
	negligible := 0.0
	if !h.alone && !s.Tolerance { // which may ask for every digit
		negligible = closeEnough / 8 * math.Sqrt(float64(s.Left()))
	}
	h.fitter = tensortrain.NewFitter(tensortrain.Problem{
		Dim: s.Dim, Width: s.Width, Func: evaluate, Spacing: s.Spacing, Rand: rng.New(s.Seed()), Negligible: negligible,
		X: s.uniform.U, Values: s.uniform.Values, Checks: int(min(max(s.Budget/checkParts, leastChecks), mostChecks)),
	})
	return true
}

// limit returns how many evaluations the fitter deserves on its showing so far.
func (h *highOrder) limit(s *search, most int64) int64 {
	now := h.fitter.Evals()
	dim := int64(s.Dim)
	trial := min(max(s.Share(trialParts), min(smallTrial+smallTrialPerAxis*dim, s.Budget/smallTrialParts), trialPerAxis*dim), most)
	present := h.project(now) / math.Sqrt(float64(s.Left()))
	hope := h.project(most) / math.Sqrt(float64(max(s.Left()-(most-now), 1)))
	_, rival := s.best()
	switch {
	case h.alone:
		return most
	case present <= closeEnough/4:
		return 0
	case h.turns > 1 && hope*surrogateHandicap < rival && h.project(now) < mostTrusted/2:
		return most
	case h.turns > 1:
		return 0
	case h.slope() < hopefulSlope:
		return trial
	case hope <= s.goal() || present <= s.good():
		return most
	}
	return min(hopefulTrials*trial, most)
}

// slope returns the power of the evaluations by which the spread has been
// falling: over the last three quarters of them or, since checks are noisy, over all.
func (h *highOrder) slope() float64 {
	from, last := h.history[0], h.history[len(h.history)-1]
	since := func(p progress) float64 {
		// A spread above 1 is no fit at all, so that a fall to 1 is no progress.
		return max(math.Log(min(p.spread, 1)/last.spread)/max(math.Log(last.evals/p.evals), 1), 0)
	}
	for _, p := range h.history {
		if p.evals <= last.evals/4 {
			from = p
		}
	}
	return max(since(from), since(h.history[0]))
}

// project returns the spread to expect after so many evaluations.
func (h *highOrder) project(evals int64) float64 {
	if len(h.history) == 1 {
		return math.Inf(1)
	}
	last := h.history[len(h.history)-1]
	if last.spread == 0 || h.fitter.Finished() {
		return last.spread
	}
	return last.spread * math.Pow(last.evals/float64(evals), acceleration*h.slope())
}

// try runs a pilot, unless the surrogate is too poor to be trusted.
func (h *highOrder) try(s *search) (*fit, error) {
	fitted := h.fitter.Fit()
	trusted := min(max(newPilot(s.uniform).spread/trustedGain, leastTrusted), mostTrusted)
	if !h.alone && fitted.Spread > trusted {
		return nil, nil
	}
	r := rule.NewSurrogate(fitted.Train, s.Width, max(s.Share(surrogatePilot), leastChecks))
	p, err := s.Probe(&r)
	if err != nil {
		return nil, err
	}
	f, spread, bias := &fit{pilot: newPilot(p)}, fitted.Spread, 0.0
	h.fitter.NoteWorst()
	for i, v := range p.Values {
		fitted.Train.Note(i%s.Width, v-fitted.Train.Integral(i%s.Width))
	}
	for c := range s.Width {
		spread = max(spread, fitted.Train.Relative(c, f.pilot.estimates[c].StdErr*math.Sqrt(float64(p.Len()))))
		bias = max(bias, fitted.Train.Relative(c, fitted.Train.Floor(c, s.Left())))
		f.pilot.estimates[c].StdErr += fitted.Train.Floor(c, int64(p.Len()))
	}
	if f.pilot.spread = spread; !h.alone && spread > trusted {
		return nil, nil
	}
	independent := func(points int64) float64 { return max(spread/math.Sqrt(float64(points)), bias) }
	// Where there is accuracy to spare, groups of points trade some of it for speed.
	groupable := !h.alone && s.Dim > 1 && s.Width == 1 && fitted.Train.Cost() > groupedCost*float64(s.Dim)
	grouped := func(points int64) bool {
		return groupable && points >= leastGrouped && independent(points) <= ampleAccuracy
	}
	f.rule = func(points int64) (rule.Rule, int64) {
		if !grouped(points) {
			return rule.NewSurrogate(fitted.Train, s.Width, points), 1
		}
		size := min(points/groupedSets, mostGroupedSet)
		return rule.NewGroupedSurrogate(fitted.Train, size), points / size
	}
	f.forecast = func(points int64) float64 {
		if grouped(points) {
			return independent(points)
		}
		// A surrogate that is slow to evaluate must earn its time.
		return independent(points) * math.Sqrt(1+fitted.Train.Cost()/cheapSurrogate)
	}
	return f, nil
}
