package smc_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/internal/stattest"
	"github.com/montecarlo/montecarlo/mcmc"
	"github.com/montecarlo/montecarlo/rng"
	"github.com/montecarlo/montecarlo/smc"
)

// linearModel is x' = a·x + N(0, q²), y = x' + N(0, s²), from x ~ N(0, 1).
type linearModel struct{ a, q, s float64 }

func (m linearModel) simulate(seed uint64, n int) []float64 {
	r := rng.New(seed)
	x, ys := r.NormFloat64(), make([]float64, n)
	for t := range ys {
		x = m.a*x + m.q*r.NormFloat64()
		ys[t] = x + m.s*r.NormFloat64()
	}
	return ys
}

// kalman returns the exact answers after the last observation. NaN is a missing one.
func (m linearModel) kalman(ys []float64) (mean, deviation, logLike float64) {
	variance := 1.0
	for _, y := range ys {
		mean, variance = m.a*mean, m.a*m.a*variance+m.q*m.q
		if !math.IsNaN(y) {
			total := variance + m.s*m.s
			logLike += logNormal(y, mean, math.Sqrt(total))
			mean, variance = mean+variance/total*(y-mean), variance*m.s*m.s/total
		}
	}
	return mean, math.Sqrt(variance), logLike
}

func (m linearModel) bootstrap() smc.StateSpace[float64, float64] {
	peak := logNormal(0, 0, m.s)
	return smc.StateSpace[float64, float64]{
		Initial: func(r *rng.Rand, x []float64) { r.FillNorm(x) },
		Transition: func(r *rng.Rand, _ int, x []float64) {
			for i := range x {
				x[i] = m.a*x[i] + m.q*r.NormFloat64()
			}
		},
		LogLike: func(dst []float64, _ int, x []float64, y float64) {
			for i := range x {
				z := (y - x[i]) / m.s
				dst[i] = peak - z*z/2
			}
		},
	}
}

// guided proposes from the state's exact distribution given the last one and y.
func (m linearModel) guided() smc.StateSpace[float64, float64] {
	model, total := m.bootstrap(), math.Hypot(m.q, m.s)
	model.LogLike = nil
	model.Propose = func(r *rng.Rand, dst []float64, _ int, x []float64, y float64) {
		for i := range x {
			ahead := m.a * x[i]
			dst[i] = logNormal(y, ahead, total)
			x[i] = ahead + m.q*m.q/(total*total)*(y-ahead) + m.q*m.s/total*r.NormFloat64()
		}
	}
	return model
}

func itself(x float64) float64 { return x }

func feed[S any](t *testing.T, f *smc.Filter[S, float64], ys []float64) {
	t.Helper()
	for _, y := range ys {
		if math.IsNaN(y) {
			require.NoError(t, f.Skip())
		} else if err := f.Step(y); err != nil {
			t.Fatal(err)
		}
	}
}

// The likelihood, and any mean times the likelihood, are unbiased with however few particles.
func TestFilterIsUnbiased(t *testing.T) {
	m := linearModel{0.8, 0.7, 0.9}
	ys := m.simulate(1, 8)
	ys[3] = math.NaN()
	mean, _, logLike := m.kalman(ys)
	runs := 4000
	if testing.Short() {
		runs = 500
	}
	for _, model := range []smc.StateSpace[float64, float64]{m.bootstrap(), m.guided()} {
		for _, scheme := range []smc.Resampling{smc.Systematic, smc.Stratified, smc.Residual} {
			for _, below := range []float64{0, 1} {
				f := must(smc.NewFilter(model, rng.New(2), smc.FilterOptions{Particles: 12, Resampling: scheme, ResampleBelow: below}))
				ratios, means := make([]float64, runs), make([]float64, runs)
				for k := range ratios {
					f.Reset()
					feed(t, f, ys)
					ratios[k] = math.Exp(f.LogLikelihood() - logLike)
					means[k] = ratios[k] * f.Mean(itself)
				}
				stattest.Mean(t, "likelihood over Kalman's", ratios, 1)
				stattest.Mean(t, "mean", means, mean)
			}
		}
	}
}

