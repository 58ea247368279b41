package sample_test

import (
	"cmp"
	"math"
	"reflect"
	"slices"
	"sync"
	"testing"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/internal/stattest"
	"github.com/montecarlo/montecarlo/rng"
	"github.com/montecarlo/montecarlo/sample"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distmv"
	"gonum.org/v1/gonum/stat/distuv"
)

var (
	_ = []montecarlo.Distribution{sample.MultiNormal{}, sample.MultiStudentT{}, sample.BivariateNormal{}, sample.Dirichlet{}, sample.Ball{}, sample.Independent{}}
	_ = []montecarlo.Sampler{sample.Sphere{}, sample.MultiEmpirical{}, sample.IndependentSampler{}}
)

type vector interface {
	montecarlo.Sampler
	Fill(r *rng.Rand, dst []float64)
}

func drawPoints(d vector, seed uint64, n int) [][]float64 {
	x := make([]float64, n*d.Dim())
	d.Fill(rng.New(seed), x)
	return slices.Collect(slices.Chunk(x, d.Dim()))
}

func column(points [][]float64, i int) []float64 {
	return mapped(points, func(x []float64) float64 { return x[i] })
}

var (
	mean3 = []float64{1, -2, 30}
	cov3  = mat.NewSymDense(3, []float64{4, 1.2, -3, 1.2, 1, 0.5, -3, 0.5, 25})
)

func vectors() map[string]vector {
	return map[string]vector{
		"MultiNormal":        must(sample.NewMultiNormal(mean3, cov3)),
		"Singular":           must(sample.NewMultiNormal(mean3, mat.NewSymDense(3, []float64{0, 0, 0, 0, 1, 2, 0, 2, 4}))),
		"MultiStudentT":      must(sample.NewMultiStudentT(mean3, cov3, 1.5)),
		"BivariateNormal":    must(sample.NewBivariateNormal(1, 2, 3, 4, -0.6)),
		"Dirichlet":          must(sample.NewDirichlet([]float64{1e-4, 0.5, 7})),
		"Simplex":            must(sample.NewSimplex(4)),
		"Sphere":             must(sample.NewSphere(3)),
		"Ball":               must(sample.NewBall(3)),
		"MultiEmpirical":     must(sample.NewMultiEmpirical([][]float64{{1, 2}, {3, 4}})),
		"MultiMixture":       must(sample.NewMultiMixture([]float64{1, 2}, must(sample.NewBall(3)), must(sample.NewMultiNormal(mean3, cov3)))),
		"Wishart":            must(sample.NewWishart(4, cov3)),
		"LKJ":                must(sample.NewLKJ(3, 2)),
		"Brownian":           must(sample.NewBrownian([]float64{1, 2, 4}, sample.BrownianOptions{Cov: cov3})),
		"Principal":          must(sample.NewBrownian([]float64{1, 2, 4}, sample.BrownianOptions{Construction: sample.PrincipalComponents})),
		"GaussianCopula":     copulas3()["Gaussian"],
		"StudentTCopula":     copulas3()["t"],
		"ClaytonCopula":      copulas3()["Clayton"],
		"Joint":              must(sample.NewJoint(copulas3()["Gumbel"], must(sample.NewNormal(0, 1)), must(sample.NewGamma(2, 3)), must(sample.NewLogistic(0, 1)))),
		"Independent":        must(sample.NewIndependent(must(sample.NewNormal(0, 1)), must(sample.NewGamma(2, 3)))),
		"IndependentSampler": must(sample.NewIndependentSampler(must(sample.NewLandau(0, 1)), sample.AsFloat(must(sample.NewPoisson(3))))),
	}
}

func TestVectorContracts(t *testing.T) {
	for name, d := range vectors() {
		t.Run(name, func(t *testing.T) {
			r, x := rng.New(1), make([]float64, d.Dim())
			for _, want := range drawPoints(d, 1, 300) {
				floats.AddConst(math.NaN(), x)
				d.Sample(r, x)
				require.Equal(t, want, x, "Fill equals single draws")
			}
			many := make([]float64, 200*d.Dim())
			d.Fill(stuckRand(), many)
			assert.Less(t, floats.Norm(many, 1), math.Inf(1), "stuck words")

			density, hasDensity := d.(montecarlo.Target)
			calls := []func(){func() { d.Sample(r, x) }, func() { d.Fill(r, many[:d.Dim()]) }}
			if hasDensity {
				calls = append(calls, func() { density.LogProb(x) })
			}
			if m, ok := d.(mapper); ok {
				p, image := slices.Repeat([]float64{0.3}, d.Dim()), make([]float64, d.Dim())
				calls = append(calls, func() { m.Quantile(image, p) })
			}
			for _, call := range calls {
				// Many runs, since under the race detector a sync.Pool drops a quarter of its items.
				assert.Zero(t, testing.AllocsPerRun(300, call))
			}
			assert.Panics(t, func() { d.Sample(r, many[:d.Dim()+1]) })
			assert.Panics(t, func() { d.Fill(r, many[:d.Dim()+1]) })

			zero := reflect.Zero(reflect.TypeOf(d)).Interface().(vector)
			empty := make([]float64, zero.Dim())
			zero.Sample(r, empty)
			assert.True(t, len(empty) == 0 || floats.HasNaN(empty))
			if hasDensity {
				assert.True(t, math.IsNaN(zero.(montecarlo.Target).LogProb(make([]float64, zero.Dim()))), "the zero value")
				x[1] = math.NaN()
				assert.True(t, math.IsNaN(density.LogProb(x)))
				if x[1] = math.Inf(1); name != "Singular" {
					assert.Equal(t, math.Inf(-1), density.LogProb(x))
				}
			}
		})
	}
}

