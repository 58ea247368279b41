package diagnostics

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/montecarlo/montecarlo/rng"
)

// The figures are compared with R's in package mcmc. These tests are of the parts.

func never() bool { return false }

func TestOrderingSortsAnyValues(t *testing.T) {
	r := rng.New(1)
	edges := []float64{0, math.Copysign(0, -1), math.Inf(1), math.Inf(-1), 5e-324, 1e-323, math.MaxFloat64, -math.MaxFloat64}
	for name, draw := range map[string]func() float64{
		"normal":    r.NormFloat64,
		"decades":   func() float64 { return math.Exp(200 * r.NormFloat64()) },
		"ties":      func() float64 { return float64(r.IntN(5)) },
		"last bits": func() float64 { return 1 + float64(r.IntN(1000))*0x1p-52 },
		"edges":     func() float64 { return edges[r.IntN(len(edges))] },
	} {
		for _, n := range []int{1, 33, 5000} {
			x := make([]float64, n)
			for i := range x {
				x[i] = draw()
			}
			var o ordering
			o.set([][]float64{x[:n/2], x[n/2:]}, never)
			require.True(t, slices.IsSorted(o.values), name)
			for i, place := range o.places {
				require.Equal(t, x[place], o.values[i], name)
			}
			assert.Len(t, slices.Compact(slices.Sorted(slices.Values(o.places))), n)
		}
	}
}

func autoregressive(n int, phi float64) []float64 {
	x := make([]float64, n)
	rng.New(2).FillNorm(x)
	for i := 1; i < n; i++ {
		x[i] += phi * x[i-1]
	}
	return x
}

func TestFarLagsOfLongRowsAgreeWithTheTransform(t *testing.T) {
	for _, phi := range []float64{0.98, 0.9995} {
		rows := [][]float64{centred(autoregressive(longestFFT+3, phi))}
		exact, c := autocovarianceByFFT(rows), autocovariance{rows: rows, halted: never}
		for lag := 0; lag < len(exact); lag += 1 + lag/20 {
			assert.InDelta(t, exact[lag], c.at(lag), 1e-3*exact[0], "lag %d", lag)
		}
		require.NotNil(t, c.coarse)
		n := len(exact)
		assert.InEpsilon(t, geyerTime(func(lag int) float64 { return exact[lag] / exact[0] }, n),
			geyerTime(func(lag int) float64 { return c.at(lag) / exact[0] }, n), 1e-3)
	}
}

func TestResetForgetsTheLastQuantity(t *testing.T) {
	a, b := [][]float64{autoregressive(500, 0.9)}, [][]float64{autoregressive(301, 0.2)}
	d := Of(a)
	d.ESSBulk()
	assert.Equal(t, Of(b).RHat(), d.Reset(b).RHat())
	assert.Equal(t, Of(b).ESSTail(), d.ESSTail())
}

func TestHaltingEndsTheWork(t *testing.T) {
	x := [][]float64{autoregressive(4*pollEvery, 0.9)}
	for _, after := range []int{0, 1, 50, 259} {
		polls := 0
		d := Draws{Halted: func() bool { polls++; return polls > after }}
		assert.True(t, math.IsNaN(d.Reset(x).RHat()+d.ESSBulk()+d.ESSTail()))
	}
}
