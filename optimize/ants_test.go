package optimize_test

import (
	"context"
	"fmt"
	"log"
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/internal/jobtest"
	"github.com/montecarlo/montecarlo/optimize"
	"github.com/montecarlo/montecarlo/rng"
)

// randomCosts returns whole costs from 0 to 19, with a share of edges missing.
func randomCosts(r *rng.Rand, n int, symmetric bool, missing float64) [][]float64 {
	cost := make([][]float64, n)
	for i := range cost {
		for j := range n {
			c := float64(r.IntN(20))
			if symmetric && j < i {
				c = cost[j][i]
			} else if r.Float64() < missing {
				c = math.Inf(1)
			}
			cost[i] = append(cost[i], c)
		}
	}
	return cost
}

func routeCost(cost [][]float64, route []int) (sum float64) {
	for i, to := range route[1:] {
		sum += cost[route[i]][to]
	}
	return sum
}

// cheapestRoute tries every way on from a route that ends on the goal, after
// visiting at least the given number of nodes.
func cheapestRoute(cost [][]float64, route []int, goal, nodes int) float64 {
	best := math.Inf(1)
	if here := route[len(route)-1]; len(route) >= nodes {
		best = routeCost(cost, route) + cost[here][goal]
	}
	for next := range cost {
		if next != goal && !slices.Contains(route, next) {
			best = min(best, cheapestRoute(cost, append(route, next), goal, nodes))
		}
	}
	return best
}

func TestAntsAgreeWithEnumeration(t *testing.T) {
	r := rng.New(1)
	for i := range 80 {
		n := 2 + r.IntN(6)
		cost := randomCosts(r, n, i%2 == 0, []float64{0, 0.4}[r.IntN(2)])
		want := cheapestRoute(cost, []int{0}, 0, n)
		opt := optimize.AntOptions{NoLocalSearch: i%4 < 2, Beta: 0.5, Target: &want, MaxEvals: 10_000}
		if math.IsInf(want, 1) {
			opt.MaxEvals = 100
		}
		if res, err := optimize.AntTour(t.Context(), cost, opt); math.IsInf(want, 1) {
			require.ErrorIs(t, err, montecarlo.ErrNotFinite)
		} else {
			require.NoError(t, err)
			require.Equal(t, want, res.F, "%v", cost)
			require.Equal(t, want, routeCost(cost, append(res.X, 0)))
			require.Zero(t, displacement(slices.Sorted(slices.Values(res.X))))
		}

		want, opt.MaxEvals = cheapestRoute(cost, []int{n - 1}, 0, 1), 10_000
		if res, err := optimize.AntPath(t.Context(), cost, n-1, 0, opt); math.IsInf(want, 1) {
			refusesWith(t, "no path", err)
		} else {
			require.NoError(t, err)
			require.Equal(t, want, res.F, "%v", cost)
			require.Equal(t, want, routeCost(cost, res.X))
			require.Equal(t, []int{n - 1, 0}, []int{res.X[0], res.X[len(res.X)-1]})
		}
	}
}

// gridCosts are the distances on an even grid, whose best tour has unit steps.
func gridCosts(side int, unit float64) [][]float64 {
	cost := make([][]float64, side*side)
	for i := range cost {
		for j := range cost {
			cost[i] = append(cost[i], unit*math.Hypot(float64(i%side-j%side), float64(i/side-j/side)))
		}
	}
	return cost
}

func TestAntsLearnATourAtAnyScale(t *testing.T) {
	for _, unit := range []float64{1, 1e-200, 1e200} {
		for side, plain := range map[int]bool{6: true, 10: false} {
			target := unit * (float64(side*side) + 1e-9)
			res, err := optimize.AntTour(t.Context(), gridCosts(side, unit), optimize.AntOptions{Target: &target, NoLocalSearch: plain})
			require.NoError(t, err)
			assert.Equal(t, optimize.StopTarget, res.Stop, "side %d, unit %g", side, unit)
		}
	}
}

func TestAntsFollowTheirObjective(t *testing.T) {
	// The costs say nothing, so only the trails can find one order among 11!.
	cost, zero := slices.Repeat([][]float64{make([]float64, 12)}, 12), 0.0
	res, err := optimize.AntTour(t.Context(), cost, optimize.AntOptions{Target: &zero, Objective: func(route []int) (breaks float64) {
		for i, node := range route[1:] {
			if node != route[i]+1 {
				breaks++
			}
		}
		return breaks
	}})
	require.NoError(t, err)
	assert.Zero(t, res.F)
}

