package scan

import (
	"math"
	"slices"
	"sort"

	"github.com/montecarlo/montecarlo/integrate/internal/domain"
	"github.com/montecarlo/montecarlo/internal/check"
)

// A line is the integrand along one axis, through the base point.
type line struct {
	axis   domain.Axis // whose Change is filled in at the end
	width  int
	nodes  []node    // in order
	masses []float64 // of each component's magnitude
	mass   float64   // of the nodes' sizes

	pending   []float64 // log odds that are yet to be evaluated
	hasLadder bool
	settled   bool // it has had no new nodes since it was last asked
	baseAt    float64
	maxDepth  float64
	// What it looks for.
	peaks, steps bool
	// For each end, the rate of decay from shallow to deep, and the least power.
	rates, powers [2]float64
	noise         [2]noiseTest
	keepsPlain    bool // see limitPowers
}

// A node is a point of a line.
type node struct {
	at, x, slope float64 // its log odds, its coordinate, and the one's derivative by the other
	rung         bool
	finite       bool
	values       []float64
	// These sum up the components, each in units of its own mass.
	size   float64 // the magnitude times the slope: the mass per unit of log odds
	signed float64 // the value
}

func (s *scanner) newLine(k int, thorough bool) *line {
	dim := int64(len(s.axes))
	l := &line{axis: s.axes[k], width: s.Width, baseAt: s.axes[k].LogOdds(s.base[k]), masses: make([]float64, s.Width)}
	// Several coordinates may be extreme at once, and their powers multiply.
	l.maxDepth = max(domain.MaxDepth/float64(dim), evenDepth)
	l.peaks = s.Features && dim <= maxEvenDim
	l.steps = l.peaks && s.Steps
	l.pending = []float64{l.baseAt, -2 * deep, -deep, deep, 2 * deep}
	if !thorough {
		return l
	}
	if l.pending = append(l.pending[:1], l.ladder()...); !l.peaks {
		return l
	}
	if a := &l.axis; a.Lower < 0 && 0 < a.Upper { // where peaks and poles most often are
		l.pending = append(l.pending, a.LogOdds(0)-offCentre)
	}
	n := s.Budget / finiteParts / dim
	if !l.axis.Finite() {
		n = s.Budget / infiniteParts / dim / dim
	}
	n = max(min(n, mostEven/dim, s.Most/2/dim), leastEven)
	offset := (1 + s.random.Float64()) / 3
	for i := range n {
		if u := (float64(i) + offset) / float64(n); l.axis.Finite() {
			l.pending = append(l.pending, math.Log(u/(1-u)))
		} else {
			l.pending = append(l.pending, evenRange*(2*u-1))
		}
	}
	return l
}

func (l *line) ladder() (at []float64) {
	l.hasLadder = true
	for depth := float64(rungStep); depth <= ladderDepth; depth += rungStep {
		at = append(at, -depth, depth)
	}
	return at
}

// next returns the log odds at which the line wants values.
func (l *line) next() (at []float64) {
	switch {
	case l.pending != nil:
		at, l.pending = l.pending, nil
		return at
	case l.settled || len(l.nodes) == 0:
		return nil
	}
	l.settled = true
	if !l.hasLadder {
		if l.suspicious() {
			return append(l.ladder(), -2, -1, 0.1, 1, 2)
		}
		return nil
	}
	at = slices.Concat(l.extend(0), l.extend(1))
	if l.peaks {
		at = append(at, l.refinePeaks()...)
	}
	if l.steps {
		at = append(at, l.refineSteps()...)
	}
	return at
}

// suspicious reports whether the few nodes of a screening call for a ladder.
func (l *line) suspicious() bool {
	base := l.nodes[l.nearest(l.baseAt)]
	return slices.ContainsFunc(l.nodes, func(n node) bool { return !n.finite || n.height() > screenRatio*base.height() })
}

// height returns the size per unit of the plain map's u.
func (n *node) height() float64 {
	if n.size == 0 {
		return 0
	}
	return n.size / domain.Logistic(n.at) / domain.Logistic(-n.at)
}

