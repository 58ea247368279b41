package sample_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/internal/stattest"
	"github.com/montecarlo/montecarlo/qmc"
	"github.com/montecarlo/montecarlo/rng"
	"github.com/montecarlo/montecarlo/sample"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
)

func pairCorrelation(c float64) *mat.SymDense { return mat.NewSymDense(2, []float64{1, c, c, 1}) }

var corr3 = mat.NewSymDense(3, []float64{1, 0.5, -0.3, 0.5, 1, 0.1, -0.3, 0.1, 1})

// pairCopulas makes a copula of each family from one correlation.
var pairCopulas = map[string]func(c float64, m sample.Measure) (sample.Copula, error){
	"Gaussian": func(c float64, m sample.Measure) (sample.Copula, error) {
		return sample.NewGaussianCopula(pairCorrelation(c), m)
	},
	"t 1": func(c float64, m sample.Measure) (sample.Copula, error) {
		return sample.NewStudentTCopula(pairCorrelation(c), m, 1)
	},
	"t 4": func(c float64, m sample.Measure) (sample.Copula, error) {
		return sample.NewStudentTCopula(pairCorrelation(c), m, 4)
	},
	"Clayton": func(c float64, m sample.Measure) (sample.Copula, error) { return sample.NewClaytonCopula(2, c, m) },
	"Gumbel":  func(c float64, m sample.Measure) (sample.Copula, error) { return sample.NewGumbelCopula(2, c, m) },
}

func copulas3() map[string]sample.Copula {
	return map[string]sample.Copula{
		"Gaussian": must(sample.NewGaussianCopula(corr3, sample.Kendall)), "t": must(sample.NewStudentTCopula(corr3, sample.Kendall, 3)),
		"Clayton": must(sample.NewClaytonCopula(3, 0.4, sample.Kendall)), "Gumbel": must(sample.NewGumbelCopula(3, 0.4, sample.Kendall)),
	}
}

type mapper interface {
	Dim() int
	Quantile(dst, p []float64)
}

// sobolImages returns the images of the first n points of a scrambled sequence.
func sobolImages(d mapper, n int) [][]float64 {
	points := make([]float64, n*d.Dim())
	must(qmc.NewSobol(d.Dim(), rng.New(1))).Fill(points)
	images := slices.Collect(slices.Chunk(points, d.Dim()))
	for _, x := range images {
		d.Quantile(x, x)
	}
	return images
}

func TestCopulasHaveTheirRankCorrelations(t *testing.T) {
	for name, newCopula := range pairCopulas {
		for _, want := range []float64{0.3, 0.9} {
			// Spearman's ρ is 1 − 6E(u − v)². Sobol points give it to about 2e-4, and
			// the Gaussian formula would be off by 0.01 or more for the other families.
			gaps := mapped(sobolImages(must(newCopula(want, sample.Spearman)), 1<<12), func(u []float64) float64 { return (u[0] - u[1]) * (u[0] - u[1]) })
			assert.InDelta(t, want, 1-6*stat.Mean(gaps, nil), 1.5e-3, "%s: Spearman", name)

			points, concordant := drawPoints(must(newCopula(want, sample.Kendall)), 1, 2*scaled(10_000)), int64(0)
			for pair := range slices.Chunk(points, 2) {
				if (pair[0][0]-pair[1][0])*(pair[0][1]-pair[1][1]) > 0 {
					concordant++
				}
			}
			stattest.Proportion(t, name+": Kendall", concordant, int64(len(points)/2), (1+want)/2)
			stattest.KS(t, name+": marginal", column(points, 1), func(u float64) float64 { return u })
		}
	}
}

// The values of ρ are from mpmath's quadrature of 12∫∫C − 3 and, for t, from
// SciPy's of the mean over three gamma variates.
func TestSpearmanGivesTheParameter(t *testing.T) {
	u := []float64{0.3, 0.35}
	for _, c := range []struct {
		name           string
		parameter, rho float64
	}{
		{"Clayton", 0.5, 0.29494373855}, {"Clayton", 8, 0.94091813876}, {"Gumbel", 1.5, 0.47666115560}, {"Gumbel", 8, 0.97742679374},
		{"t 1", 0.5, 0.43212476910}, {"t 4", 0.5, 0.46902017002}, {"t 4", -0.95, -0.93962208225},
	} {
		newCopula := pairCopulas[c.name]
		assert.InDelta(t, must(newCopula(c.parameter, sample.Parameter)).LogProb(u), must(newCopula(c.rho, sample.Spearman)).LogProb(u), 1e-6, "%v", c)
	}
}

