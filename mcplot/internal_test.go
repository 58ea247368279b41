package mcplot

import (
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/plot/plotter"
	"pgregory.net/rapid"

	"github.com/montecarlo/montecarlo/internal/stattest"
	"github.com/montecarlo/montecarlo/rng"
)

// enclosed is the shoelace formula, by which holes count as negative.
func enclosed(loops []plotter.XYs) (area float64) {
	for _, loop := range loops {
		for i, a := range loop {
			b := loop[(i+1)%len(loop)]
			area += (a.X*b.Y - b.X*a.Y) / 2
		}
	}
	return area
}

func TestRegionsHaveTheRightArea(t *testing.T) {
	const n = 50_000
	r, x, y := rng.New(1), make([]float64, n), make([]float64, n)
	areaOf := func(share float64) (float64, int) {
		s := newSurface(x, y, newBinning(x, 60), newBinning(y, 60))
		loops := s.contours(s.level(share))
		return enclosed(loops), len(loops)
	}
	// The ellipse that holds a share p has area −2π ln(1−p) √(1−ρ²).
	for _, rho := range []float64{0, 0.95} {
		thin := math.Sqrt(1 - rho*rho)
		for i := range x {
			x[i] = r.NormFloat64()
			y[i] = rho*x[i] + thin*r.NormFloat64()
		}
		for _, p := range []float64{0.68, 0.95} {
			got, _ := areaOf(p)
			assert.InEpsilon(t, -2*math.Pi*math.Log(1-p)*thin, got, 0.06, "a cell is a few percent of the width")
		}
	}
	// A ring of radius 5 and width 0.5, within one standard deviation.
	for i := range x {
		sin, cos := math.Sincos(2 * math.Pi * r.Float64())
		radius := 5 + 0.5*r.NormFloat64()
		x[i], y[i] = radius*cos, radius*sin
	}
	got, loops := areaOf(0.68)
	assert.InEpsilon(t, 10*math.Pi, got, 0.06)
	assert.Equal(t, 2, loops)
}

func TestRankHistograms(t *testing.T) {
	low, high := make([]float64, 100), make([]float64, 100)
	for i := range low {
		low[i], high[i] = float64(99-i), float64(100+i)
	}
	twos, zeros := slices.Repeat([]float64{2}, 10), make([]float64, 10)
	h := rankHistograms([][]float64{low, high})
	assert.InDeltaSlice(t, slices.Concat(twos, zeros, zeros, twos), slices.Concat(h...), 1e-12)

	h = rankHistograms([][]float64{{0, 0, 1}, {1, 0, 0, 0, 0, 1}})
	assert.InDeltaSlice(t, slices.Repeat([]float64{1}, 40), slices.Concat(h...), 1e-12, "ties")
}

func TestBinsHoldTheirDensity(t *testing.T) {
	x := make([]float64, 50_000)
	rng.New(2).FillExp(x)
	b := newBinning(x, 30)
	heights, outside := b.density(x)
	counts, probs := []int64{int64(outside)}, []float64{math.Exp(-b.hi)}
	for i, h := range heights {
		counts = append(counts, int64(math.Round(h*b.width()*float64(len(x)))))
		probs = append(probs, math.Exp(-b.centre(float64(i)-0.5))-math.Exp(-b.centre(float64(i)+0.5)))
	}
	stattest.ChiSquare(t, "bins", counts, probs)
}

func TestStretchesKeepEveryExtreme(t *testing.T) {
	y := make([]float64, 10_007)
	y[0], y[len(y)-1] = -3, 5
	_, outline := stretches(y, 400)
	_, _, lo, hi := plotter.XYRange(outline)
	assert.Equal(t, [2]float64{-3, 5}, [2]float64{lo, hi})
}

func TestTicksSayWhereTheyAre(t *testing.T) {
	stattest.Property(t, func(t *rapid.T) {
		width := rapid.Float64Range(1, 10).Draw(t, "width") * math.Pow10(rapid.IntRange(-280, 280).Draw(t, "scale"))
		lo := width * rapid.Float64Range(-1e9, 1e9).Draw(t, "offset")
		ticks := linearTicks{most: float64(rapid.IntRange(3, 7).Draw(t, "most"))}.Ticks(lo, lo+width)
		require.GreaterOrEqual(t, len(ticks), 2)
		for _, tick := range ticks {
			said, err := strconv.ParseFloat(strings.ReplaceAll(tick.Label, "−", "-"), 64)
			require.NoError(t, err)
			assert.InDelta(t, tick.Value, said, 1e-5*width)
		}
	})
}