func TestGoroutinesShareDistributions(t *testing.T) {
	for _, d := range vectors() {
		var got [2][][]float64
		var wg sync.WaitGroup
		for i := range got {
			wg.Add(1)
			go func() { defer wg.Done(); got[i] = drawPoints(d, 1, 50) }()
		}
		wg.Wait()
		assert.Equal(t, got[0], got[1])
	}
}

// A law is normal, or t, if every projection of it is.
func checkProjections(t *testing.T, points [][]float64, mean []float64, cov mat.Symmetric, cdf func(float64) float64) {
	t.Helper()
	r, v := rng.New(2), make([]float64, len(mean))
	for range 4 {
		r.FillNorm(v)
		for i := range v {
			v[i] /= cmp.Or(math.Sqrt(cov.At(i, i)), 1)
		}
		vec := mat.NewVecDense(len(v), v)
		center, sd := floats.Dot(v, mean), math.Sqrt(mat.Inner(vec, cov, vec))
		stattest.KS(t, "projection", mapped(points, func(x []float64) float64 { return (floats.Dot(v, x) - center) / sd }), cdf)
	}
}

func TestNormalAndTVectorsAgainstGonum(t *testing.T) {
	n := scaled(20_000)
	normal, _ := distmv.NewNormal(mean3, cov3, nil)
	student, _ := distmv.NewStudentsT(mean3, cov3, 1.5, nil)
	cov2 := mat.NewSymDense(2, []float64{9, -7.2, -7.2, 16})
	pair, _ := distmv.NewNormal([]float64{1, 2}, cov2, nil)
	for _, c := range []struct {
		name string
		want montecarlo.Target
		mean []float64
		cov  mat.Symmetric
		cdf  func(float64) float64
	}{
		{"MultiNormal", normal, mean3, cov3, distuv.UnitNormal.CDF},
		{"MultiStudentT", student, mean3, cov3, distuv.StudentsT{Sigma: 1, Nu: 1.5}.CDF},
		{"BivariateNormal", pair, []float64{1, 2}, cov2, distuv.UnitNormal.CDF},
	} {
		d := vectors()[c.name]
		points := drawPoints(d, 3, n)
		checkProjections(t, points, c.mean, c.cov, c.cdf)
		for _, x := range points[:20] {
			assert.InDelta(t, c.want.LogProb(x), d.(montecarlo.Target).LogProb(x), 1e-12, c.name)
		}
	}
	p, got := []float64{0.1, 0.5, 0.97}, make([]float64, 3)
	must(sample.NewMultiNormal(mean3, cov3)).Quantile(got, p)
	assert.InDeltaSlice(t, normal.Quantile(nil, p), got, 1e-12)

	huge := must(sample.NewMultiStudentT(mean3, cov3, 1e18))
	assert.InDelta(t, normal.LogProb(got), huge.LogProb(got), 1e-12)
	far := must(sample.NewMultiStudentT([]float64{0}, mat.NewSymDense(1, []float64{1}), 1))
	assert.InDelta(t, -math.Log(math.Pi)-400*math.Ln10, far.LogProb([]float64{1e200}), 1e-10)
}