func TestAntsOnOneNode(t *testing.T) {
	opt := optimize.AntOptions{MaxEvals: 60}
	tour, err := optimize.AntTour(t.Context(), [][]float64{{math.NaN()}}, opt)
	require.NoError(t, err)
	path, err := optimize.AntPath(t.Context(), gridCosts(2, 1), 3, 3, opt)
	require.NoError(t, err)
	assert.Equal(t, []any{[]int{0}, 0.0, []int{3}, 0.0}, []any{tour.X, tour.F, path.X, path.F})
}

func TestAntContracts(t *testing.T) {
	cost := randomCosts(rng.New(1), 15, true, 0)
	path := func(ctx context.Context, cost [][]float64, opt optimize.AntOptions) (optimize.DiscreteResult[[]int], error) {
		return optimize.AntPath(ctx, cost, 0, 1, opt)
	}
	for name, search := range map[string]func(context.Context, [][]float64, optimize.AntOptions) (optimize.DiscreteResult[[]int], error){"tour": optimize.AntTour, "path": path} {
		t.Run(name, func(t *testing.T) {
			keepsPromises(t, func(ctx context.Context, s jobtest.Setup) (jobtest.Outcome, error) {
				res, err := search(ctx, cost, optimize.AntOptions{
					Objective: func(route []int) float64 { return evaluated(s) + routeCost(cost, route) },
					MaxEvals:  610 * int64(s.Scale), Seed: s.Seed, Workers: s.Workers, Progress: s.Progress, Trace: true,
				})
				return discreteOutcome(res, res.X, err)
			})
			// Local search runs only without an Objective.
			one, err := search(t.Context(), cost, optimize.AntOptions{MaxEvals: 200, Trace: true})
			require.NoError(t, err)
			many, err := search(t.Context(), cost, optimize.AntOptions{MaxEvals: 200, Trace: true, Workers: 4})
			require.NoError(t, err)
			assert.Equal(t, one, many)
		})
	}
}

func TestAntsRefuseBadInput(t *testing.T) {
	for want, cost := range map[string][][]float64{
		"rows of cost is 0": nil, "rows of cost is 2049": make([][]float64, 2049), "length of cost[1]": {{0, 1}, {1}},
		"cost[0][1] is -1": {{0, -1}, {1, 0}}, "cost[1][0] is NaN": {{0, 1}, {math.NaN(), 0}},
	} {
		_, err := optimize.AntTour(t.Context(), cost, optimize.AntOptions{})
		refusesWith(t, want, err)
	}
	for want, opt := range map[string]optimize.AntOptions{
		"Ants": {Ants: -1}, "Alpha": {Alpha: -1}, "Beta": {Beta: math.NaN()}, "Evaporation": {Evaporation: 2}, "Patience": {Patience: -1},
	} {
		_, err := optimize.AntTour(t.Context(), gridCosts(2, 1), opt)
		refusesWith(t, want, err)
	}
	_, err := optimize.AntPath(t.Context(), gridCosts(2, 1), 0, 4, optimize.AntOptions{})
	refusesWith(t, "to is 4", err)
}

func BenchmarkAntTourOf100(b *testing.B) {
	b.ReportAllocs()
	_, err := optimize.AntTour(b.Context(), gridCosts(10, 1), optimize.AntOptions{MaxEvals: int64(b.N)})
	require.NoError(b, err)
}

func ExampleAntTour() {
	cost := [][]float64{
		{0, 2, 9, 10},
		{1, 0, 6, 4},
		{15, 7, 0, 8},
		{6, 3, 12, 0},
	}
	res, err := optimize.AntTour(context.Background(), cost, optimize.AntOptions{MaxEvals: 500})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(res.X, res.F)
	// Output: [0 2 3 1] 21
}

func ExampleAntPath() {
	none := math.Inf(1)
	cost := [][]float64{
		{0, 1, 4, none},
		{none, 0, 1, 6},
		{none, none, 0, 1},
		{none, none, none, 0},
	}
	atMostOneStop := func(route []int) (sum float64) {
		if len(route) > 3 {
			return math.Inf(1)
		}
		for i, to := range route[1:] {
			sum += cost[route[i]][to]
		}
		return sum
	}
	res, err := optimize.AntPath(context.Background(), cost, 0, 3, optimize.AntOptions{Objective: atMostOneStop, MaxEvals: 500})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(res.X, res.F)
	// Output: [0 2 3] 5
}
