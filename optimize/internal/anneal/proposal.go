package anneal

import (
	"fmt"
	"math"
	"slices"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/internal/checkpoint"
	"github.com/montecarlo/montecarlo/optimize/internal/field"
	"github.com/montecarlo/montecarlo/optimize/internal/search"
	"github.com/montecarlo/montecarlo/rng"
)

// proposalMoves are the textbook's: the user says what they are.
type proposalMoves struct {
	*walker
	proposal montecarlo.Proposal // nil for uniform moves
	widthAt  func(temperature float64) float64
	width    float64
	misses   int // moves in a row that left the box
	noise    []float64
}

// NewGiven returns an annealer whose moves come from the proposal, or are uniform
// if that is nil, and are scaled by the width, unless that is nil.
func NewGiven(s *search.Search, plan Plan, p montecarlo.Proposal, width func(temperature float64) float64) search.Solver {
	if n := len(s.Template); p != nil && s.Dim < n {
		p = &reducedProposal{p, &s.Space, slices.Clone(s.Template), make([]float64, n)}
	}
	a := newAnnealer(s, plan, func(w *walker) moves { return &proposalMoves{walker: w, proposal: p, widthAt: width, width: 1} })
	space := s.Version1() // so that a seed gives the walk that it always has
	a.estimator.latin = space.Latin
	return a
}

func (m *proposalMoves) prepare(int64) {
	if m.widthAt == nil {
		return
	}
	t := m.s.Temperature
	m.width = m.widthAt(t)
	if usable := m.width >= 0 && m.width <= math.MaxFloat64; !usable {
		m.s.Fail(field.NonNegative(fmt.Sprintf("Anneal.Width(%v)", t), m.width))
	}
}

// noiseLen is about how many random numbers a walk draws at a time.
const noiseLen = 512

func (m *proposalMoves) walk(n int64) {
	each := 1
	if m.proposal == nil {
		each += len(m.x)
	}
	if m.noise == nil {
		m.noise = make([]float64, max(noiseLen, each))
	}
	for n > 0 && !m.s.Over() {
		steps := int(min(n, int64(len(m.noise)/each)))
		thresholds, uniforms := m.noise[:steps], m.noise[steps:steps*each]
		m.s.Rand.FillExp(thresholds)
		m.s.Rand.FillFloat64(uniforms)
		m.takeSteps(thresholds, uniforms)
		n -= int64(steps)
	}
}

// takeSteps takes a step for each threshold, unless the search ends.
func (m *proposalMoves) takeSteps(thresholds, uniforms []float64) {
	s := m.s
	f, lent := s.Direct()
	for _, threshold := range thresholds {
		if s.Stop != "" {
			return
		}
		x := m.x
		trial, inside := m.trial[:len(x)], true
		if m.proposal == nil {
			lower, upper, u, lent := s.Lower[:len(x)], s.Upper[:len(x)], uniforms[:len(x)], lent[:len(x)]
			for i, v := range x {
				v += m.width * (2*u[i] - 1)
				trial[i], lent[i], inside = v, v, inside && lower[i] <= v && v <= upper[i]
			}
			uniforms = uniforms[len(x):]
		} else {
			threshold += m.propose(trial, x) // the Hastings factor
			inside = s.Contains(trial)
			copy(lent, trial)
		}
		if !inside {
			m.miss(trial)
			continue
		}
		m.misses = 0
		var y float64
		if f == nil {
			y = s.EvalInside(m.trial)
		} else if y = f(lent); s.Worker.Halted() {
			s.Drop()
			return
		} else if !s.Ordinary(y) {
			y = s.Attend(m.trial, y, nil)
		}
		// From an infeasible point every move is made, so as to find a way out.
		if metropolis(y-s.Current, s.Temperature, threshold) || s.Current > math.MaxFloat64 {
			m.x, m.trial, s.Current = m.trial, m.x, y
			m.accepted++
		}
		m.observe(s.Current)
	}
}

// propose draws a move from the proposal, scaled by the width.
func (m *proposalMoves) propose(trial, x []float64) (logRatio float64) {
	if logRatio = m.proposal.Propose(&m.s.Rand, trial, x); m.width != 1 {
		for i, v := range x {
			trial[i] = v + m.width*(trial[i]-v)
		}
	}
	return logRatio
}

// miss counts a step that left the box. Such steps cost no evaluation, so the
// budget alone would not end a walk that takes no others.
func (m *proposalMoves) miss(trial []float64) {
	m.observe(m.s.Current)
	if m.misses++; m.misses >= search.MaxMisses {
		m.s.Fail(fmt.Errorf("%w: %d moves in a row left the box, the last for %v: narrow Anneal.Proposal or Anneal.Width",
			montecarlo.ErrInvalid, search.MaxMisses, trial))
	}
}

func (m *proposalMoves) code(c *checkpoint.Codec) {
	c.Float(&m.width)
	c.Int(&m.misses, 0, search.MaxMisses)
}

// A reducedProposal shows the user's proposal the fixed coordinates too, and
// ignores its moves in them.
type reducedProposal struct {
	proposal montecarlo.Proposal
	space    *search.Space
	from, to []float64
}

func (p *reducedProposal) Propose(r *rng.Rand, dst, x []float64) float64 {
	for i, j := range p.space.Free {
		p.from[j] = x[i]
	}
	logRatio := p.proposal.Propose(r, p.to, p.from)
	p.space.Reduce(dst, p.to)
	return logRatio
}
