package ants

import (
	"cmp"
	"fmt"
	"iter"
	"math"
	"slices"

	"github.com/montecarlo/montecarlo/optimize/internal/field"
)

// A network is the graph that ants walk.
type network struct {
	cost      [][]float64
	tour      bool
	from, to  int // the ends of a path
	symmetric bool
	edges     [][]edge // out of each node, cheapest first
	choices   float64  // the mean number of them that an ant looks at first
}

type edge struct {
	to        int
	heuristic float64 // 1/cost^Beta, relative to the node's cheapest edge
	trail     float64
	weight    float64 // trail^Alpha · heuristic
}

// nearEdges is how many of its cheapest edges a tour tries first at each node.
const nearEdges = 20

const maxNodes = 2048

var infinity = math.Inf(1)

func (n *network) check() error {
	nodes := len(n.cost)
	if err := field.Between("the number of rows of cost", nodes, 1, maxNodes); err != nil {
		return err
	}
	for i, row := range n.cost {
		if len(row) != nodes {
			return field.Bad(fmt.Sprintf("the length of cost[%d]", i), len(row), fmt.Sprint(nodes, ", the number of rows"))
		}
		for j, c := range row {
			if i != j && (c < 0 || math.IsNaN(c)) {
				return field.Bad(fmt.Sprintf("cost[%d][%d]", i, j), c, "0 or more, or +Inf for no edge")
			}
		}
	}
	return cmp.Or(field.Between("from", n.from, 0, nodes-1), field.Between("to", n.to, 0, nodes-1))
}

func (n *network) prepare(beta float64) {
	n.symmetric, n.edges = true, make([][]edge, len(n.cost))
	var edges []edge
	for i, row := range n.cost {
		edges = edges[:0]
		least := infinity // of the costs above 0
		for j, c := range row {
			if i != j && c < infinity {
				edges = append(edges, edge{to: j})
				n.symmetric = n.symmetric && c == n.cost[j][i]
				least = min(least, cmp.Or(c, infinity))
			}
		}
		slices.SortFunc(edges, func(a, b edge) int { return cmp.Or(cmp.Compare(row[a.to], row[b.to]), a.to-b.to) })
		for k, e := range edges {
			ratio := 10.0 // for a free edge: much better than the next, but not the only choice
			if row[e.to] > 0 {
				ratio = least / row[e.to]
			}
			edges[k].heuristic = max(math.Pow(ratio, beta), 1e-100)
		}
		n.edges[i] = slices.Clone(edges)
		n.choices += float64(len(n.near(i))) / float64(len(n.cost))
	}
}

// near returns the edges that an ant at the node tries first.
func (n *network) near(node int) []edge {
	edges := n.edges[node]
	if n.tour {
		return edges[:min(len(edges), nearEdges)]
	}
	return edges
}

// edge returns an edge that exists.
func (n *network) edge(from, to int) *edge {
	edges := n.edges[from]
	i := 0
	for edges[i].to != to {
		i++
	}
	return &edges[i]
}

// legs yields the ends of each edge of a route.
func (n *network) legs(route []int) iter.Seq2[int, int] {
	return func(yield func(from, to int) bool) {
		for i, to := range route[1:] {
			if !yield(route[i], to) {
				return
			}
		}
		if n.tour && len(route) > 1 {
			yield(route[len(route)-1], route[0])
		}
	}
}

func (n *network) total(route []int) float64 {
	sum := 0.0
	for from, to := range n.legs(route) {
		sum += n.cost[from][to]
	}
	return sum
}
