package ants

import (
	"slices"

	"github.com/montecarlo/montecarlo/rng"
)

// An ant builds one route at a time.
type ant struct {
	route   []int
	visited []bool
	lent    []int // a copy of the route, which the objective may change
	// For local search:
	place   []int     // of each node in the route
	via     []int     // the place before each place on the cheapest way there
	reached []float64 // the cost of that way
}

func newAnt(nodes int) ant {
	return ant{
		route: make([]int, 0, nodes), lent: make([]int, nodes), visited: make([]bool, nodes),
		place: make([]int, nodes), via: make([]int, nodes), reached: make([]float64, nodes),
	}
}

func (a *ant) begin(node int) {
	clear(a.visited)
	a.route = a.route[:0]
	a.visit(node)
}

func (a *ant) visit(node int) { a.route, a.visited[node] = append(a.route, node), true }

func (a *ant) here() int { return a.route[len(a.route)-1] }

// advance takes one of the edges that lead somewhere new, with a chance in
// proportion to its weight, and reports whether there was one.
func (a *ant) advance(r *rng.Rand, edges []edge) bool {
	total := 0.0
	for i := range edges {
		if !a.visited[edges[i].to] {
			total += edges[i].weight
		}
	}
	next, left := -1, total*r.Float64()
	for i := 0; i < len(edges) && left >= 0; i++ {
		if e := &edges[i]; !a.visited[e.to] {
			next, left = e.to, left-e.weight
		}
	}
	if next >= 0 {
		a.visit(next)
	}
	return next >= 0
}

// findTour reports false if the ant comes to a dead end.
func (a *ant) findTour(n *network, r *rng.Rand) bool {
	a.begin(r.IntN(len(n.cost)))
	for len(a.route) < len(n.cost) {
		if !a.advance(r, n.near(a.here())) && !a.advance(r, n.edges[a.here()]) {
			return false
		}
	}
	return len(a.route) == 1 || n.cost[a.here()][a.route[0]] < infinity
}

// findPath backs out of dead ends, so it reports false only if there is no path.
func (a *ant) findPath(n *network, r *rng.Rand) bool {
	for a.begin(n.from); a.here() != n.to; {
		if a.advance(r, n.edges[a.here()]) {
			continue
		}
		if a.route = a.route[:len(a.route)-1]; len(a.route) == 0 {
			return false
		}
	}
	return true
}

func (a *ant) startAtZero() {
	k := slices.Index(a.route, 0)
	slices.Reverse(a.route[:k])
	slices.Reverse(a.route[k:])
	slices.Reverse(a.route)
}

func (a *ant) findPlaces() {
	clear(a.place)
	for i, node := range a.route {
		a.place[node] = i
	}
}

// takeShortcuts keeps the cheapest path that visits some of the route's nodes
// in the same order.
func (a *ant) takeShortcuts(n *network) {
	a.findPlaces()
	for i := range a.route {
		a.reached[i], a.via[i] = infinity, i-1
	}
	a.reached[0] = 0
	for i, node := range a.route {
		for _, e := range n.edges[node] {
			if j, cost := a.place[e.to], a.reached[i]+n.cost[node][e.to]; j > i && cost < a.reached[j] {
				a.reached[j], a.via[j] = cost, i
			}
		}
	}
	kept := len(a.route)
	for i := kept - 1; i >= 0; i = a.via[i] {
		kept--
		a.route[kept] = a.route[i]
	}
	a.route = a.route[:copy(a.route, a.route[kept:])]
}

// twoOpt reverses stretches of a symmetric tour while that makes it cheaper
// (Croes 1958). It looks again only at nodes whose edges have changed.
func (a *ant) twoOpt(n *network) {
	a.findPlaces()
	pending := a.visited // all true, after a tour
	for again := true; again; {
		again = false
		for node := range pending {
			if pending[node] {
				pending[node] = a.exchange(n, node, 1) || a.exchange(n, node, -1)
				again = again || pending[node]
			}
		}
	}
}

// exchange tries to replace the edges p–q and s–t by p–s and q–t, where q and t
// come after p and s, going the given way round.
func (a *ant) exchange(n *network, p, way int) bool {
	size := len(a.route)
	after := func(node int) int { return a.route[(a.place[node]+way+size)%size] }
	q := after(p)
	for _, e := range n.near(p) {
		s := e.to
		if n.cost[p][s] >= n.cost[p][q] {
			break
		}
		// Rounding keeps the order of two sums, so no run of moves can be a cycle.
		if t := after(s); n.cost[p][s]+n.cost[q][t] < n.cost[p][q]+n.cost[s][t] {
			if way > 0 {
				a.reverseBetween(a.place[p], a.place[s])
			} else {
				a.reverseBetween(a.place[q], a.place[t])
			}
			a.visited[q], a.visited[s], a.visited[t] = true, true, true
			return true
		}
	}
	return false
}

// reverseBetween reverses the route between the edges that leave places i and j.
func (a *ant) reverseBetween(i, j int) {
	first := min(i, j) + 1
	stretch := a.route[first : max(i, j)+1]
	slices.Reverse(stretch)
	for k, node := range stretch {
		a.place[node] = first + k
	}
}