func (l *line) search(at float64) (int, bool) {
	i := sort.Search(len(l.nodes), func(i int) bool { return l.nodes[i].at >= at })
	return i, i < len(l.nodes) && l.nodes[i].at == at
}

func (l *line) nearest(at float64) int {
	i, _ := l.search(at)
	if i == len(l.nodes) || i > 0 && at-l.nodes[i-1].at < l.nodes[i].at-at {
		i--
	}
	return i
}

// newNodes returns, in order, the nodes nearest to the given log odds that the line
// does not have.
func (l *line) newNodes(wanted []float64) []node {
	slices.Sort(wanted)
	nodes := make([]node, 0, len(wanted))
	for _, at := range wanted {
		n := node{rung: at != l.baseAt && at == math.Round(at) && (math.Abs(at) > evenDepth || math.Mod(at, rungStep) == 0)}
		n.x, _ = l.axis.AtLogOdds(at)
		n.at = l.axis.LogOdds(n.x)
		_, n.slope = l.axis.AtLogOdds(n.at)
		_, known := l.search(n.at)
		if !known && n.slope > 0 && check.Finite(n.slope) && (len(nodes) == 0 || nodes[len(nodes)-1].at < n.at) {
			nodes = append(nodes, n)
		}
	}
	return nodes
}

// add takes in nodes and the rows of their values, and returns the rows after those.
func (l *line) add(nodes []node, values []float64) []float64 {
	if len(nodes) == 0 {
		return values
	}
	old := len(l.nodes) - 1
	l.nodes, l.settled = append(l.nodes, nodes...), false
	for i, to := len(nodes)-1, len(l.nodes)-1; i >= 0; to-- {
		if old >= 0 && l.nodes[old].at > nodes[i].at {
			l.nodes[to], old = l.nodes[old], old-1
			continue
		}
		n := nodes[i]
		n.values = values[i*l.width:][:l.width]
		n.finite = check.AllFinite(n.values) && check.Finite(n.slope*magnitude(n.values))
		l.nodes[to], i = n, i-1
	}
	l.weigh()
	return values[len(nodes)*l.width:]
}

// span returns the log odds that node i stands for.
func (l *line) span(i int) float64 {
	return (l.nodes[min(i+1, len(l.nodes)-1)].at - l.nodes[max(i-1, 0)].at) / 2
}

// weigh sets the masses, and the nodes' sums of the components.
func (l *line) weigh() {
	clear(l.masses)
	for i := range l.nodes {
		if n := &l.nodes[i]; n.finite {
			for c, v := range n.values {
				l.masses[c] += math.Abs(v) * n.slope * l.span(i)
			}
		}
	}
	l.mass = 0
	for i := range l.nodes {
		n := &l.nodes[i]
		n.size, n.signed = 0, 0
		for c, v := range n.values {
			if n.finite && l.masses[c] > 0 {
				n.size += math.Abs(v) * n.slope / l.masses[c]
				n.signed += v / l.masses[c] * (1 + float64(c)/math.Pi) // so that steps do not cancel
			}
		}
		l.mass += n.size * l.span(i)
	}
}

// outward returns the nodes from the one with the greatest size to an end.
func (l *line) outward(side int) (nodes []*node) {
	top := 0
	for i := range l.nodes {
		if l.nodes[i].size > l.nodes[top].size {
			top = i
		}
	}
	nodes = make([]*node, 0, len(l.nodes))
	for i := top; 0 <= i && i < len(l.nodes); i += 2*side - 1 {
		nodes = append(nodes, &l.nodes[i])
	}
	return nodes
}

// rungs returns the rungs of one side, the deepest last.
func (l *line) rungs(side int) (rungs []*node) {
	for i := range l.nodes {
		if n := &l.nodes[i]; n.rung && (n.at > 0) == (side == 1) {
			rungs = append(rungs, n)
		}
	}
	if side == 0 {
		slices.Reverse(rungs)
	}
	return rungs
}

func (n *node) depth() float64 { return math.Abs(n.at) }
