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
	"gonum.org/v1/gonum/stat"
	"pgregory.net/rapid"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/internal/jobtest"
	"github.com/montecarlo/montecarlo/internal/stattest"
	"github.com/montecarlo/montecarlo/internal/testfunc"
	"github.com/montecarlo/montecarlo/optimize"
	"github.com/montecarlo/montecarlo/rng"
)

var differenceMethods = []optimize.NoisyMethod{optimize.KieferWolfowitz{}, &optimize.SPSA{}, optimize.RandomDirections{}}

// bowlGradient is the gradient of a scenario of testfunc.NoisyBowl(d, 1).
func bowlGradient(grad, x []float64, r *rng.Rand) {
	for i := range grad {
		grad[i] = 2 * (x[i] - math.Sin(float64(i+1)) - r.NormFloat64())
	}
}

func TestMinimizeNoisyContracts(t *testing.T) {
	p := testfunc.NoisyBowl(3, 1)
	for name, opt := range map[string]optimize.NoisyOptions{
		"Auto":             {},
		"KieferWolfowitz":  {Method: optimize.KieferWolfowitz{}, Batch: 2, IndependentNoise: true},
		"RandomDirections": {Method: optimize.RandomDirections{}, Batch: 4, Gain: optimize.PowerDecay{}, Width: optimize.LogarithmicDecay{}},
		"RobbinsMonro":     {Batch: 5},
	} {
		t.Run(name, func(t *testing.T) {
			keepsPromises(t, func(ctx context.Context, s jobtest.Setup) (jobtest.Outcome, error) {
				if name == "RobbinsMonro" {
					opt.Method = optimize.RobbinsMonro{Gradient: func(g, x []float64, r *rng.Rand) { bowlGradient(g, x, r); g[0] += evaluated(s) }}
				}
				opt.MaxEvals, opt.Seed, opt.Workers, opt.Progress = 2000*int64(s.Scale), s.Seed, s.Workers, s.Progress
				res, err := optimize.MinimizeNoisy(ctx, func(x []float64, r *rng.Rand) float64 { return evaluated(s) + p.F(x, r) }, p.Box, opt)
				return jobtest.Outcome{Bits: fmt.Sprintf("%x %x %x", res.X, res.F.Value, res.F.StdErr), Evals: res.Evals, Stop: res.Stop}, err
			})
		})
	}
	t.Run("FindRoot", func(t *testing.T) {
		keepsPromises(t, func(ctx context.Context, s jobtest.Setup) (jobtest.Outcome, error) {
			res, err := optimize.FindRoot(ctx, func(g, x []float64, r *rng.Rand) { bowlGradient(g, x, r); g[0] += evaluated(s) }, p.Box,
				optimize.RootOptions{Batch: 3, MaxEvals: 2000 * int64(s.Scale), Seed: s.Seed, Workers: s.Workers, Progress: s.Progress})
			return jobtest.Outcome{Bits: fmt.Sprintf("%x %#v", res.X, res.Residual), Evals: res.Evals, Stop: res.Stop}, err
		})
	})
}

func TestMinimizeNoisyFindsTheImportanceParameter(t *testing.T) {
	p, opt := testfunc.RippleMoment(), optimize.NoisyOptions{Method: optimize.KieferWolfowitz{}, Start: []float64{0.25}, MaxEvals: 200_000}
	if testing.Short() {
		t.Skip("takes a large budget")
	}
	res, err := optimize.MinimizeNoisy(t.Context(), p.F, p.Box, opt)
	require.NoError(t, err)
	assert.InDelta(t, p.ArgMin[0], res.X[0], 0.01)
	stattest.Near(t, "second moment", res.F.Value, p.Min, res.F.StdErr)
}