func TestArchimedeanCopulasAgainstTheirCDFs(t *testing.T) {
	const dim = 5
	for _, theta := range []float64{1.2, 6} {
		for _, c := range []struct {
			copula       sample.Copula
			psi, inverse func(float64) float64
		}{
			{must(sample.NewClaytonCopula(dim, theta, sample.Parameter)), func(s float64) float64 { return math.Pow(1+s, -1/theta) }, func(u float64) float64 { return math.Pow(u, -theta) - 1 }},
			{must(sample.NewGumbelCopula(dim, theta, sample.Parameter)), func(s float64) float64 { return math.Exp(-math.Pow(s, 1/theta)) }, func(u float64) float64 { return math.Pow(-math.Log(u), theta) }},
		} {
			for _, points := range [][][]float64{drawPoints(c.copula, 1, scaled(20_000)), sobolImages(c.copula, 1<<12)} {
				for _, corner := range [][]float64{{0.5, 0.5, 0.5, 0.5, 0.5}, {0.9, 0.2, 1, 0.7, 0.3}, {1, 1, 1, 0.05, 0.05}, {0.95, 1, 1, 1, 0.95}} {
					below := count(points, func(u []float64) bool { return slices.Max(floats.SubTo(make([]float64, dim), u, corner)) <= 0 })
					stattest.Proportion(t, fmt.Sprint("θ ", theta, corner), below, int64(len(points)), c.psi(floats.Sum(mapped(corner, c.inverse))))
				}
			}
		}
	}
}

// checkJacobian asserts that Quantile takes uniform points to the density
// LogProb: the map is triangular, and its determinant is the density's reciprocal.
func checkJacobian(t *testing.T, name string, d interface {
	mapper
	montecarlo.Target
}) {
	t.Helper()
	const h = 1e-6
	r, n := rng.New(1), d.Dim()
	p, x, above, below := make([]float64, n), make([]float64, n), make([]float64, n), make([]float64, n)
	for range 5 {
		for i := range p {
			p[i] = 0.01 + 0.98*r.Float64()
		}
		d.Quantile(x, p)
		logDet := 0.0
		for i := range p {
			copy(above, p)
			copy(below, p)
			above[i], below[i] = p[i]+h, p[i]-h
			d.Quantile(above, above)
			d.Quantile(below, below)
			logDet += math.Log((above[i] - below[i]) / (2 * h))
		}
		assert.InDelta(t, -logDet, d.LogProb(x), 1e-6, "%s at %v", name, p)
	}
}

func TestQuantileMapsMatchTheDensities(t *testing.T) {
	marginals := []sample.Univariate{must(sample.NewGamma(2, 3)), must(sample.NewLogNormal(0, 1)), must(sample.NewGumbel(1, 2))}
	for name, c := range copulas3() {
		checkJacobian(t, name, c)
		j := must(sample.NewJoint(c, marginals...))
		checkJacobian(t, name+" with marginals", j)
		assert.False(t, j.IsIndependent(), name)
		points := drawPoints(j, 2, scaled(5000))
		for i, m := range marginals {
			stattest.KS(t, name, column(points, i), m.(fullLaw[float64]).CDF)
		}
	}
	checkJacobian(t, "Gumbel in 40 dimensions", must(sample.NewGumbelCopula(40, 2, sample.Parameter)))
	checkJacobian(t, "Gumbel near independence", must(sample.NewGumbelCopula(4, 1+1e-9, sample.Parameter)))
	checkJacobian(t, "Clayton near independence", must(sample.NewClaytonCopula(4, 1e-12, sample.Parameter)))
	checkJacobian(t, "MultiStudentT", must(sample.NewMultiStudentT(mean3, cov3, 2.5)))
}

func TestJointOfNormalsIsMultiNormal(t *testing.T) {
	sd := []float64{2, 1, 5}
	corr := mat.NewSymDense(3, []float64{1, 0.6, -0.3, 0.6, 1, 0.1, -0.3, 0.1, 1})
	j := must(sample.NewJoint(must(sample.NewGaussianCopula(corr, sample.Parameter)),
		must(sample.NewNormal(mean3[0], sd[0])), must(sample.NewNormal(mean3[1], sd[1])), must(sample.NewTruncatedNormal(mean3[2], sd[2], math.Inf(-1), math.Inf(1)))))
	normal, got, want := must(sample.NewMultiNormal(mean3, cov3)), make([]float64, 3), make([]float64, 3)
	for _, z := range [][]float64{{0.1, -1, 2}, {-9, 12, 20}} {
		j.FromNormal(got, z)
		normal.FromNormal(want, z)
		assert.InEpsilonSlice(t, want, got, 1e-13)
		assert.InEpsilon(t, normal.LogProb(want), j.LogProb(want), 1e-12)
	}
}

// The first coordinate is its own score, and the second, given an extreme first,
// follows the limit of the family's conditional law.
func TestCopulasKeepTheirFarTails(t *testing.T) {
	e, x := must(sample.NewExponential(1)), make([]float64, 2)
	const z, tail = 12, 1.776482112077679e-33 // from mpmath
	for name, newCopula := range pairCopulas {
		for _, tau := range []float64{1e-9, 0.5, 0.999} {
			j := must(sample.NewJoint(must(newCopula(tau, sample.Kendall)), e, e))
			for _, scores := range [][]float64{{z, z}, {-z, z}, {z, -z}, {-z, -z}, {-40, 40}, {40, 40}} {
				j.FromNormal(x, scores)
				assert.True(t, slices.Min(x) > 0 && slices.Max(x) < 750 && !math.IsNaN(j.LogProb(x)), "%s, τ %v: %v gave %v", name, tau, scores, x)
			}
			j.FromNormal(x, []float64{z, 0})
			assert.InEpsilon(t, -math.Log(tail), x[0], 1e-12, name)
		}
	}
	// With θ = 2 the conditional medians tend to u/√(2^⅔ − 1) and to 1 − √3(1 − u).
	must(sample.NewJoint(must(sample.NewClaytonCopula(2, 2, sample.Parameter)), e, e)).FromNormal(x, []float64{-z, 0})
	assert.InEpsilon(t, tail/math.Sqrt(math.Cbrt(4)-1), x[1], 1e-11)
	must(sample.NewJoint(must(sample.NewGumbelCopula(2, 2, sample.Parameter)), e, e)).FromNormal(x, []float64{z, 0})
	assert.InEpsilon(t, -math.Log(math.Sqrt(3)*tail), x[1], 1e-12)
}

