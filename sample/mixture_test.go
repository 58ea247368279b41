package sample_test

import (
	"math"
	"testing"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/internal/stattest"
	"github.com/montecarlo/montecarlo/rng"
	"github.com/montecarlo/montecarlo/sample"
	"github.com/stretchr/testify/assert"
)

// drawsOnly is a user's distribution with no other method.
type drawsOnly struct{}

func (drawsOnly) Sample(r *rng.Rand) float64 { return r.NormFloat64() }

// checkSameLaw compares two distributions that should be one.
func checkSameLaw(t *testing.T, want, got fullLaw[float64], tolerance float64) {
	t.Helper()
	assertClose(t, want.Mean(), got.Mean(), tolerance, "Mean")
	assertClose(t, want.Variance(), got.Variance(), tolerance, "Variance")
	for _, p := range []float64{1e-3, 0.1, 0.45, 0.8} {
		x := want.Quantile(p)
		assertClose(t, x, got.Quantile(p), tolerance, "Quantile(%v)", p)
		assertClose(t, want.InverseSurvival(p*p*p), got.InverseSurvival(p*p*p), tolerance, "InverseSurvival(%v)", p*p*p)
		assertClose(t, want.CDF(x), got.CDF(x), tolerance, "CDF(%v)", x)
		assertClose(t, want.Survival(x), got.Survival(x), tolerance, "Survival(%v)", x)
		assert.InDelta(t, want.(sample.Continuous).LogProb(x), got.(sample.Continuous).LogProb(x), tolerance)
	}
	stattest.KS(t, "draws", draw(got.(scalar[float64]), 1, scaled(10_000)), want.CDF)
	checkFill(t, got.(scalar[float64]))
}

func TestTruncatedAgainstClosedForms(t *testing.T) {
	inf, normal := math.Inf(1), must(sample.NewNormal(1, 2))
	for _, limits := range [][2]float64{{0, inf}, {-inf, -20}, {41, 43}, {2, 2.5}, {-inf, inf}} {
		checkSameLaw(t, must(sample.NewTruncatedNormal(1, 2, limits[0], limits[1])), must(sample.NewTruncated(normal, limits[0], limits[1])), 1e-9)
	}
	checkSameLaw(t, must(sample.NewGeneralizedPareto(0, 400, 2)), must(sample.NewTruncated(must(sample.NewGamma(1, 2)), 400, inf)), 1e-9)
	for _, shape := range []float64{0.5, 1, 1.01, 2, 2.05} {
		checkSameLaw(t, must(sample.NewPareto(shape, 50)), must(sample.NewTruncated(must(sample.NewPareto(shape, 1)), 50, inf)), 1e-9)
	}
	twice := must(sample.NewTruncated(must(sample.NewTruncated(normal, 0, 9)), -5, 4))
	checkSameLaw(t, must(sample.NewTruncatedNormal(1, 2, 0, 4)), twice, 1e-9)
	assert.Equal(t, []float64{0, 4, 0, 1, -inf}, []float64{twice.Quantile(0), twice.Quantile(1), twice.CDF(-1), twice.CDF(5), twice.LogProb(5)})
}

func TestTruncatedCounts(t *testing.T) {
	for _, mean := range []float64{1e-3, 2.5} { // by inversion and by rejection
		d := must(sample.NewTruncated(sample.AsFloat(must(sample.NewPoisson(mean))), 0.5, math.Inf(1)))
		want := mean / -math.Expm1(-mean)
		assert.InEpsilon(t, want, d.Mean(), 1e-13)
		assert.InEpsilon(t, want*(1+mean-want), d.Variance(), 1e-11)
		assert.Equal(t, []float64{1, 1}, []float64{d.Quantile(0), d.Quantile(1e-17)})
		stattest.Mean(t, "mean", draw(d, 1, 40_000), want)
	}
	closed := must(sample.NewTruncated(sample.AsFloat(must(sample.NewBinomial(4, 0.5))), 1, 2))
	assert.InDeltaSlice(t, []float64{0.4, 1.6, 0.24}, []float64{closed.CDF(1), closed.Mean(), closed.Variance()}, 1e-14)
	values := must(sample.NewTruncated(must(sample.NewEmpirical([]float64{1, 2, 4, 8})), 1.5, 4))
	assert.Equal(t, []float64{2, 4, 3, 1}, []float64{values.Quantile(0), values.Quantile(1), values.Mean(), values.Variance()})
	wide := must(sample.NewTruncated(sample.AsFloat(must(sample.NewGeometric(1e-5))), 11, math.Inf(1)))
	assert.InEpsilon(t, 1e5+10, wide.Mean(), 1e-6)
}

func TestTruncatedWithoutACDF(t *testing.T) {
	d := must(sample.NewTruncated(drawsOnly{}, 2, 3))
	stattest.KS(t, "draws", draw(d, 1, 2000), must(sample.NewTruncatedNormal(0, 1, 2, 3)).CDF)
	assert.False(t, d.HasQuantile())
	assert.False(t, must(sample.NewIndependent(d)).HasQuantile())
	for _, v := range []float64{d.CDF(2.5), d.Quantile(0.5), d.LogProb(2.5), d.Mean()} {
		assert.True(t, math.IsNaN(v))
	}
}