// oneGradient returns the estimate of the gradient at 0 that a first step of gain 1 reveals.
func oneGradient(t *testing.T, f func([]float64, *rng.Rand) float64, dim int, opt optimize.NoisyOptions) []float64 {
	t.Helper()
	opt.Gain = optimize.SequenceFunc(func(k int64) float64 { return float64(1 / k) })
	opt.Width, opt.NoAveraging, opt.MaxEvals = optimize.PowerDecay{Scale: 0.1}, true, int64(2*dim*max(opt.Batch, 1)+2)
	res, err := optimize.MinimizeNoisy(t.Context(), f, montecarlo.Cube(dim, -1e6, 1e6), opt)
	require.NoError(t, err)
	for i := range res.X {
		res.X[i] *= -1
	}
	return res.X
}

func TestCommonRandomNumbersCutTheGradientsVariance(t *testing.T) {
	// For (x − Z)² at 0 the common difference is −2Z, of variance 4. An independent
	// one has variance 2·Var(c − Z)²/(2c)² = (2 + 4c²)/(2c²), which is 102 at c = 0.1.
	f := func(x []float64, r *rng.Rand) float64 { return math.Pow(x[0]-r.NormFloat64(), 2) }
	for _, c := range []struct {
		opt  optimize.NoisyOptions
		want float64
	}{{optimize.NoisyOptions{}, 4}, {optimize.NoisyOptions{IndependentNoise: true}, 102}, {optimize.NoisyOptions{Batch: 4}, 1}} {
		for _, c.opt.Method = range differenceMethods {
			squares := make([]float64, 500)
			for seed := range squares {
				c.opt.Seed = uint64(seed)
				squares[seed] = math.Pow(oneGradient(t, f, 1, c.opt)[0], 2)
			}
			stattest.Mean(t, fmt.Sprintf("variance with %#v", c.opt), squares, c.want)
		}
	}
}

func TestGradientEstimatesAreUnbiased(t *testing.T) {
	f := func(x []float64, r *rng.Rand) float64 { return x[0] + (r.ExpFloat64()-4)*x[1] + x[2]*x[2] }
	for i, share := range []float64{1, 1, 1.0 / 3} {
		var draws [3][]float64
		for seed := range uint64(500) {
			for j, g := range oneGradient(t, f, 3, optimize.NoisyOptions{Method: differenceMethods[i], Seed: seed}) {
				draws[j] = append(draws[j], g)
			}
		}
		for j, want := range []float64{1, -3, 0} {
			mean, sd := stat.MeanStdDev(draws[j], nil)
			stattest.Near(t, fmt.Sprintf("%T, coordinate %d", differenceMethods[i], j), mean, share*want, sd/math.Sqrt(500)+1e-12)
		}
	}
}

func TestMinimizeNoisyCalibratesItself(t *testing.T) {
	const budget = 20_000
	for _, method := range append(differenceMethods, optimize.RobbinsMonro{}) {
		for _, c := range []struct{ scale, side float64 }{{1, 5}, {1e4, 1e6}, {1e-8, math.Inf(1)}, {1e-200, 5}, {1e200, 5}} {
			p, opt := testfunc.NoisyBowl(2, 1), optimize.NoisyOptions{Method: method, Start: []float64{4, -4}, MaxEvals: budget}
			if _, given := method.(optimize.RobbinsMonro); given {
				opt.Method = optimize.RobbinsMonro{Gradient: func(g, x []float64, r *rng.Rand) {
					bowlGradient(g, x, r)
					g[0], g[1] = c.scale*g[0], c.scale*g[1]
				}}
			}
			res, err := optimize.MinimizeNoisy(t.Context(), func(x []float64, r *rng.Rand) float64 { return c.scale * p.F(x, r) }, montecarlo.Cube(2, -c.side, c.side), opt)
			require.NoError(t, err)
			what := fmt.Sprintf("%T at %+v", method, c)
			// A scenario tells each coordinate to ±1 for four calls, and two thirds
			// of them are averaged. Allow half as much again for the calibration.
			for i, x := range res.X {
				stattest.Near(t, what, x, p.ArgMin[i], 1.5/math.Sqrt(budget/6))
			}
			stattest.Near(t, what, res.F.Value/c.scale, p.Min, res.F.StdErr/c.scale)
			if testing.Short() {
				break
			}
		}
	}
}

