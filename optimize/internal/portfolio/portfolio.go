// Package portfolio is the default method: several others, which share the
// budget according to their recent success.
package portfolio

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/montecarlo/montecarlo/internal/checkpoint"
	"github.com/montecarlo/montecarlo/optimize/internal/local"
	"github.com/montecarlo/montecarlo/optimize/internal/population"
	"github.com/montecarlo/montecarlo/optimize/internal/search"
)

var infinity = math.Inf(1)

// members are the methods of the portfolio.
var members = []func(*portfolio){
	(*portfolio).coordinateSearch, (*portfolio).multistart, (*portfolio).basinHopping,
	(*portfolio).globalCMAES, (*portfolio).localCMAES, (*portfolio).differentialEvolution,
}

// A quota is what a member gets. When none makes progress, they share the budget
// in proportion to their weights. Those that pay only in the long run first wait
// for a delay, in evaluations for each coordinate.
type quota struct{ weight, delay float64 }

var (
	// quotas were chosen on instances 0 to 49 of the BBOB set of bench/optimization.
	quotas = []quota{{0.10, 0}, {0.10, 50}, {0.20, 50}, {0.50, 100}, {0.10, 100}, {0.15, 1000}}
	// version1Quotas are needed to read the journals of layout 1.
	version1Quotas = []quota{{0.10, 0}, {0.10, 50}, {0.20, 50}, {0.35, 300}, {0.10, 300}, {0.15, 1000}}
)

// These constants were chosen on the development set of
// bench/optimization. Lengths are in sides.
const (
	// A member that has just found a better basin has its weight multiplied by
	// maxBoost, which fades over so many of its evaluations for each coordinate.
	maxBoost      = 4
	boostLifetime = 200
	// A basin is another and better one if it is lower by this share and this far away.
	betterValue = 1e-10
	otherBasin  = 1e-3
	// sliceEvals is how long a population runs at a time, for each coordinate.
	sliceEvals = 20
	// maxSample is the most random points of which a descent takes the best.
	maxSample = 16

	// The first steps of descents: from the start, from a random point, and from
	// where a coordinate search or CMA-ES has ended.
	stepFromStart, stepFromRandom = 0.1, 0.05
	stepFromGrid, stepFromCMAES   = 1e-3, 1e-6

	// A grid has coarsestGrid points in the first pair of sweeps, and twice as
	// many in each pair after it, until the cycle begins again.
	coarsestGrid   = 16
	sweepsPerCycle = 8
	axesPerSlice   = 16

	// The usual length of a hop grows if the descent came back, and shrinks if not.
	firstHop, minHop     = 0.1, 1e-4
	hopGrowth, hopShrink = 1.3, 1.1
	hopSpread            = 0.5 // of the logarithm of a hop about the usual length
	stepsPerHop          = 8   // a hop over the first step of its descent

	// A local run of CMA-ES draws its sigma between this and a hundredth of it.
	maxLocalSigma, localSigmaRange = 0.1, 0.01
)

// A usage is what a member has had. The one with the least time goes next, as in
// stride scheduling (Waldspurger and Weihl 1995).
type usage struct {
	time   float64 // evaluations, each divided by the member's weight at the time
	credit float64 // from 0 to 1: 1 just after it found a better basin
}

type portfolio struct {
	s      *search.Search
	quotas []quota
	usage  []usage

	descent      local.Descent
	coordinates  *local.CoordinateSearch
	ipop         *population.IPOP
	cmaes        *population.CMAES
	differential search.Solver

	sweeps, axis int     // of the coordinate search
	hop          float64 // the usual length of one
	polished     float64 // the best value that a descent has ended on

	points         [][]float64
	values, before []float64
}

// New returns the portfolio at work on s.
func New(s *search.Search) search.Solver {
	size, _ := population.Size(s, "", 0, population.UsualDifferential(s.Dim), 4) // only a given size can be refused
	n := min(2+s.Dim, maxSample)
	p := &portfolio{
		s: s, descent: local.NewDescent(s), coordinates: local.NewCoordinateSearch(s),
		ipop:  population.NewIPOP(s, 2*population.UsualOffspring(s.Dim), population.UsualSigma),
		cmaes: population.NewCMAES(s), differential: population.DifferentialEvolution{Population: size}.Solver(s),
		points: search.NewPoints(n, s.Dim), values: make([]float64, n), before: make([]float64, s.Dim),
		quotas: quotas, usage: make([]usage, len(members)), hop: firstHop, polished: infinity,
	}
	if s.IsVersion1() {
		p.quotas = version1Quotas
	}
	for i, q := range p.quotas {
		p.usage[i].time = q.delay * float64(s.Dim)
	}
	return p
}