func TestTrapCovariances(t *testing.T) {
	n := must(sample.NewMultiNormal([]float64{0, 0}, mat.NewSymDense(2, []float64{1, 1, 1, 1})))
	points := drawPoints(n, 4, 2000)
	assert.Equal(t, column(points, 0), column(points, 1))
	stattest.KS(t, "marginal", column(points, 0), distuv.UnitNormal.CDF)
	assert.Equal(t, 1, n.Rank())
	assert.True(t, math.IsNaN(n.LogProb(points[0])))
	assert.True(t, math.IsNaN(must(sample.NewBivariateNormal(0, 0, 1, 1, 1)).LogProb(points[0])))
	assert.Equal(t, [][]float64{mean3}, drawPoints(must(sample.NewMultiNormal(mean3, mat.NewSymDense(3, nil))), 1, 1))

	for name, cov := range map[string]mat.Symmetric{
		"too large":   mat.NewSymDense(3, []float64{1, 2, 0, 2, 1, 0, 0, 0, 1}),
		"indefinite":  mat.NewSymDense(3, []float64{1, -0.6, -0.6, -0.6, 1, -0.6, -0.6, -0.6, 1}),
		"zero pivots": mat.NewSymDense(3, []float64{1, 1, 1, 1, 1, 0.5, 1, 0.5, 1}),
		"tiny units":  mat.NewSymDense(3, []float64{1, 0, 0, 0, 1e-30, 2e-30, 0, 2e-30, 1e-30}),
		"constant":    mat.NewSymDense(3, []float64{0, 1e-20, 0, 1e-20, 1, 0, 0, 0, 1}),
		"negative":    mat.NewDiagDense(3, []float64{1, -1e-20, 1}),
		"NaN":         mat.NewSymDense(3, []float64{1, math.NaN(), 0, math.NaN(), 1, 0, 0, 0, 1}),
		"infinite":    mat.NewDiagDense(3, []float64{1, math.Inf(1), 1}),
		"size":        mat.NewSymDense(2, nil),
		"nil":         nil,
		"nil pointer": (*mat.SymDense)(nil),
	} {
		_, err := sample.NewMultiNormal(mean3, cov)
		assert.ErrorIs(t, err, montecarlo.ErrInvalid, name)
		_, err = sample.NewMultiStudentT(mean3, cov, 3)
		assert.ErrorIs(t, err, montecarlo.ErrInvalid, name)
	}
}

// Covariances AAᵀ of every rank, with coordinates in wildly different units.
func TestSemidefiniteCovariances(t *testing.T) {
	r := rng.New(5)
	for trial := range scaled(300) {
		dim := 2 + r.IntN(12)
		rank := 1 + r.IntN(dim)
		a := mat.NewDense(dim, rank, nil)
		for i := range dim {
			r.FillNorm(a.RawRowView(i))
			floats.Scale(math.Pow10(r.IntN(200)-100), a.RawRowView(i))
		}
		var cov mat.SymDense
		cov.SymOuterK(1, a)
		mean := make([]float64, dim)
		n := must(sample.NewMultiNormal(mean, &cov))
		require.Equal(t, rank, n.Rank(), "dimension %d", dim)
		if trial%30 == 0 {
			checkProjections(t, drawPoints(n, 6, 3000), mean, &cov, distuv.UnitNormal.CDF)
		}
	}
}

func TestNearlySingularCovarianceHasADensity(t *testing.T) {
	const rho = 1 - 0x1p-32
	n := must(sample.NewMultiNormal([]float64{0, 0, 0}, mat.NewSymDense(3, []float64{1, rho, 0, rho, 1, 0, 0, 0, 4})))
	pair, third := must(sample.NewBivariateNormal(0, 0, 1, 1, rho)), must(sample.NewNormal(0, 2))
	for _, x := range drawPoints(n, 7, 10) {
		assert.InDelta(t, pair.LogProb(x[:2])+third.LogProb(x[2]), n.LogProb(x), 1e-5)
	}
}

func TestDirichlet(t *testing.T) {
	for _, alpha := range [][]float64{{1, 1, 1, 1}, {2, 30, 5.5}, {0.2, 0.5, 3}} {
		d := must(sample.NewDirichlet(alpha))
		points := drawPoints(d, 8, scaled(10_000))
		for i, a := range alpha {
			stattest.KS(t, "share", column(points, i), distuv.Beta{Alpha: a, Beta: floats.Sum(alpha) - a}.CDF)
		}
		for _, x := range points[:20] {
			assert.InDelta(t, distmv.NewDirichlet(alpha, nil).LogProb(x), d.LogProb(x), 1e-12)
		}
		assert.Equal(t, math.Inf(-1), d.LogProb(slices.Repeat([]float64{0.9}, len(alpha))))
	}
	assert.InDelta(t, must(sample.NewBeta(1e15, 3e15)).LogProb(0.25), must(sample.NewDirichlet([]float64{1e15, 3e15})).LogProb([]float64{0.25, 0.75}), 1e-9)
}