func TestMinimizeNoisyOnHarderShapes(t *testing.T) {
	if testing.Short() {
		t.Skip("takes large budgets")
	}
	added := func(f func([]float64) float64) func([]float64, *rng.Rand) float64 {
		return func(x []float64, r *rng.Rand) float64 { return f(x) + r.NormFloat64() }
	}
	far := func(x []float64, r *rng.Rand) float64 { return math.Pow(x[0]-1e6-r.NormFloat64(), 2) }
	// Each tolerance is over five times the root mean square error of many seeds.
	for tolerance, p := range map[float64]testfunc.Noisy{
		5:    testfunc.Newsvendor(),
		0.3:  testfunc.Stockout(),
		0.1:  testfunc.NoisyBowl(10, 1e4),
		1e-6: {Name: "booth", F: added(testfunc.Booth), Box: montecarlo.Cube(2, -10, 10), ArgMin: []float64{1, 3}},
		0.05: {Name: "rosenbrock", F: added(testfunc.Rosenbrock), Box: montecarlo.Cube(2, -10, 10), ArgMin: []float64{1, 1}},
		0.04: {Name: "far", F: far, Box: montecarlo.Cube(1, 0, math.Inf(1)), Start: []float64{0}, ArgMin: []float64{1e6}},
	} {
		res, err := optimize.MinimizeNoisy(t.Context(), p.F, p.Box, optimize.NoisyOptions{Start: p.Start})
		require.NoError(t, err)
		assert.InDeltaSlice(t, p.ArgMin, res.X, tolerance, p.Name)
	}
}

func TestMinimizeNoisyIntervalsCover(t *testing.T) {
	p, covered := testfunc.Newsvendor(), int64(0)
	runs := int64(200)
	if testing.Short() {
		runs = 20
	}
	for seed := range runs {
		res, err := optimize.MinimizeNoisy(t.Context(), p.F, p.Box, optimize.NoisyOptions{MaxEvals: 2000, Seed: uint64(seed)})
		require.NoError(t, err)
		if lo, hi := res.F.Interval(0.9); lo <= testfunc.NewsvendorMean(res.X[0]) && testfunc.NewsvendorMean(res.X[0]) <= hi {
			covered++
		}
	}
	stattest.Proportion(t, "90% intervals that cover", covered, runs, 0.9)
}

func TestMinimizeNoisyKeepsToTheBoxAndBudget(t *testing.T) {
	stattest.Property(t, func(t *rapid.T) {
		var box montecarlo.Box
		for range rapid.IntRange(1, 4).Draw(t, "dim") {
			lo := rapid.Float64Range(-1e3, 1e3).Draw(t, "lower")
			side := rapid.SampledFrom([]float64{0, 1e-300, 1e-9, 1, 1e9, math.Inf(1)}).Draw(t, "side")
			box.Lower, box.Upper = append(box.Lower, lo), append(box.Upper, lo+side)
		}
		opt := optimize.NoisyOptions{
			Method: rapid.SampledFrom(differenceMethods).Draw(t, "method"), Start: box.Lower,
			Gain:     rapid.SampledFrom([]optimize.Sequence{nil, optimize.PowerDecay{Scale: 1e300}}).Draw(t, "gain"),
			Width:    rapid.SampledFrom([]optimize.Sequence{nil, optimize.GeometricDecay{Scale: 1e6, Factor: 1e-9}}).Draw(t, "width"),
			MaxEvals: rapid.Int64Range(10, 600).Draw(t, "budget"), Seed: rapid.Uint64().Draw(t, "seed"),
		}
		calls := int64(0)
		res, err := optimize.MinimizeNoisy(context.Background(), func(x []float64, r *rng.Rand) float64 {
			if calls++; !box.Contains(x) || math.IsInf(slices.Max(x), 0) {
				t.Fatalf("called at %v", x)
			}
			y := r.Float64() - math.Atan(x[0]) + math.Sin(x[len(x)-1])
			x[0] = math.NaN() // which must do no harm
			return y
		}, box, opt)
		require.NoError(t, err)
		require.True(t, box.Contains(res.X), "%v", res.X)
		require.Equal(t, []int64{opt.MaxEvals, opt.MaxEvals}, []int64{calls, res.Evals})
	})
}

