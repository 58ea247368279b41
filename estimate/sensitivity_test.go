package estimate_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/estimate"
	"github.com/montecarlo/montecarlo/sample"
)

func ishigami(x []float64) float64 {
	return math.Sin(x[0])*(1+0.1*math.Pow(x[2], 4)) + 7*math.Sin(x[1])*math.Sin(x[1])
}

func ishigamiInputs() sample.Independent {
	angle := must(sample.NewUniform(-math.Pi, math.Pi))
	return must(sample.NewIndependent(angle, angle, angle))
}

func checkIndices(t *testing.T, r *estimate.SensitivityResult, first, total []float64, largestError float64) {
	t.Helper()
	for i := range first {
		for _, c := range []struct {
			got  montecarlo.Estimate
			want float64
		}{{r.First[i], first[i]}, {r.Total[i], total[i]}} {
			lo, hi := c.got.Interval(1 - 1e-5)
			assert.True(t, lo <= c.want && c.want <= hi, "input %d: %v, want %v", i, c.got, c.want)
			assert.Less(t, c.got.StdErr, largestError)
		}
	}
}

// The variances are the closed forms of Ishigami and Homma (1990).
func TestSensitivityOfIshigamisFunction(t *testing.T) {
	pi4 := math.Pow(math.Pi, 4)
	v1, v2, v13 := (1+pi4/50)*(1+pi4/50)/2, 49.0/8, pi4*pi4*0.01*8/225
	v := v1 + v2 + v13
	first, total := []float64{v1 / v, v2 / v, 0}, []float64{(v1 + v13) / v, v2 / v, v13 / v}
	opt := estimate.Options{MaxEvals: 5120}

	r := must(estimate.Sensitivity(t.Context(), ishigami, ishigamiInputs(), opt))
	checkIndices(t, r, first, total, 1e-4)
	assert.InDelta(t, 3.5, r.Mean.Value, 1e-4)
	assert.InDelta(t, v, r.Variance.Value, 1e-3)
	assert.Equal(t, opt.MaxEvals, r.Evals)
	assert.Empty(t, r.Warnings)

	for _, c := range [][2]float64{{1e-200, 0}, {1e200, 0}, {1, 1e8}} {
		moved := func(x []float64) float64 { return c[0]*ishigami(x) + c[1] }
		checkIndices(t, must(estimate.Sensitivity(t.Context(), moved, ishigamiInputs(), estimate.Options{MaxEvals: 2000})), first, total, 1e-3)
	}

	r = must(estimate.Sensitivity(t.Context(), ishigami, onlyDraws{ishigamiInputs()}, opt))
	checkIndices(t, r, first, total, 0.1)
	assert.Equal(t, []montecarlo.WarningKind{estimate.WarnMayDepend}, kinds(r.Warnings))
}

// For a product of independent factors with mean 1 and variances v, the variance
// is Π(1 + v) − 1, of which input i causes v[i] alone.
func TestSensitivityOfAProductWithSteps(t *testing.T) {
	inputs := must(sample.NewIndependent(must(sample.NewNormal(0, 1)), must(sample.NewLogNormal(-0.125, 0.5)),
		must(sample.NewUniform(0, 1)), must(sample.NewNormal(5, 1))))
	f := func(x []float64) float64 { return (1 + math.Copysign(0.5, x[0])) * x[1] * math.Abs(4*x[2]-2) }
	v := []float64{0.25, math.Expm1(0.25), 1.0 / 3, 0}
	product := (1 + v[0]) * (1 + v[1]) * (1 + v[2])
	first, total := mapped(v, func(v float64) float64 { return v / (product - 1) }), mapped(v, func(v float64) float64 { return v * product / (1 + v) / (product - 1) })
	checkIndices(t, must(estimate.Sensitivity(t.Context(), f, inputs, estimate.Options{MaxEvals: 10_000})), first, total, 0.02)

	r := must(estimate.Sensitivity(t.Context(), f, inputs, estimate.Options{AbsTol: 0.005}))
	assert.Equal(t, montecarlo.StopTolerance, r.Stop)
	checkIndices(t, r, first, total, 0.005)
}

func TestSensitivityOfManyInputs(t *testing.T) {
	const dim = 300 // too many for a polynomial
	first := make([]float64, dim)
	first[7], first[299] = 0.2, 0.8
	r := must(estimate.Sensitivity(t.Context(), func(x []float64) float64 { return x[7] + 2*x[299] }, normals(dim), estimate.Options{MaxEvals: 40_000}))
	checkIndices(t, r, first, first, 0.2)
	assert.Zero(t, r.Total[8].Value)
}

// onlyQuantiles hides all of a distribution but its draws and quantiles.
type onlyQuantiles struct {
	montecarlo.Sampler
	quantile func(dst, p []float64)
}

func (q onlyQuantiles) Quantile(dst, p []float64) { q.quantile(dst, p) }

func TestSensitivityNeedsIndependentInputs(t *testing.T) {
	normal := func(rho float64) sample.MultiNormal {
		return must(sample.NewMultiNormal([]float64{0, 0}, mat.NewSymDense(2, []float64{1, rho, rho, 4})))
	}
	opt := estimate.Options{MaxEvals: 500}
	for _, inputs := range []montecarlo.Sampler{normal(0), onlyQuantiles{normal(0), normal(0).Quantile}} {
		r := must(estimate.Sensitivity(t.Context(), mean, inputs, opt))
		checkIndices(t, r, []float64{0.2, 0.8}, []float64{0.2, 0.8}, 1e-9)
		assert.Empty(t, r.Warnings)
	}
	uncorrelated := must(sample.NewMultiStudentT([]float64{0, 0}, mat.NewSymDense(2, []float64{1, 0, 0, 1}), 3))
	for _, inputs := range []montecarlo.Sampler{normal(0.01), onlyDraws{normal(0.3)}, onlyQuantiles{normal(0.3), normal(0.3).Quantile},
		onlyDraws{uncorrelated}, must(sample.NewSphere(3))} {
		_, err := estimate.Sensitivity(t.Context(), mean, inputs, opt)
		require.ErrorIs(t, err, montecarlo.ErrInvalid, "%T", inputs)
		assert.ErrorContains(t, err, "dependent")
	}
}

func TestSensitivityWarnsAndRefuses(t *testing.T) {
	opt := estimate.Options{MaxEvals: 8000}
	constant := must(estimate.Sensitivity(t.Context(), func([]float64) float64 { return 3 }, normals(2), opt))
	assert.Equal(t, []montecarlo.WarningKind{montecarlo.WarnNoVariation}, kinds(constant.Warnings))
	assert.True(t, math.IsNaN(constant.First[0].Value))
	ratio := must(estimate.Sensitivity(t.Context(), func(x []float64) float64 { return x[0] / x[1] }, normals(2), opt))
	assert.Contains(t, kinds(ratio.Warnings), montecarlo.WarnHeavyTails)

	assert.ErrorIs(t, errOf(estimate.Sensitivity(t.Context(), func(x []float64) float64 { return math.Log(x[0]) }, normals(2), opt)), montecarlo.ErrNotFinite)
	assert.ErrorContains(t, errOf(estimate.Sensitivity(t.Context(), mean, normals(2), estimate.Options{MaxEvals: 47})), "MaxEvals is 47, want 0, or 48")
	assert.Equal(t, int64(48), must(estimate.Sensitivity(t.Context(), mean, normals(2), estimate.Options{MaxEvals: 48})).Evals)
	assert.ErrorContains(t, errOf(estimate.Sensitivity(t.Context(), mean, normals(1025), opt)), "1025 dimensions")
}
