package mcmc

import (
	"cmp"
	"math"

	"github.com/montecarlo/montecarlo/internal/check"
	"github.com/montecarlo/montecarlo/internal/checkpoint"
	"github.com/montecarlo/montecarlo/mcmc/internal/arith"
)

// Slice is slice sampling (Neal 2003), by stepping out and shrinking, on each
// coordinate in turn. It needs no gradient and next to no tuning, and copes with
// hard edges; strong correlations slow it down.
//
// By default a chain takes 500 steps of warm-up and keeps 5,000 draws.
type Slice struct {
	// Width is the length by which an interval steps out. Zero means that warm-up
	// learns one for each coordinate.
	Width float64
	// MaxSteps limits an interval to this many widths. Zero means 100.
	MaxSteps int
}

func (m Slice) profile(int) (profile, error) {
	return profile{warmup: 500, draws: 5000, userWidths: m.Width > 0}, cmp.Or(checkSize("Width", m.Width), checkCount("MaxSteps", m.MaxSteps, 1<<30))
}

type slicer struct {
	*chain
	method Slice
	widths []float64
}

func (m Slice) newKernel(c *chain) kernel { return &slicer{c, m, arith.NewVector(c.setup.dim)} }

func (s *slicer) begin() {
	for i := range s.widths {
		s.widths[i] = orOne(s.method.Width)
	}
}

func (s *slicer) warm(step int) {
	gain := max(1/(1+float64(step)/4), 0.01)
	if step < s.setup.Warmup/4 {
		gain = 0.5 // forgets a first guess that is out by orders of magnitude
	}
	for i, width := range s.widths {
		before := s.at.x[i]
		if s.update(i); s.method.Width == 0 {
			// Two points of a slice lie a third of its length apart on average.
			s.widths[i] = arith.ClampScale(width + gain*(3*math.Abs(s.at.x[i]-before)-width))
		}
	}
}

func (s *slicer) step() {
	for i := range s.widths {
		s.update(i)
	}
	s.accepted++
}

// update draws coordinate i anew.
func (s *slicer) update(i int) {
	x, from, width := s.at.x, s.at.x[i], s.widths[i]
	level, logp := s.at.logp-s.r.ExpFloat64(), 0.0
	inside := func(v float64) bool {
		x[i] = v
		logp = s.logProb(x)
		return logp >= level
	}
	// Placing the interval and sharing out the steps at random makes the way back
	// as likely as the way there.
	left := from - width*s.r.Float64()
	right := left + width
	steps := cmp.Or(s.method.MaxSteps, 100)
	leftSteps := s.r.IntN(steps)
	for n := leftSteps; n > 0 && inside(left); n-- {
		left -= width
	}
	for n := steps - 1 - leftSteps; n > 0 && inside(right); n-- {
		right += width
	}
	for !s.cut && check.Finite(right-left) {
		v := left + (right-left)*s.r.Float64()
		if v == from { // the interval has shrunk to nothing
			break
		}
		if inside(v) {
			s.at.logp = logp
			return
		}
		if v < from {
			left = v
		} else {
			right = v
		}
	}
	x[i] = from
}

func (s *slicer) code(c *checkpoint.Codec) { c.Floats(s.widths) }

func (*slicer) describe(*ChainStats) {}