func TestFilterFollowsKalman(t *testing.T) {
	const z90 = 1.2815515655446004
	r := rng.New(3)
	for k := range 6 {
		m := linearModel{2*r.Float64() - 1, 0.5 + r.Float64(), 0.5 + r.Float64()}
		ys := m.simulate(r.Uint64(), 30)
		f := must(smc.NewFilter(m.bootstrap(), r, smc.FilterOptions{Particles: 5000, Resampling: smc.Resampling(k % 3)}))
		for n := range ys {
			require.NoError(t, f.Step(ys[n]))
			mean, deviation, _ := m.kalman(ys[:n+1])
			stdErr := 2 * deviation / math.Sqrt(f.ESS()) // twice, for the noise of earlier steps
			stattest.Near(t, "mean", f.Mean(itself), mean, stdErr)
			stattest.Near(t, "deviation", f.StdDev(itself), deviation, stdErr)
			stattest.Near(t, "quantile", f.Quantile(itself, 0.9), mean+z90*deviation, 1.7*stdErr)
		}
		assert.Empty(t, f.Warnings())
		assert.Equal(t, 30, f.Steps())
	}
}

func TestFilterWarnsOfCollapseUnlessGuided(t *testing.T) {
	m := linearModel{0.9, 1, 0.003}
	ys := m.simulate(4, 40)
	blind := must(smc.NewFilter(m.bootstrap(), rng.New(1), smc.FilterOptions{}))
	feed(t, blind, ys)
	assert.True(t, blind.Warnings().Has(montecarlo.WarnDegenerateWeights))
	assert.Contains(t, blind.String(), "warning: degenerate weights")
	blind.Reset()
	assert.Empty(t, blind.Warnings())

	guided := must(smc.NewFilter(m.guided(), rng.New(1), smc.FilterOptions{}))
	feed(t, guided, ys)
	assert.Empty(t, guided.Warnings())
	_, _, logLike := m.kalman(ys)
	stattest.Near(t, "log likelihood", guided.LogLikelihood(), logLike, 0.05) // of the first step, 1/√ESS
}

func TestFilterDoesNotAllocate(t *testing.T) {
	for scheme := range smc.Residual + 1 {
		f := must(smc.NewFilter(linearModel{0.9, 1, 0.3}.bootstrap(), rng.New(1), smc.FilterOptions{Resampling: scheme}))
		assert.Zero(t, testing.AllocsPerRun(20, func() {
			if f.Step(f.Mean(itself)+f.StdDev(itself)+f.Quantile(itself, 0.1)) != nil || f.Skip() != nil {
				t.Fail()
			}
		}))
	}
}

func TestFilterSurvivesAFailedStep(t *testing.T) {
	model := linearModel{0.9, 1, 1}.bootstrap()
	for y, want := range map[float64]error{math.Inf(1): smc.ErrZeroLikelihood, math.NaN(): montecarlo.ErrNotFinite} {
		f := must(smc.NewFilter(model, rng.New(1), smc.FilterOptions{ResampleBelow: 1}))
		require.NoError(t, f.Step(1))
		before := f.Mean(itself)
		err := f.Step(y)
		require.ErrorIs(t, err, want)
		assert.ErrorContains(t, err, "observation 1")
		assert.Equal(t, before, f.Mean(itself))
		feed(t, f, []float64{math.NaN(), 0.5})
		assert.False(t, f.LogLikelihood() > math.Inf(-1))
	}
	assert.Equal(t, math.Inf(-1), must(model.LogLikelihood(rng.New(1), []float64{0, math.Inf(1), 0}, smc.FilterOptions{})))
	_, err := model.LogLikelihood(rng.New(1), []float64{math.NaN()}, smc.FilterOptions{})
	assert.ErrorIs(t, err, montecarlo.ErrNotFinite)
}

func TestFilterIgnoresImpossibleParticles(t *testing.T) {
	model := linearModel{0, 1, 1}.bootstrap()
	model.LogLike = func(dst []float64, _ int, x []float64, _ float64) {
		for i := range x {
			dst[i] = math.Log(max(x[i], 0))
		}
	}
	f := must(smc.NewFilter(model, rng.New(1), smc.FilterOptions{}))
	require.NoError(t, f.Step(0))
	stattest.Near(t, "mean log of a Rayleigh", f.Mean(math.Log), (math.Ln2-0.5772156649)/2, 0.65/math.Sqrt(f.ESS()))
	assert.Positive(t, f.Quantile(itself, 0))
	assert.Greater(t, f.Quantile(itself, 1), 2.0)
	assert.True(t, math.IsNaN(f.Quantile(itself, 1.1)))
}

