package local

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"

	"github.com/montecarlo/montecarlo/internal/numeric"
	"github.com/montecarlo/montecarlo/rng"
)

// The Karush–Kuhn–Tucker conditions prove that a point solves a convex program.
func TestQuadraticProgramMeetsTheKKTConditions(t *testing.T) {
	r := rng.New(1)
	for range 300 {
		n, rows := 1+r.IntN(8), 2+r.IntN(20)
		q, root, g, inside := newQuadraticProgram(n, rows), make([]float64, n*n), make([]float64, n), make([]float64, n)
		r.FillNorm(g)
		r.FillNorm(inside)
		for i := range n {
			r.FillNorm(root[i*n+i : (i+1)*n])
			root[i*n+i] = 0.5 + r.Float64()
		}
		for i, row := range q.a {
			r.FillNorm(row)
			q.b[i] = numeric.Dot(row, inside) + r.ExpFloat64()
		}
		if r.IntN(2) == 0 { // an equality
			floats.ScaleTo(q.a[1], -1, q.a[0])
			q.b[0] = numeric.Dot(q.a[0], inside)
			q.b[1] = -q.b[0]
		}
		require.True(t, q.solve(root, g))
		gradient := slices.Clone(g)
		for i := range n {
			row := root[i*n : (i+1)*n]
			floats.AddScaled(gradient, numeric.Dot(row, q.p), row)
		}
		for i, row := range q.a {
			slack := q.b[i] - numeric.Dot(row, q.p)
			require.Greater(t, slack, -1e-9)
			require.Greater(t, q.multipliers[i], -1e-9)
			require.InDelta(t, 0, slack*q.multipliers[i], 1e-8)
			floats.AddScaled(gradient, q.multipliers[i], row)
		}
		require.Less(t, floats.Norm(gradient, 2), 1e-8)

		floats.ScaleTo(q.a[1], -1, q.a[0])
		q.b[1] = -q.b[0] - 1
		require.False(t, q.solve(root, g), "rows that contradict each other")
	}
}