func TestMinimizeNoisyOnAwkwardFunctions(t *testing.T) {
	solve := func(start float64, f func(x float64, r *rng.Rand) float64) (optimize.NoisyResult, error) {
		return optimize.MinimizeNoisy(t.Context(), func(x []float64, r *rng.Rand) float64 { return f(x[0], r) },
			montecarlo.Cube(1, 0, 10), optimize.NoisyOptions{Start: []float64{start}, MaxEvals: 4000})
	}
	res, err := solve(3, func(_ float64, r *rng.Rand) float64 { return r.Float64() })
	require.NoError(t, err)
	assert.True(t, res.Warnings.Has(montecarlo.WarnNoVariation), "flat")

	res, err = solve(3, func(x float64, r *rng.Rand) float64 { return x * r.Float64() })
	require.NoError(t, err)
	assert.Equal(t, []float64{0}, res.X, "a minimum on a face")

	for _, v := range []float64{math.Inf(1), math.NaN()} {
		for centre, want := range map[float64]float64{2: 2, 7: 5} {
			res, err = solve(9, func(x float64, r *rng.Rand) float64 {
				if x > 5 {
					return v
				}
				return math.Pow(x-centre-0.1*r.NormFloat64(), 2)
			})
			require.NoError(t, err)
			assert.InDelta(t, want, res.X[0], 0.05)
			assert.Positive(t, res.Infeasible)
			assert.Equal(t, centre > 5, res.Warnings.Has(montecarlo.WarnNotFinite), "%v", res)
		}
	}
	for _, v := range []float64{math.Inf(1), math.NaN(), math.Inf(-1)} {
		res, err = solve(3, func(float64, *rng.Rand) float64 { return v })
		require.ErrorIs(t, err, montecarlo.ErrNotFinite)
		assert.True(t, math.IsNaN(res.F.Value))
	}

	p := testfunc.NoisyBowl(2, 1)
	res, err = optimize.MinimizeNoisy(t.Context(), p.F, p.Box, optimize.NoisyOptions{Start: []float64{4, 4}, Gain: optimize.PowerDecay{Scale: 0.02}, MaxEvals: 4000})
	require.NoError(t, err)
	assert.Contains(t, res.String(), "still moving", "too small a gain")
}

func TestNoisyJobsRefuseBadInput(t *testing.T) {
	p := testfunc.NoisyBowl(2, 1)
	for want, opt := range map[string]optimize.NoisyOptions{
		"Method":                {Method: (*optimize.SPSA)(nil)},
		"RobbinsMonro.Gradient": {Method: optimize.RobbinsMonro{}},
		"Start[1]":              {Start: []float64{0, 6}},
		"Batch is -1":           {Batch: -1},
		"Batch is 1000000000":   {Batch: 1e9},
		"MaxEvals is 3":         {MaxEvals: 3},
		"Gain is a nil":         {Gain: optimize.SequenceFunc(nil)},
		"PowerDecay.Offset":     {Gain: optimize.PowerDecay{Offset: -1}},
		"GeometricDecay.Factor": {Width: optimize.GeometricDecay{Factor: 2}},
		"Width.At(3) is -1":     {Width: optimize.SequenceFunc(func(k int64) float64 { return float64(2 - k) })},
		"Gain.At(1) is NaN":     {Gain: optimize.SequenceFunc(func(int64) float64 { return math.NaN() })},
	} {
		_, err := optimize.MinimizeNoisy(t.Context(), p.F, p.Box, opt)
		refusesWith(t, want, err)
	}
	_, err := optimize.MinimizeNoisy(t.Context(), nil, p.Box, optimize.NoisyOptions{})
	refusesWith(t, "the function", err)
	_, err = optimize.FindRoot(t.Context(), nil, p.Box, optimize.RootOptions{})
	refusesWith(t, "the function", err)
	_, err = optimize.FindRoot(t.Context(), bowlGradient, montecarlo.Cube(1, 0, math.Inf(1)), optimize.RootOptions{})
	refusesWith(t, "Start is needed", err)
}