func (p *portfolio) Step() {
	s := p.s
	if p.polished == infinity {
		p.begin()
		return
	}
	next := 0
	for i, a := range p.usage {
		if a.time < p.usage[next].time {
			next = i
		}
	}
	evals, best := s.Evals, s.Best
	copy(p.before, s.BestX)
	members[next](p)

	a, cost := &p.usage[next], float64(max(s.Evals-evals, 1))
	a.credit *= math.Exp(-cost / float64(boostLifetime*s.Dim))
	if best-s.Best > betterValue*math.Abs(best) && s.Distance(p.before, s.BestX) > otherBasin {
		a.credit = 1
	}
	a.time += cost / (p.quotas[next].weight * (1 + (maxBoost-1)*a.credit))
}

// begin finds a feasible point, and descends from it.
func (p *portfolio) begin() {
	s := p.s
	if !s.Feasible() {
		p.sample()
		if s.Start != nil && !s.Feasible() {
			// Look nearer the start, and in an unbounded box further out, too.
			s.Near(&s.Rand, p.points[0], s.Start, math.Ldexp(1, 10-s.Rand.IntN(30)))
			s.Eval(p.points[0])
		}
	}
	if s.Feasible() {
		p.polish(stepFromStart)
	}
}

// sample evaluates a few random points, and returns which is best.
func (p *portfolio) sample() int {
	p.s.Latin(&p.s.Rand, p.points)
	p.s.EvalAll(p.values, p.points)
	return floats.MinIdx(p.values)
}

func (p *portfolio) descend(x []float64, y, length float64) {
	best := p.s.Best
	y = p.descent.Run(x, y, length)
	if p.s.Best < best || y <= best {
		p.polished = p.s.Best
	}
}

// polish descends from the best point, unless that is where a descent ended.
func (p *portfolio) polish(length float64) {
	if s := p.s; !search.Indistinct(s.Best, p.polished) {
		p.descend(p.points[0], s.Begin(p.points[0]), length)
	}
}

func (p *portfolio) multistart() {
	k := p.sample()
	p.descend(p.points[k], p.values[k], stepFromRandom)
}

// coordinateSearch sweeps the whole box and the best point's surroundings, alternately, on
// ever finer grids.
func (p *portfolio) coordinateSearch() {
	s := p.s
	n, radius := coarsestGrid<<(p.sweeps/2), 1.0
	if p.sweeps%2 == 1 {
		n, radius = n*3/4, math.Ldexp(1, -2-s.Rand.IntN(3))
	}
	for end := min(p.axis+axesPerSlice, s.Dim); p.axis < end; p.axis++ {
		p.coordinates.Axis(p.axis, n, radius)
	}
	if p.axis == s.Dim {
		p.axis, p.sweeps = 0, (p.sweeps+1)%sweepsPerCycle
		p.polish(stepFromGrid)
	}
}

// basinHopping moves the best point at random and descends. The length of a hop tends to the
// least that leaves the basin.
func (p *portfolio) basinHopping() {
	s, r, x := p.s, &p.s.Rand, p.points[0]
	length := min(p.hop*math.Exp(hopSpread*r.NormFloat64()), 1)
	s.Near(r, x, s.BestX, length)
	if r.IntN(2) == 0 { // move only a few coordinates
		a, b := r.IntN(s.Dim), r.IntN(s.Dim)
		for i, v := range s.BestX {
			if i != a && i != b && r.IntN(s.Dim) > 0 {
				x[i] = v
			}
		}
	}
	p.descend(x, s.Eval(x), length/stepsPerHop)
	if s.Distance(x, p.before) < length/stepsPerHop {
		p.hop = min(p.hop*hopGrowth, 1)
	} else {
		p.hop = max(p.hop/hopShrink, minHop)
	}
}

// runSlice calls step, which reports whether to go on, for one slice of the budget.
func (p *portfolio) runSlice(step func() bool) {
	s := p.s
	until := s.Evals + sliceEvals*int64(s.Dim)
	for more := true; more && s.Evals < until && !s.Over(); {
		more = step()
	}
}

func (p *portfolio) globalCMAES() {
	p.runSlice(func() bool {
		p.ipop.Step()
		return p.ipop.Running()
	})
	if !p.ipop.Running() {
		p.polish(stepFromCMAES)
	}
}

// localCMAES gets on where a descent cannot: along a crease or a constraint,
// and through fine ripples.
func (p *portfolio) localCMAES() {
	s, e := p.s, p.cmaes
	if !e.Running() {
		e.Begin(s.BestX, population.UsualOffspring(s.Dim)+2, maxLocalSigma*s.Zoom(s.BestX)*math.Pow(localSigmaRange, s.Rand.Float64()))
	}
	p.runSlice(func() bool {
		e.Step()
		return e.Running()
	})
}

func (p *portfolio) differentialEvolution() {
	p.runSlice(func() bool {
		p.differential.Step()
		return true
	})
}

func (p *portfolio) Code(c *checkpoint.Codec) {
	for i := range p.usage {
		search.CodeFloats(c, &p.usage[i].time, &p.usage[i].credit)
	}
	c.Int(&p.sweeps, 0, sweepsPerCycle-1)
	c.Int(&p.axis, 0, p.s.Dim-1)
	search.CodeFloats(c, &p.hop, &p.polished)
	p.ipop.Code(c)
	p.cmaes.Code(c)
	p.differential.Code(c)
}
