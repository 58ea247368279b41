// Package ants is the MAX–MIN ant system (Stützle and Hoos 2000).
package ants

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/internal/run"
	"github.com/montecarlo/montecarlo/optimize/internal/search"
)

// The defaults for a tour are Stützle and Hoos's. The rest were chosen with bench/tours.
const (
	usualAnts                          = 25
	tourBeta, pathBeta                 = 2.0, 1.0
	plainEvaporation, localEvaporation = 0.05, 0.2
	// The trails are reset after this many of their lifetimes with no better route.
	maxStaleLifetimes = 20
	// departures is how often an ant of a settled colony leaves the best route, so
	// that it follows the whole of it about 5% of the time.
	departures = 3
)

// Options has some fields of optimize.AntOptions, and the problem.
type Options struct {
	Cost     [][]float64
	Tour     bool
	From, To int // the ends of a path

	Objective                func(route []int) float64
	NoLocalSearch            bool
	Ants                     int
	Alpha, Beta, Evaporation float64
	Seed                     uint64
}

// Run searches until the budget is over, and returns the best route. It returns
// an error only if it refuses the problem.
func Run(b *search.Budget, opt Options) (best []int, err error) {
	n := &network{cost: opt.Cost, tour: opt.Tour, from: opt.From, to: opt.To}
	if err := n.check(); err != nil {
		return nil, err
	}
	c := newColony(b, n, opt)
	if !n.tour && !c.ants[0].findPath(n, &b.Worker.Rand) {
		return nil, fmt.Errorf("%w: no path leads from node %d to node %d", montecarlo.ErrInvalid, n.from, n.to)
	}
	for batch := search.NewBatch(c.construct); ; c.updateTrails() {
		if k := b.Evaluate(batch, c.values); k >= 0 {
			best = append(best[:0], c.ants[k].route...)
		}
		if b.Over() {
			return best, nil
		}
	}
}

// A colony keeps trails between a floor and 1. Each update moves them toward
// 1 on one good route and toward 0 elsewhere, which is the MAX–MIN system with
// the scale of the objective taken out (Blum and Dorigo 2004).
type colony struct {
	*network
	opt     Options
	improve bool
	ants    []ant
	values  []float64 // of their routes
	b       *search.Budget

	// The best route since the trails were last reset.
	best      []int
	bestValue float64
	rounds    int // since then
	stale     int // rounds since it changed
}

func newColony(b *search.Budget, n *network, opt Options) *colony {
	c := &colony{network: n, b: b, ants: make([]ant, cmp.Or(opt.Ants, usualAnts))}
	beta, evaporation := pathBeta, plainEvaporation
	if n.tour {
		beta = tourBeta
	}
	n.prepare(cmp.Or(opt.Beta, beta))
	if c.improve = !opt.NoLocalSearch && opt.Objective == nil && (n.symmetric || !n.tour); c.improve {
		evaporation = localEvaporation
	}
	opt.Alpha, opt.Evaporation = cmp.Or(opt.Alpha, 1), cmp.Or(opt.Evaporation, evaporation)
	c.opt, c.values = opt, make([]float64, len(c.ants))
	for i := range c.ants {
		c.ants[i] = newAnt(len(n.cost))
	}
	c.reset()
	return c
}

// construct has ant i build a route, and returns its value.
func (c *colony) construct(w *run.Worker, i int) float64 {
	w.Rand.SeedStream(c.opt.Seed, uint64(c.b.Evals)+uint64(i))
	a := &c.ants[i]
	switch {
	case !c.tour:
		if a.findPath(c.network, &w.Rand); c.improve {
			a.takeShortcuts(c.network)
		}
	case !a.findTour(c.network, &w.Rand):
		return infinity
	default:
		if c.improve {
			a.twoOpt(c.network)
		}
		a.startAtZero()
	}
	if c.opt.Objective != nil {
		n := copy(a.lent, a.route)
		return c.opt.Objective(a.lent[:n:n])
	}
	return c.total(a.route)
}

// reset makes the colony forget what it has learned.
func (c *colony) reset() {
	c.bestValue, c.rounds, c.stale = infinity, 0, 0
	for _, edges := range c.edges {
		for i := range edges {
			edges[i].trail, edges[i].weight = 1, edges[i].heuristic
		}
	}
}

func (c *colony) updateTrails() {
	value := slices.Min(c.values)
	route := c.ants[slices.Index(c.values, value)].route
	c.rounds++
	if c.stale++; value < c.bestValue {
		c.best, c.bestValue, c.stale = append(c.best[:0], route...), value, 0
	}
	// Time is counted in lifetimes of a trail. Early on, the round's best ant
	// lays it, which explores; later the best route so far does so more and more often.
	age := float64(c.rounds) * c.opt.Evaporation
	switch {
	case c.bestValue == infinity:
	case float64(c.stale)*c.opt.Evaporation > maxStaleLifetimes:
		c.reset()
	case value == infinity || c.rounds%int(max(1, 5-age/3)) == 0:
		c.reinforce(c.best)
	default:
		c.reinforce(route)
	}
}

func (c *colony) reinforce(route []int) {
	floor, rate := c.trailFloor(len(route)), c.opt.Evaporation
	for _, edges := range c.edges {
		for i := range edges {
			edges[i].trail *= 1 - rate
		}
	}
	for from, to := range c.legs(route) {
		c.edge(from, to).trail += rate
		if c.tour && c.symmetric && c.opt.Objective == nil { // an Objective may care about direction
			c.edge(to, from).trail += rate
		}
	}
	for _, edges := range c.edges {
		for i := range edges {
			e := &edges[i]
			e.trail = min(max(e.trail, floor), 1)
			if e.weight = e.trail; c.opt.Alpha != 1 {
				e.weight = math.Pow(e.trail, c.opt.Alpha)
			}
			e.weight *= e.heuristic
		}
	}
}

// trailFloor returns the least trail, at which an ant of a settled colony still
// leaves the best route of so many steps at a few places.
func (c *colony) trailFloor(steps int) float64 {
	return min(departures/(float64(steps)*c.choices), 0.25)
}