func TestCopulasAtTheEndsOfTheirRanges(t *testing.T) {
	counts := sample.AsFloat(must(sample.NewPoisson(4)))
	for name, newCopula := range pairCopulas {
		for _, m := range []sample.Measure{sample.Spearman, sample.Kendall} {
			assert.Equal(t, name[0] != 't', must(sample.NewJoint(must(newCopula(0, m)), counts, counts)).IsIndependent(), name)
			c, err := newCopula(-1, m)
			if name == "Clayton" || name == "Gumbel" {
				assert.ErrorIs(t, err, montecarlo.ErrInvalid, name)
				continue
			}
			u := drawPoints(must(c, err), 1, 1)[0]
			assert.InDelta(t, 1, u[0]+u[1], 1e-14, name)
			assert.True(t, math.IsNaN(c.LogProb(u)), name)
		}
		for _, bad := range []float64{math.NaN(), 1.1, math.Inf(1)} {
			_, err := newCopula(bad, sample.Kendall)
			assert.ErrorIs(t, err, montecarlo.ErrInvalid, name)
		}
		_, err := newCopula(0.5, 0)
		assert.ErrorContains(t, err, "measure is 0", name)
	}
}

func TestJointRefusals(t *testing.T) {
	c, normal := must(sample.NewClaytonCopula(2, 1, sample.Parameter)), must(sample.NewNormal(0, 1))
	for cause, err := range map[string]error{
		"1 marginals for a copula of dimension 2": errorOf(sample.NewJoint(c, normal)),
		"dimension 0":          errorOf(sample.NewJoint(sample.Copula{}, normal)),
		"marginals[1] is nil":  errorOf(sample.NewJoint(c, normal, nil)),
		"no quantile function": errorOf(sample.NewJoint(c, normal, must(sample.NewLandau(0, 1)))),
		"corr is nil":          errorOf(sample.NewGaussianCopula(nil, sample.Kendall)),
		"corr[0][0] is 4":      errorOf(sample.NewGaussianCopula(cov3, sample.Kendall)),
		"nu is 0.5":            errorOf(sample.NewStudentTCopula(corr3, sample.Kendall, 0.5)),
		"dim is 2000":          errorOf(sample.NewGumbelCopula(2000, 0.5, sample.Kendall)),
		"theta is 0.5":         errorOf(sample.NewGumbelCopula(2, 0.5, sample.Parameter)),
		"want from 0 to 10000": errorOf(sample.NewClaytonCopula(2, 1-1e-12, sample.Spearman)),
	} {
		assert.ErrorIs(t, err, montecarlo.ErrInvalid, cause)
		assert.ErrorContains(t, err, cause)
	}
}

func TestNearestCorrelation(t *testing.T) {
	// The example and its answer are Higham's (2002).
	var refusal *sample.CorrelationError
	err := errorOf(sample.NewGaussianCopula(mat.NewSymDense(3, []float64{1, 1, 0, 1, 1, 1, 0, 1, 1}), sample.Parameter))
	require.ErrorAs(t, err, &refusal)
	assert.ErrorIs(t, err, montecarlo.ErrInvalid)
	assert.True(t, mat.EqualApprox(mat.NewSymDense(3, []float64{1, 0.7607, 0.1573, 0.7607, 1, 0.7607, 0.1573, 0.7607, 1}), refusal.Nearest(), 1e-4))

	r := rng.New(1)
	for _, m := range []sample.Measure{sample.Spearman, sample.Kendall, sample.Parameter} {
		for _, newCopula := range []func(mat.Symmetric, sample.Measure) (sample.Copula, error){
			sample.NewGaussianCopula, func(c mat.Symmetric, m sample.Measure) (sample.Copula, error) {
				return sample.NewStudentTCopula(c, m, 3)
			},
		} {
			const n = 15
			guesses := mat.NewSymDense(n, nil)
			for i := range n {
				for j := range i {
					guesses.SetSym(i, j, 2*r.Float64()-1)
				}
				guesses.SetSym(i, i, 1)
			}
			require.ErrorAs(t, errorOf(newCopula(guesses, m)), &refusal)
			c := must(newCopula(refusal.Nearest(), m))
			assert.False(t, math.IsNaN(c.LogProb(drawPoints(c, 1, 1)[0])), "it has a density")
		}
	}
}