func TestFilterCopiesStatesThatHoldSlices(t *testing.T) {
	type state struct{ x []float64 }
	m := linearModel{0.9, 1, 0.5}
	plain, ys := m.bootstrap(), m.simulate(5, 20)
	model := smc.StateSpace[state, float64]{
		Initial: func(r *rng.Rand, x []state) {
			for i := range x {
				x[i].x = []float64{r.NormFloat64()}
			}
		},
		Propose: func(r *rng.Rand, dst []float64, t int, x []state, y float64) {
			for i, s := range x {
				plain.Transition(r, t, s.x)
				plain.LogLike(dst[i:], t, s.x, y)
			}
		},
	}
	_, err := smc.NewFilter(model, rng.New(1), smc.FilterOptions{})
	require.ErrorContains(t, err, "needs Copy")
	model.Copy = func(dst, src *state) { dst.x = append(dst.x[:0], src.x...) }
	assert.Equal(t, must(plain.LogLikelihood(rng.New(1), ys, smc.FilterOptions{})), must(model.LogLikelihood(rng.New(1), ys, smc.FilterOptions{})))
	assert.ErrorIs(t, must(smc.NewFilter(model, rng.New(1), smc.FilterOptions{})).Skip(), montecarlo.ErrInvalid)
}

func TestFilterRefusals(t *testing.T) {
	good := linearModel{0.9, 1, 1}.bootstrap()
	for _, opt := range []smc.FilterOptions{{Particles: -1}, {Particles: 1 << 30}, {Resampling: 3}, {ResampleBelow: 2}, {ResampleBelow: math.NaN()}} {
		_, err := smc.NewFilter(good, rng.New(1), opt)
		assert.ErrorIs(t, err, montecarlo.ErrInvalid)
	}
	for _, model := range []smc.StateSpace[float64, float64]{{}, {Initial: good.Initial, LogLike: good.LogLike}} {
		_, err := smc.NewFilter(model, rng.New(1), smc.FilterOptions{})
		assert.ErrorIs(t, err, montecarlo.ErrInvalid)
	}
	_, err := smc.NewFilter(good, nil, smc.FilterOptions{})
	assert.ErrorIs(t, err, montecarlo.ErrInvalid)
}

func TestParticleMCMCFindsTheExactPosterior(t *testing.T) {
	ys := linearModel{0.6, 1, 1}.simulate(6, 20)
	var total, sum float64
	for a := -0.9995; a < 1; a += 0.001 {
		_, _, logLike := linearModel{a, 1, 1}.kalman(ys)
		total, sum = total+math.Exp(logLike), sum+a*math.Exp(logLike)
	}
	target := mcmc.NoisyFunc(func(r *rng.Rand, x []float64) float64 {
		return must(linearModel{x[0], 1, 1}.bootstrap().LogLikelihood(r, ys, smc.FilterOptions{Particles: 32}))
	})
	opt := mcmc.Options{Bounds: montecarlo.Cube(1, -1, 1), Warmup: 200, Draws: 2000}
	if testing.Short() {
		opt.Draws = 200
	}
	one := must(mcmc.Run(t.Context(), target, []float64{0}, opt))
	mean := one.Summary()[0].Mean
	stattest.Near(t, "posterior mean", mean.Value, sum/total, mean.StdErr)
	opt.Workers = 3
	assert.Equal(t, one.Param(0), must(mcmc.Run(t.Context(), target, []float64{0}, opt)).Param(0))
}

func BenchmarkFilter(b *testing.B) {
	m := linearModel{0.9, 0.5, 0.8}
	f, ys := must(smc.NewFilter(m.bootstrap(), rng.New(1), smc.FilterOptions{Particles: 10_000})), m.simulate(1, 1000)
	for b.Loop() {
		if err := f.Step(ys[f.Steps()%len(ys)]); err != nil {
			b.Fatal(err)
		}
		f.Mean(itself)
	}
}
