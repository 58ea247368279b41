package mcmc_test

import (
	"context"
	"fmt"
	"log"
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"gonum.org/v1/gonum/stat"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/mcmc"
	"github.com/montecarlo/montecarlo/rng"
)

// sinusoid is the posterior of the frequency of 60 noisy values of sin t, and of the
// log of their noise. Away from a narrow peak, the frequency has many low modes.
var sinusoid = func() montecarlo.GradFunc {
	y := make([]float64, 60)
	rng.New(5).FillNorm(y)
	return func(grad, x []float64) float64 {
		var squares, slope float64
		for i, noise := range y {
			t := float64(i) / 3
			sin, cos := math.Sincos(x[0] * t)
			e := math.Sin(t) + 0.01*noise - sin
			squares, slope = squares+e*e, slope+e*cos*t
		}
		precision, n := math.Exp(-2*x[1]), float64(len(y))
		grad[0], grad[1] = precision*slope-x[0], precision*squares-n
		return -precision*squares/2 - n*x[1] - x[0]*x[0]/2
	}
}()

// assertShareAtThePeak checks where chains are after a short warm-up.
func assertShareAtThePeak(t *testing.T, least float64, start []float64, opt mcmc.Options) {
	t.Helper()
	opt.Warmup, opt.Draws = 50, 1
	for _, target := range []montecarlo.Target{sinusoid, montecarlo.TargetFunc(sinusoid.LogProb)} {
		at := must(mcmc.Run(t.Context(), target, start, opt)).Derive(func(x []float64) float64 { return indicator(math.Abs(x[0]-1) < 0.02) })
		assert.GreaterOrEqual(t, stat.Mean(slices.Concat(at...), nil), least, "%T", target)
	}
}

// The start has the right frequency, but so much noise that other frequencies are
// about as likely. Scattering alone leaves about half of the chains among those.
func TestChainsThatAreScatteredBelowAGoodStartReturn(t *testing.T) {
	assertShareAtThePeak(t, 0.7, []float64{1, 1}, mcmc.Options{Chains: 40})
}

func TestSearchFindsThePeakFromAPoorStart(t *testing.T) {
	assertShareAtThePeak(t, 1, []float64{2, 0}, mcmc.Options{Chains: 2, Search: 100})
}

func ExampleOptions_search() {
	// A chain that begins in one of the lower modes would stay there.
	target := montecarlo.TargetFunc(func(x []float64) float64 { return 100*math.Cos(4*x[0]) - 20*x[0]*x[0] })
	result, err := mcmc.Run(context.Background(), target, []float64{1.5}, mcmc.Options{Search: 50})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.1f\n", math.Abs(result.Summary()[0].Mean.Value))
	// Output: 0.0
}