func TestSequences(t *testing.T) {
	assert.InDelta(t, 3.0/4, optimize.PowerDecay{Scale: 3, Exponent: 0.5, Offset: 7}.At(9), 1e-15)
	assert.InDelta(t, 3/math.Ln2/math.Ln2, optimize.LogarithmicDecay{Scale: 3, Exponent: 2}.At(1), 1e-14)
	assert.InDelta(t, 3.0/4, optimize.GeometricDecay{Scale: 3, Factor: 0.5}.At(3), 1e-15)
}

// With the gain 1/k, the steps for x − Z compute the mean of the draws.
func TestFindRootIsRobbinsMonro(t *testing.T) {
	var draws []float64
	res, err := optimize.FindRoot(t.Context(), func(dst, x []float64, r *rng.Rand) {
		draws = append(draws, r.ExpFloat64())
		dst[0] = x[0] - draws[len(draws)-1]
	}, montecarlo.Cube(1, 0, 100), optimize.RootOptions{Gain: optimize.PowerDecay{}, NoAveraging: true, MaxEvals: 1000})
	require.NoError(t, err)
	assert.InDelta(t, stat.Mean(draws[:950], nil), res.X[0], 1e-12)
	assert.InDelta(t, res.X[0]-stat.Mean(draws[950:], nil), res.Residual[0].Value, 1e-12)
}

func TestFindRootWarnsWhenItHasNone(t *testing.T) {
	for name, c := range map[string]struct {
		g     func(x, z float64) float64
		warns bool
	}{
		"a root":     {func(x, z float64) float64 { return x*x*x - 2 + z }, false},
		"noise-free": {func(x, _ float64) float64 { return x*x*x - 2 }, false},
		"falling":    {func(x, z float64) float64 { return 1 - x + z }, true},
		"no root":    {func(x, _ float64) float64 { return math.Exp(20*x) + 1 }, true},
	} {
		res, err := optimize.FindRoot(t.Context(), func(dst, x []float64, r *rng.Rand) { dst[0] = c.g(x[0], r.NormFloat64()) },
			montecarlo.Cube(1, -3, 9), optimize.RootOptions{MaxEvals: 5000})
		require.NoError(t, err)
		assert.Equal(t, c.warns, res.Warnings.Has(montecarlo.WarnNotConverged), "%s: %v", name, res)
	}
}

// Random directions also serve a function that has no noise but many local
// minima, if the gains die away neither too soon nor too late.
func ExampleRandomDirections() {
	f := func(x []float64, _ *rng.Rand) float64 { return testfunc.Rugged(x) }
	reliable := func(gain, width optimize.Sequence) bool {
		arrivals := 0
		for seed := range uint64(40) {
			res, err := optimize.MinimizeNoisy(context.Background(), f, montecarlo.Cube(2, -1, 1), optimize.NoisyOptions{
				Method: optimize.RandomDirections{}, Start: []float64{0.65, 0.8},
				Gain: gain, Width: width, NoAveraging: true, MaxEvals: 600, Seed: seed,
			})
			if err != nil {
				log.Fatal(err)
			}
			if res.F.Value < 0.01 {
				arrivals++
			}
		}
		return arrivals >= 38
	}
	fmt.Println("gain and width, with L = ln(1+k): do nearly all runs reach the minimum?")
	fmt.Println("1/L, L^−0.1:         ", reliable(optimize.LogarithmicDecay{}, optimize.LogarithmicDecay{Exponent: 0.1}))
	fmt.Println("1/(100L), 1/(100L):  ", reliable(optimize.LogarithmicDecay{Scale: 0.01}, optimize.LogarithmicDecay{Scale: 0.01}))
	fmt.Println("1/(1+k), (1+k)^−0.5: ", reliable(optimize.PowerDecay{Offset: 1}, optimize.PowerDecay{Offset: 1, Exponent: 0.5}))
	fmt.Println("1/(1+k), (1+k)^−0.1: ", reliable(optimize.PowerDecay{Offset: 1}, optimize.PowerDecay{Offset: 1, Exponent: 0.1}))
	// Output:
	// gain and width, with L = ln(1+k): do nearly all runs reach the minimum?
	// 1/L, L^−0.1:          false
	// 1/(100L), 1/(100L):   false
	// 1/(1+k), (1+k)^−0.5:  true
	// 1/(1+k), (1+k)^−0.1:  true
}