func TestTrapDirichletOfTinyAlphas(t *testing.T) {
	for _, alpha := range [][]float64{{1e-4, 1e-4, 1e-4, 1e-4}, {1e-4, 2e-4, 3e-4, 4e-4}, {5e-324, 1e-323, 5e-324, 2e-323}} {
		corners := make([]int64, 4)
		for _, x := range drawPoints(must(sample.NewDirichlet(alpha)), 9, 5000) {
			require.InDelta(t, 1, floats.Sum(x), 1e-15)
			require.GreaterOrEqual(t, slices.Min(x), 0.0)
			corners[floats.MaxIdx(x)]++
		}
		stattest.ChiSquare(t, "corners", corners, mapped(alpha, func(a float64) float64 { return a / floats.Sum(alpha) }))
	}
}

func TestSphereAndBall(t *testing.T) {
	for _, dim := range []int{1, 2, 3, 50} {
		h := float64(dim) / 2
		shifted := func(points [][]float64) []float64 {
			return mapped(points, func(x []float64) float64 { return (1 + floats.Sum(x)/math.Sqrt(2*h)) / 2 })
		}
		on, in := drawPoints(must(sample.NewSphere(dim)), 10, scaled(10_000)), drawPoints(must(sample.NewBall(dim)), 11, scaled(10_000))
		for _, x := range on[:100] {
			require.InDelta(t, 1, floats.Norm(x, 2), 1e-15)
		}
		if dim > 1 {
			stattest.KS(t, "sphere", shifted(on), distuv.Beta{Alpha: h - 0.5, Beta: h - 0.5}.CDF)
		}
		stattest.KS(t, "ball", shifted(in), distuv.Beta{Alpha: h + 0.5, Beta: h + 0.5}.CDF)
		stattest.KS(t, "radius", mapped(in, func(x []float64) float64 { return floats.Norm(x, 2) }), distuv.Beta{Alpha: 2 * h, Beta: 1}.CDF)
	}
	ball := must(sample.NewBall(3))
	assert.InDelta(t, -math.Log(4*math.Pi/3), ball.LogProb([]float64{0.5, 0.5, 0.5}), 1e-15)
	assert.Equal(t, math.Inf(-1), ball.LogProb([]float64{0.6, 0.6, 0.6}))
}

func TestIndependent(t *testing.T) {
	d := vectors()["Independent"].(sample.Independent)
	gamma := distuv.Gamma{Alpha: 2, Beta: 1.0 / 3}
	points := drawPoints(d, 12, 5000)
	stattest.KS(t, "first", column(points, 0), distuv.UnitNormal.CDF)
	stattest.KS(t, "second", column(points, 1), gamma.CDF)
	stattest.Mean(t, "product", mapped(points, floats.Prod), 0)
	assert.InDelta(t, distuv.UnitNormal.LogProb(1)+gamma.LogProb(2), d.LogProb([]float64{1, 2}), 1e-14)

	rows := drawPoints(vectors()["MultiEmpirical"], 13, 1000)
	assert.EqualValues(t, 1000, count(rows, func(x []float64) bool { return x[1] == x[0]+1 }))
	stattest.Proportion(t, "first row", count(rows, func(x []float64) bool { return x[0] == 1 }), 1000, 0.5)
}

func errorOf[T any](_ T, err error) error { return err }

func TestBadVectors(t *testing.T) {
	for i, err := range []error{
		errorOf(sample.NewMultiNormal(nil, cov3)), errorOf(sample.NewMultiNormal([]float64{0, math.NaN(), 0}, cov3)),
		errorOf(sample.NewMultiNormal(make([]float64, 5000), mat.NewDiagDense(5000, nil))),
		errorOf(sample.NewMultiStudentT(mean3, cov3, 0)), errorOf(sample.NewBivariateNormal(0, 0, 1, 1, 1.01)),
		errorOf(sample.NewBivariateNormal(0, 0, 1, 0, 0)), errorOf(sample.NewBivariateNormal(0, 0, 1, 1, math.NaN())),
		errorOf(sample.NewDirichlet(nil)), errorOf(sample.NewDirichlet([]float64{1, 0})), errorOf(sample.NewDirichlet([]float64{1e308, 1e308})),
		errorOf(sample.NewSimplex(0)), errorOf(sample.NewSimplex(math.MaxInt)), errorOf(sample.NewSphere(0)), errorOf(sample.NewBall(-1)),
		errorOf(sample.NewIndependent()), errorOf(sample.NewIndependent(nil)), errorOf(sample.NewIndependent((*sample.Normal)(nil))),
		errorOf(sample.NewIndependentSampler(sample.AsFloat[int64](nil))), errorOf(sample.NewMultiEmpirical(nil)),
		errorOf(sample.NewMultiEmpirical([][]float64{{}})), errorOf(sample.NewMultiEmpirical([][]float64{{1}, {1, 2}})),
		errorOf(sample.NewMultiEmpirical([][]float64{{math.NaN()}})),
	} {
		assert.ErrorIs(t, err, montecarlo.ErrInvalid, "case %d", i)
	}
}
