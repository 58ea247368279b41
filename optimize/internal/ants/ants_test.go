package ants

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/montecarlo/montecarlo/optimize/internal/search"
	"github.com/montecarlo/montecarlo/rng"
)

// On a circle, the only tour with no crossing goes round it.
func TestTwoOptUncrossesATourOfACircle(t *testing.T) {
	const nodes = 12
	n := &network{cost: search.NewPoints(nodes, nodes), tour: true}
	for i, row := range n.cost {
		for j := range row {
			row[j] = 2 * math.Sin(math.Pi*math.Abs(float64(i-j))/nodes)
		}
	}
	n.prepare(tourBeta)
	a := newAnt(nodes)
	for _, node := range rng.New(1).Perm(nodes) {
		a.visit(node)
	}
	a.twoOpt(n)
	assert.InDelta(t, nodes*n.cost[0][1], n.total(a.route), 1e-12)
}

func TestShortcutsKeepTheCheapestSubpath(t *testing.T) {
	n := &network{cost: [][]float64{{0, 1, 1, 9}, {1, 0, 1, 9}, {1, 1, 0, 1}, {9, 9, 1, 0}}, to: 3}
	n.prepare(pathBeta)
	a := newAnt(4)
	a.route = append(a.route, 0, 1, 2, 3)
	a.takeShortcuts(n)
	assert.Equal(t, []int{0, 2, 3}, a.route)
}