func BenchmarkMinimizeNoisyEvaluation(b *testing.B) {
	p := testfunc.NoisyBowl(2, 1)
	b.ReportAllocs()
	_, err := optimize.MinimizeNoisy(b.Context(), p.F, p.Box, optimize.NoisyOptions{MaxEvals: int64(b.N) + 10})
	require.NoError(b, err)
}

// The best rate λ for an importance sampler is the one that minimizes the second
// moment of its estimate, which can itself only be estimated.
func ExampleMinimizeNoisy() {
	secondMoment := func(lambda []float64, r *rng.Rand) float64 {
		rho := math.Hypot(200*r.Float64()-100, 200*r.Float64()-100)
		ripple := math.Exp(-rho/4) * (math.Sin(2*rho) + 1)
		density := lambda[0] * math.Exp(-lambda[0]*rho) / (2 * math.Pi * rho)
		return 200 * 200 * ripple * ripple / density
	}
	res, err := optimize.MinimizeNoisy(context.Background(), secondMoment, montecarlo.Cube(1, 0.01, 0.5), optimize.NoisyOptions{Start: []float64{0.25}})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("λ is within 0.01 of 0.1244:", math.Abs(res.X[0]-0.1244) < 0.01)
	// Output: λ is within 0.01 of 0.1244: true
}

func ExampleKieferWolfowitz() {
	miss := func(x []float64, r *rng.Rand) float64 { return math.Abs(x[0] - 2 - r.NormFloat64()) }
	res, err := optimize.MinimizeNoisy(context.Background(), miss, montecarlo.Cube(1, -10, 10), optimize.NoisyOptions{
		Method: optimize.KieferWolfowitz{}, MaxEvals: 40_000,
		Gain: optimize.PowerDecay{Exponent: 0.7}, Width: optimize.PowerDecay{Exponent: 1.0 / 6},
	})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.1f\n", res.X)
	// Output: [2.0]
}

func ExampleSPSA() {
	f := func(x []float64, r *rng.Rand) float64 {
		sum := 0.0
		for _, v := range x {
			sum += (v - 1) * (v - 1)
		}
		return sum * r.ExpFloat64()
	}
	res, err := optimize.MinimizeNoisy(context.Background(), f, montecarlo.Cube(20, -5, 5), optimize.NoisyOptions{Method: optimize.SPSA{}, MaxEvals: 20_000})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("all from %.1f to %.1f\n", slices.Min(res.X), slices.Max(res.X))
	// Output: all from 1.0 to 1.0
}

func ExampleRobbinsMonro() {
	loss := func(x []float64, r *rng.Rand) float64 { return math.Pow(x[0]-r.ExpFloat64(), 2) }
	gradient := func(grad, x []float64, r *rng.Rand) { grad[0] = 2 * (x[0] - r.ExpFloat64()) }
	res, err := optimize.MinimizeNoisy(context.Background(), loss, montecarlo.Cube(1, 0, 10),
		optimize.NoisyOptions{Method: optimize.RobbinsMonro{Gradient: gradient}, MaxEvals: 20_000})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.1f\n", res.X)
	// Output: [1.0]
}

// Find the dose to which 90% of patients respond, from one yes or no at a time.
func ExampleFindRoot() {
	excess := func(dst, dose []float64, r *rng.Rand) {
		if dst[0] = -0.9; dose[0] > r.ExpFloat64() {
			dst[0]++
		}
	}
	res, err := optimize.FindRoot(context.Background(), excess, montecarlo.Cube(1, 0, 10), optimize.RootOptions{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.1f; ln 10 is %.1f\n", res.X[0], math.Ln10)
	// Output: 2.3; ln 10 is 2.3
}
