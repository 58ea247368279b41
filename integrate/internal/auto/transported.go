package auto

import (
	"errors"
	"math"
	"slices"

	"github.com/montecarlo/montecarlo/integrate/internal/rule"
	"github.com/montecarlo/montecarlo/integrate/internal/train"
	"github.com/montecarlo/montecarlo/internal/transport"
	"github.com/montecarlo/montecarlo/qmc"
)

// transported is the candidate for correlated, curved and several peaks: a mixture
// that is fitted to the integrand's magnitude by tempering.
type transported struct {
	alone bool
	turns int
	tried bool
}

func transportSuits(s *search) bool {
	return s.Dim > 1 && s.Dim <= maxTransportDim && s.Budget >= transportPerAxis*int64(s.Dim)
}

// wanted reports whether the map is likely to pay for its training, which is slow.
// On the first turn that takes a narrow peak; on the second, that the best rule's
// values vary much, and evenly spread points gain little on them.
func (c *transported) wanted(s *search) bool {
	best, forecast := s.best()
	switch c.turns++; {
	case s.Tempered != nil:
		return !c.tried
	case c.alone: // unless the integrand is flat, or there are too few points for a covariance
		return (s.uniform.MeanSize(0) == 0 || newPilot(s.uniform).spread >= flatSpread) && s.Budget >= leastPerAxis*int64(s.Dim)
	case c.tried || !transportSuits(s) || s.Left() < s.Budget/4 || s.settled() || forecast <= s.good():
		return false
	case s.Budget < ampleBudget && s.uniform.Terraced(): // a region takes many components
		return false
	case c.turns == 1:
		unseen := slices.Max(s.uniform.MeanSizes()) == 0 // so narrow that it underflows at every point
		return unseen || newPilot(s.uniform).spread > min(peakedSpread, math.Sqrt(float64(s.uniform.Len())/peakedPoints))
	case s.Budget < leastSecondTurn:
		return false
	case best.pilot.spread > wideSpread:
		return true
	}
	independent := best.pilot.spread / math.Sqrt(float64(s.Left()))
	fair := fairSpread
	if s.Budget < ampleBudget {
		fair = wideSpread / 2
	}
	return !s.uniform.Terraced() && best.pilot.spread > fair && forecast > independent/evenGain
}

func (c *transported) fit(s *search) (*fit, error) {
	if !c.wanted(s) {
		return nil, nil
	}
	c.tried = true
	t := s.Tempered
	if t == nil {
		var err error
		if t, err = trainMixture(s); err != nil {
			return nil, err
		}
	}
	set := func(size int64) rule.Rule {
		r := rule.NewSequence(qmc.KindSobolOwen, size)
		r.Warp = &rule.Transport{Map: t.Map(int(r.Size))}
		return r
	}
	r := set(max(s.Share(transportPilot), leastSet))
	p, err := s.Probe(&r)
	if err != nil {
		return nil, err
	}
	f := s.inSets(set, s.forecaster.gauge(r.Layout, p), newPilot(p))
	f.follows = t.Status().Reached && f.pilot.spread < closeSpread
	return f, nil
}

func trainMixture(s *search) (*transport.Trainer, error) {
	signal := newSignal(s)
	start := signal.logs(s.uniform.Values)
	highest, evaluate := slices.Max(start), s.Evaluate
	return temper(s.Trainer, int64(transportShare*float64(s.Left())), s.uniform.U, start, func(u []float64) ([]float64, error) {
		values, err := evaluate(u)
		if err != nil && !errors.Is(err, train.ErrBreakdown) {
			return nil, err
		}
		logs := signal.logs(values)
		if len(logs) > 0 && slices.Max(logs) > highest+climbed {
			evaluate = s.Try // it may be climbing a singularity, and will go to the top
		}
		return logs, nil
	})
}

// A signal is a weight for each component, by which their magnitudes are added.
type signal []float64

func newSignal(s *search) signal {
	if s.Width == 1 {
		return signal{1}
	}
	weights := s.uniform.MeanSizes()
	for c, size := range weights {
		weights[c] = min(1/size, 1)
	}
	return weights
}

func (w signal) logs(values []float64) []float64 {
	logs := make([]float64, len(values)/len(w))
	for i, v := range values {
		logs[i/len(w)] += w[i%len(w)] * math.Abs(v)
	}
	for i, v := range logs {
		logs[i] = math.Log(v)
	}
	return logs
}