func TestTruncatedRefusals(t *testing.T) {
	normal := must(sample.NewNormal(0, 1))
	for name, c := range map[string]struct {
		d      sample.Univariate
		lo, hi float64
	}{
		"nil": {nil, 0, 1}, "empty": {normal, 1, 1}, "NaN": {normal, math.NaN(), 1}, "underflow": {normal, 40, 41}, "narrow": {normal, 0, 1e-12},
		"outside": {must(sample.NewGamma(2, 1)), -2, -1}, "rare": {drawsOnly{}, 5, 6}, "zero value": {sample.Gamma{}, 0, 1},
		"between counts": {sample.AsFloat(must(sample.NewPoisson(2))), 1.2, 1.8},
		"rounded tail":   {must(sample.NewInverse(sample.QuantileFunc(normal.Quantile))), 7, 9},
	} {
		_, err := sample.NewTruncated(c.d, c.lo, c.hi)
		assert.ErrorIs(t, err, montecarlo.ErrInvalid, name)
	}
}

func TestMixtureAgainstClosedForms(t *testing.T) {
	// The Bernstein polynomials of degree 2 add up to a constant.
	flat := must(sample.NewMixture([]float64{2, 2, 2, 0}, must(sample.NewBeta(1, 3)), must(sample.NewBeta(2, 2)), must(sample.NewBeta(3, 1)), drawsOnly{}))
	checkSameLaw(t, must(sample.NewUniform(0, 1)), flat, 1e-11)
	checkSameLaw(t, must(sample.NewUniform(0.2, 0.3)), must(sample.NewTruncated(flat, 0.2, 0.3)), 1e-9)

	apart := must(sample.NewMixture([]float64{0.9, 0.1}, must(sample.NewNormal(0, 1)), must(sample.NewNormal(1e3, 5))))
	assert.InEpsilon(t, 1e3+5*9.262340089798408, apart.InverseSurvival(1e-21), 1e-14) // Φ⁻¹(1 − 1e-20), from mpmath
	assert.InEpsilon(t, -9.262340089798408, apart.Quantile(0.9e-20), 1e-14)
	assert.InDelta(t, 1e3, apart.Quantile(0.95), 1e-10)
	assert.InEpsilon(t, 0.9+2.5+0.09e6, apart.Variance(), 1e-14)
	assert.InDelta(t, math.Log(0.1)+must(sample.NewNormal(1e3, 5)).LogProb(500), apart.LogProb(500), 1e-9)
}

func TestMixtureWithAtoms(t *testing.T) {
	loss := must(sample.NewMixture([]float64{0.7, 0.3}, must(sample.NewEmpirical([]float64{0})), must(sample.NewPareto(3, 10))))
	assert.Equal(t, []float64{0, 0, 0}, mapped([]float64{0, 0.3, 0.7}, loss.Quantile))
	assert.InEpsilon(t, 20, loss.InverseSurvival(0.3/8), 1e-13)
	assert.InEpsilon(t, 4.5, loss.Mean(), 1e-15)
	assert.True(t, math.IsNaN(loss.LogProb(0)))

	counts := must(sample.NewMixture([]float64{1, 1}, sample.AsFloat(must(sample.NewPoisson(2))), sample.AsFloat(must(sample.NewPoisson(30)))))
	for k := range 45 {
		assert.Equal(t, float64(k), counts.Quantile(counts.CDF(float64(k))))
	}

	partial := must(sample.NewMixture([]float64{1, 1}, loss, drawsOnly{}))
	assert.False(t, partial.HasQuantile())
	assert.True(t, math.IsNaN(partial.Quantile(0.5)) && math.IsNaN(partial.Mean()))
}

func TestMultiMixture(t *testing.T) {
	a, b := must(sample.NewBivariateNormal(0, 0, 1, 1, 0.5)), must(sample.NewBivariateNormal(4, 1, 2, 1, 0))
	m := must(sample.NewMultiMixture([]float64{1, 3}, a, b))
	first := must(sample.NewMixture([]float64{1, 3}, must(sample.NewNormal(0, 1)), must(sample.NewNormal(4, 2))))
	stattest.KS(t, "first coordinate", column(drawPoints(m, 1, 5000), 0), first.CDF)
	x := []float64{1, 2}
	assert.InDelta(t, math.Log(math.Exp(a.LogProb(x))/4+math.Exp(b.LogProb(x))*3/4), m.LogProb(x), 1e-14)
}

func TestMixtureRefusals(t *testing.T) {
	normal := must(sample.NewNormal(0, 1))
	for _, weights := range [][]float64{nil, {1}, {0, 0}, {1, -1}, {1, math.NaN()}} {
		_, err := sample.NewMixture(weights, normal, normal)
		assert.ErrorIs(t, err, montecarlo.ErrInvalid, weights)
	}
	_, err := sample.NewMixture([]float64{1, 1}, normal, nil)
	assert.ErrorContains(t, err, "components[1] is nil")
	_, err = sample.NewMultiMixture([]float64{1, 1}, must(sample.NewBall(2)), must(sample.NewBall(3)))
	assert.ErrorContains(t, err, "components[1] has dimension 3")
}
