package warmup

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/montecarlo/montecarlo/internal/checkpoint"
	"github.com/montecarlo/montecarlo/mcmc/internal/hmc"
)

// A Structure says how much of a metric is learned.
type Structure int

// The structures, in the order of the constants of mcmc.Metric.
const (
	LowRank Structure = iota // the scales, and the directions that need correcting
	Identity
	Diagonal
	Dense
)

// MassMatrix refits a metric at the ends of windows that grow geometrically, each
// time from the later half of all steps so far.
type MassMatrix struct {
	steps     int
	structure Structure
	halted    func() bool
	history   history

	// The window under way.
	from, to  int
	leapfrogs int64

	fitted    int  // the end of the last window that had a full fit
	nonNormal bool // the last window found the target far from normal
}

// NewMassMatrix returns the windows that fill the given number of steps.
func NewMassMatrix(dim, steps int, structure Structure, halted func() bool) MassMatrix {
	return MassMatrix{steps: steps, structure: structure, halted: halted, history: history{dim: dim}, to: min(firstWindow, steps)}
}

// Workspace returns roughly how many numbers a MassMatrix works with.
func Workspace(dim int) float64 {
	return float64(dim) * float64(2*min(dim, maxDenseDim)+4*historyCapacity(dim))
}

// MaxRank returns the most directions that a metric is given.
func MaxRank(dim int) int {
	if dim > maxDenseDim {
		return lowRank
	}
	return dim
}

// Add takes in a point that step i passed through.
func (m *MassMatrix) Add(i int, z *hmc.Point) { m.history.add(i, z) }

// Observe takes in step i, which ended at z, and reports whether EndWindow is due.
func (m *MassMatrix) Observe(i int, z *hmc.Point, t hmc.Transition) bool {
	m.Add(i, z)
	if m.leapfrogs += int64(t.Leapfrogs); t.Truncated {
		m.leapfrogs += int64(t.Leapfrogs) // it needed at least as many again
	}
	return i+1 >= m.to
}

// EndWindow opens the next window, and reports whether it changed the metric. The
// chain is at z.
func (m *MassMatrix) EndWindow(metric *hmc.Metric, z *hmc.Point) bool {
	changed := m.refit(metric, z)
	m.from, m.to, m.leapfrogs = m.to, m.to+firstWindow+m.to/windowGrowthDivisor, 0
	if m.to > m.steps-m.steps/8 { // too little would be left for another
		m.to = m.steps
	}
	return changed
}

func (m *MassMatrix) refit(metric *hmc.Metric, z *hmc.Point) bool {
	dim, final := len(z.X), m.to == m.steps
	well := m.leapfrogs < cheapLeapfrogs*int64(m.to-m.from) && !isFar(z)
	scalesOnly := well && !final && dim > costlyFitDim && m.to < 2*m.fitted
	// Under a good dense metric a trajectory stays in a plane, so each step shows only
	// one new direction, and a short window could not reproduce that metric.
	goodDense := dim > keepDenseDim && len(metric.Directions) > dim/2 && floats.Dot(z.Force, z.Force) < goodForcePerDim*float64(dim)
	if scalesOnly && len(metric.Directions) > 0 || well && goodDense && m.to < spanningStepsPerDim*dim {
		return false
	}
	points, ok := m.history.since(m.to / 2)
	if !ok {
		return false
	}
	if !scalesOnly {
		m.fitted = m.to
	}
	independent := fitScales(metric, points)
	switch {
	case scalesOnly || m.structure == Diagonal:
	case m.structure == Dense:
		fitDirections(metric, points, 0, m.halted)
	case !independent:
		fitDirections(metric, points, leastCorrection, m.halted)
	}
	m.nonNormal = final && misfit(metric, points, m.halted) > nonNormalResidual
	return true
}

// Code stores or loads m.
func (m *MassMatrix) Code(c *checkpoint.Codec) {
	c.Int(&m.from, 0, math.MaxInt)
	c.Int(&m.to, 0, math.MaxInt)
	c.Int64(&m.leapfrogs)
	c.Int(&m.fitted, 0, math.MaxInt)
	c.Bool(&m.nonNormal)
	h := &m.history
	checkpoint.Slice(c, &h.rows, c.Float)
	c.Check(len(h.rows)%h.width() == 0 && len(h.rows) <= historyCapacity(h.dim)*h.width(), "a history has the wrong length")
	c.Int(&h.oldest, 0, historyCapacity(h.dim)-1)
}

// A history is a ring of the latest points that warm-up has seen.
type history struct {
	dim    int
	rows   []float64 // for each point: its step, its position and its gradient
	oldest int
}

func historyCapacity(dim int) int {
	return max(min(historyPoints, historyNumbers/dim), leastHistoryPoints)
}

func (h *history) width() int { return 1 + 2*h.dim }

func (h *history) add(step int, z *hmc.Point) {
	if len(h.rows) < historyCapacity(h.dim)*h.width() {
		h.rows = append(append(append(h.rows, float64(step)), z.X...), z.Grad...)
		return
	}
	row := h.rows[h.oldest*h.width():]
	row[0] = float64(step)
	copy(row[1:], z.X)
	copy(row[1+h.dim:], z.Grad)
	h.oldest = (h.oldest + 1) % historyCapacity(h.dim)
}

// since returns a copy of the points from the given step on, if there are enough.
func (h *history) since(step int) (points, bool) {
	total := len(h.rows) / h.width()
	row := func(i int) []float64 { return h.rows[(h.oldest+i)%total*h.width():][:h.width()] }
	first := 0
	for first < total && row(first)[0] < float64(step) {
		first++
	}
	n := total - first
	if n < 3 {
		return points{}, false
	}
	s := points{mat.NewDense(n, h.dim, nil), mat.NewDense(n, h.dim, nil)}
	for i := range n {
		s.x.SetRow(i, row(first + i)[1:1+h.dim])
		s.grad.SetRow(i, row(first + i)[1+h.dim:])
	}
	return s, true
}
