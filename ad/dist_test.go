package ad_test

import (
	"math"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distmv"
	"pgregory.net/rapid"

	"github.com/montecarlo/montecarlo/ad"
	"github.com/montecarlo/montecarlo/internal/stattest"
)

// A domain is a range of ordinary values for an argument.
type domain struct {
	lower, upper float64
	count        bool
}

var (
	anyReal  = domain{-3, 3, false}
	positive = domain{0.3, 6, false}
	unit     = domain{0.05, 0.95, false}
	count    = domain{0, 8, true}
	trials   = domain{8, 12, true}
	bit      = domain{0, 2, true}
)

type testFamily[A, B ad.Operand] struct {
	make    func(a A, b, c B) ad.Dist
	domains []domain // of x and the parameters
}

// families has the first parameter of the type A, and the others of the type B.
func families[A, B ad.Operand]() map[string]testFamily[A, B] {
	one := func(f func(A) ad.Dist, domains ...domain) testFamily[A, B] {
		return testFamily[A, B]{func(a A, _, _ B) ad.Dist { return f(a) }, domains}
	}
	two := func(f func(A, B) ad.Dist, domains ...domain) testFamily[A, B] {
		return testFamily[A, B]{func(a A, b, _ B) ad.Dist { return f(a, b) }, domains}
	}
	return map[string]testFamily[A, B]{
		"Normal":           two(ad.Normal, anyReal, anyReal, positive),
		"Cauchy":           two(ad.Cauchy, anyReal, anyReal, positive),
		"Laplace":          two(ad.Laplace, anyReal, anyReal, positive),
		"Logistic":         two(ad.Logistic, anyReal, anyReal, positive),
		"StudentT":         {ad.StudentT[A, B, B], []domain{anyReal, {0.3, 50, false}, anyReal, positive}},
		"VonMises":         two(ad.VonMises, anyReal, anyReal, domain{0.1, 50, false}),
		"HalfNormal":       one(ad.HalfNormal, positive, positive),
		"HalfCauchy":       one(ad.HalfCauchy, positive, positive),
		"LogNormal":        two(ad.LogNormal, positive, anyReal, positive),
		"Exponential":      one(ad.Exponential, positive, positive),
		"Gamma":            two(ad.Gamma, positive, positive, positive),
		"InverseGamma":     two(ad.InverseGamma, positive, positive, positive),
		"Weibull":          two(ad.Weibull, positive, positive, positive),
		"Uniform":          two(ad.Uniform, unit, domain{-2, 0, false}, domain{1, 2, false}),
		"Beta":             two(ad.Beta, unit, positive, domain{0.3, 30, false}),
		"Bernoulli":        one(ad.Bernoulli, bit, unit),
		"BernoulliLogit":   one(ad.BernoulliLogit, bit, anyReal),
		"Binomial":         two(ad.Binomial, count, trials, unit),
		"BinomialLogit":    two(ad.BinomialLogit, count, trials, anyReal),
		"Poisson":          one(ad.Poisson, count, positive),
		"PoissonLog":       one(ad.PoissonLog, count, anyReal),
		"NegativeBinomial": two(ad.NegativeBinomial, count, positive, domain{0.3, 30, false}),
	}
}

type quantity struct {
	scalar func(ad.Var, ad.Dist) ad.Var
	sum    func(ad.Vec, ad.Dist) ad.Var
	each   func(ad.Vec, ad.Dist) ad.Vec
}

var (
	scalarFamilies = families[ad.Var, ad.Var]()
	quantities     = map[string]quantity{
		"LogProb":     {ad.LogProb[ad.Var], ad.LogProb[ad.Vec], ad.LogProbs[ad.Vec]},
		"LogCDF":      {ad.LogCDF[ad.Var], ad.LogCDF[ad.Vec], ad.LogCDFs[ad.Vec]},
		"LogSurvival": {ad.LogSurvival[ad.Var], ad.LogSurvival[ad.Vec], ad.LogSurvivals[ad.Vec]},
	}
)

// named returns a function or "Family.Quantity" as a function of all its arguments.
func named(name string) func(x ad.Vec) ad.Var {
	family, q, isDist := strings.Cut(name, ".")
	return func(x ad.Vec) ad.Var {
		arg := func(i int) ad.Var { return x.At(min(i, x.Len()-1)) }
		switch {
		case isDist:
			return quantities[q].scalar(arg(0), scalarFamilies[family].make(arg(1), arg(2), arg(3)))
		case x.Len() == 1:
			return unaries[name].f(arg(0))
		}
		return binaries[name].f(arg(0), arg(1))
	}
}

// The table is from mpmath, checked against SciPy: see testdata/reference.py.
func TestValuesAndDerivativesAgainstMpmath(t *testing.T) {
	text, err := os.ReadFile("testdata/reference.txt")
	require.NoError(t, err)
	numbers := func(fields []string) (x []float64) {
		for _, field := range fields {
			v, err := strconv.ParseFloat(field, 64)
			require.NoError(t, err)
			x = append(x, v)
		}
		return x
	}
	seen := map[string]bool{}
	for line := range strings.Lines(string(text)) {
		fields := strings.Fields(line)
		colon := slices.Index(fields, ":")
		x, want := numbers(fields[1:colon]), numbers(fields[colon+1:])
		seen[fields[0]] = true
		t.Run(fields[0], func(t *testing.T) {
			value, grad := gradient(named(fields[0]), x)
			// A log density is a sum of terms that may cancel. A tail is right relative to itself.
			floor := 1e-300
			if strings.HasSuffix(fields[0], "LogProb") {
				floor = 1e-4
			}
			near(t, want[0], value, 1e-10, floor, line)
			for i, g := range grad {
				near(t, want[i+1], g, 1e-9, floor/max(math.Abs(x[i]), 1), line, i)
			}
		})
	}
	for name := range scalarFamilies {
		assert.True(t, seen[name+".LogProb"], name)
	}
}

func (d domain) draw(t *rapid.T, n int) []float64 {
	x := uniform(t, n, d.lower, d.upper)
	for i := range x {
		if d.count {
			x[i] = math.Floor(x[i])
		}
	}
	return x
}

func eachQuantity(t *testing.T, property func(t *rapid.T, family, q string)) {
	for family := range scalarFamilies {
		t.Run(family, func(t *testing.T) {
			stattest.Property(t, func(t *rapid.T) {
				q := rapid.SampledFrom([]string{"LogProb", "LogCDF", "LogSurvival"}).Draw(t, "quantity")
				if family == "VonMises" {
					q = "LogProb"
				}
				property(t, family, q)
			})
		})
	}
}

func TestDerivativesOfDistributions(t *testing.T) {
	eachQuantity(t, func(t *rapid.T, family, q string) {
		var x, free []float64 // free is 0 for a count, which must stay whole
		for _, d := range scalarFamilies[family].domains {
			x, free = append(x, d.draw(t, 1)...), append(free, map[bool]float64{false: 0.5}[d.count])
		}
		f := named(family + "." + q)
		if math.IsInf(f(ad.Data(x)).Value(), -1) || family == "Laplace" && math.Abs(x[0]-x[1]) < 0.01 {
			t.Skip("not smooth here")
		}
		checkDifferences(t, func(step ad.Vec) ad.Var { return f(step.Mul(ad.Data(free)).Add(ad.Data(x))) }, make([]float64, len(x)), x)
		if family != "VonMises" {
			both := ad.LogAddExp(named(family+".LogCDF")(ad.Data(x)), named(family+".LogSurvival")(ad.Data(x)))
			require.InDelta(t, 0, both.Value(), 1e-14)
		}
	})
}

// Every mix of vectors and numbers, constant or not, must agree with a loop, also
// where one argument is extreme or invalid and the kernels must give way.
func TestVectorisedDistributionsEqualALoop(t *testing.T) {
	vv, vs, sv := families[ad.Vec, ad.Vec](), families[ad.Vec, ad.Var](), families[ad.Var, ad.Vec]()
	eachQuantity(t, func(t *rapid.T, family, q string) {
		n, shape, domains := lengths.Draw(t, "n"), rapid.IntRange(0, 3).Draw(t, "shape"), scalarFamilies[family].domains
		var x []float64
		for _, d := range domains {
			x = append(x, d.draw(t, n)...)
		}
		if rapid.Bool().Draw(t, "odd") {
			odd := rapid.SampledFrom([]float64{0, -1, 0.5, 800, -800, 1e-120, 1e120, math.Inf(1), math.Inf(-1), math.NaN()})
			x[n*rapid.IntRange(0, len(domains)-1).Draw(t, "argument")] = odd.Draw(t, "value")
		}
		part := sometimesConstant(t, x)
		arg := func(x ad.Vec, k int) ad.Vec {
			k = min(k, len(domains)-1)
			return part(x, k*n, (k+1)*n)
		}
		loop := func(x ad.Vec) ad.Vec {
			return ad.Tabulate(n, func(i int) ad.Var {
				first, rest := i*(shape&1), i*(shape>>1)
				return quantities[q].scalar(arg(x, 0).At(i), scalarFamilies[family].make(arg(x, 1).At(first), arg(x, 2).At(rest), arg(x, 3).At(rest)))
			})
		}
		dist := func(x ad.Vec) ad.Dist {
			a, b, c := arg(x, 1), arg(x, 2), arg(x, 3)
			return [...]ad.Dist{
				scalarFamilies[family].make(a.At(0), b.At(0), c.At(0)), vs[family].make(a, b.At(0), c.At(0)),
				sv[family].make(a.At(0), b, c), vv[family].make(a, b, c),
			}[shape]
		}
		sameResults(t, func(x ad.Vec) ad.Var { return loop(x).Sum() }, func(x ad.Vec) ad.Var { return quantities[q].sum(arg(x, 0), dist(x)) }, x, 1e-10)
		sameResults(t, func(x ad.Vec) ad.Var { return mix(loop(x)) }, func(x ad.Vec) ad.Var { return mix(quantities[q].each(arg(x, 0), dist(x))) }, x, 1e-10)
		if shape == 3 {
			repeated := func(x ad.Vec) ad.Var { return quantities[q].sum(arg(x, 0).Index(make([]int, n)), dist(x)) }
			sameResults(t, repeated, func(x ad.Vec) ad.Var { return quantities[q].scalar(arg(x, 0).At(0), dist(x)) }, x, 1e-10)
		}
	})
}

func TestEdgesOfDistributions(t *testing.T) {
	inf, nan := math.Inf(1), math.NaN()
	for _, c := range []struct {
		name string
		x    []float64
		want float64
	}{
		{"Normal.LogProb", []float64{0, 0, 0}, nan},
		{"Normal.LogProb", []float64{0, 0, -1}, nan},
		{"Normal.LogProb", []float64{inf, 0, 1}, -inf},
		{"Normal.LogCDF", []float64{inf, 0, 1}, 0},
		{"Normal.LogCDF", []float64{0, inf, 1}, -inf},
		{"Normal.LogSurvival", []float64{-inf, 0, 1}, 0},
		{"StudentT.LogCDF", []float64{0, 3, 0, 1}, -math.Ln2},
		{"StudentT.LogProb", []float64{0, 3, nan, 1}, nan},
		{"HalfNormal.LogProb", []float64{-1, 1}, -inf},
		{"LogNormal.LogProb", []float64{0, 0, 1}, -inf},
		{"LogNormal.LogSurvival", []float64{0, 0, 1}, 0},
		{"Exponential.LogProb", []float64{0, 2}, math.Ln2},
		{"Gamma.LogProb", []float64{0, 1, 2}, math.Ln2},
		{"Gamma.LogProb", []float64{0, 2, 2}, -inf},
		{"Weibull.LogProb", []float64{0, 1, 0.5}, math.Ln2},
		{"Beta.LogProb", []float64{1, 2, 1}, math.Ln2},
		{"Beta.LogProb", []float64{1.5, 2, 1}, -inf},
		{"Uniform.LogProb", []float64{3, 0, 2}, -inf},
		{"Uniform.LogCDF", []float64{3, 0, 2}, 0},
		{"Uniform.LogProb", []float64{1, 2, 0}, nan},
		{"Bernoulli.LogProb", []float64{1, 1}, 0},
		{"Bernoulli.LogProb", []float64{1, 0.5}, -math.Ln2},
		{"Bernoulli.LogProb", []float64{2, 0.5}, -inf},
		{"Bernoulli.LogProb", []float64{1, 1.5}, nan},
		{"BernoulliLogit.LogProb", []float64{1, inf}, 0},
		{"BernoulliLogit.LogProb", []float64{1, -800}, -800},
		{"Binomial.LogCDF", []float64{4, 4, 0.5}, 0},
		{"Binomial.LogCDF", []float64{1, 4, 0}, 0},
		{"Poisson.LogProb", []float64{0, 0}, 0},
		{"Poisson.LogProb", []float64{1.5, 2}, -inf},
		{"Poisson.LogCDF", []float64{0.5, 2}, -2},
		{"Poisson.LogSurvival", []float64{-1, 2}, 0},
		{"NegativeBinomial.LogProb", []float64{0, 0, 2}, 0},
	} {
		value, _ := gradient(named(c.name), c.x)
		near(t, c.want, value, 1e-15, 1, c.name, c.x)
	}
	checkDifferences(t, named("StudentT.LogSurvival"), []float64{1, 3, 1, 2}, "at the centre")
	assert.Zero(t, ad.LogProb(3, ad.Flat()).Value())
	assert.Equal(t, []float64{0, 0}, ad.LogProbs([]float64{1, 2}, ad.Flat()).Values())
}

func TestCenter(t *testing.T) {
	eachQuantity(t, func(t *rapid.T, family, _ string) {
		f := scalarFamilies[family]
		p := make([]ad.Var, 3)
		for k, d := range f.domains[1:] {
			p[k] = ad.Const(d.draw(t, 1)[0])
		}
		d := f.make(p[0], p[1], p[2])
		switch center := d.Center(0); {
		case f.domains[0].count:
			require.True(t, math.IsNaN(center))
		case family != "VonMises":
			require.Greater(t, min(ad.LogCDF(center, d).Value(), ad.LogSurvival(center, d).Value()), math.Log(0.1))
		}
	})
	assert.Equal(t, 2.0, ad.Normal([]float64{1, 2}, 1).Center(1))
	assert.True(t, math.IsNaN(ad.Flat().Center(0)))
}

func TestMultiNormalAndDirichlet(t *testing.T) {
	stattest.Property(t, func(t *rapid.T) {
		const n = 3
		x := append(uniform(t, 3*n, -1, 1), uniform(t, n*n, 0.5, 2)...)
		lower := func(v ad.Vec) ad.Matrix { return v.Mul(ad.Data([]float64{1, 1, 1, 0, 1, 1, 0, 0, 1})).Reshape(n, n) }
		multiNormal := func(x ad.Vec) ad.Var {
			return ad.LogProb(x.Slice(0, 2*n).Reshape(n, 2), ad.MultiNormal(x.Slice(2*n, 3*n), lower(x.Slice(3*n, x.Len()))))
		}
		var factor mat.Cholesky
		factor.SetFromU(mat.NewTriDense(n, mat.Upper, x[3*n:]))
		peer := distmv.NewNormalChol(x[2*n:3*n], &factor, nil)
		near(t, peer.LogProb(x[:n])+peer.LogProb(x[n:2*n]), multiNormal(ad.Data(x)).Value(), 1e-12, 1)
		checkDifferences(t, multiNormal, x)
		checkDifferences(t, func(y ad.Vec) ad.Var {
			return mix(ad.LogProbs(x[:2*n], ad.MultiNormal(y.At(0), lower(y.Slice(1, y.Len())))))
		}, x[3*n-1:])

		dirichlet := func(x ad.Vec) ad.Var {
			return ad.LogProb(x.Slice(0, n).LogSoftmax().Exp(), ad.Dirichlet(x.Slice(n, 2*n)))
		}
		y := x[2*n : 4*n]
		point := ad.Data(y[:n]).LogSoftmax().Exp().Values()
		near(t, distmv.NewDirichlet(y[n:], nil).LogProb(point), dirichlet(ad.Data(y)).Value(), 1e-12, 1)
		checkDifferences(t, dirichlet, y)
		checkDifferences(t, func(alpha ad.Vec) ad.Var { return ad.LogProb(point, ad.Dirichlet(alpha.At(0))) }, y[n:n+1])
	})
	assert.Equal(t, math.Inf(-1), ad.LogProb([]float64{0.5, 0.6}, ad.Dirichlet(2)).Value())
	assert.Equal(t, math.Inf(-1), ad.LogProb([]float64{-0.5, 1.5}, ad.Dirichlet(2)).Value())
}

// Either mistake would otherwise give a plausible density.
func TestMultiNormalRefusesACovarianceAndObservationsInRows(t *testing.T) {
	cov, rows := ad.DataMatrix([][]float64{{2, 1}, {1, 3}}), ad.DataMatrix([][]float64{{1, 2}, {3, 4}, {5, 6}})
	refuses(t, "pass its Cholesky()", func() { ad.MultiNormal(0, cov) })
	d := ad.MultiNormal(0, cov.Cholesky())
	refuses(t, "pass its T()", func() { ad.LogProb(rows, d) })
	assert.Equal(t, ad.LogProb([]float64{1, 2, 3, 4, 5, 6}, d), ad.LogProb(rows.T(), d))
	assert.Equal(t, ad.LogProb([]float64{2, 1}, d), ad.LogProb(ad.DataMatrix([][]float64{{2, 1}}), d))
	assert.True(t, math.IsNaN(ad.LogProb(rows.T(), ad.MultiNormal(0, cov.AddDiag(ad.Const(-2)).Cholesky())).Value()))
}

// factorOf returns the Cholesky factor of the correlation matrix with the given
// elements below the diagonal of the factor, row by row.
func factorOf(below ad.Vec, n int) ad.Matrix {
	return ad.TabulateMatrix(n, n, func(i, j int) ad.Var {
		row := below.Slice(i*(i-1)/2, i*(i+1)/2)
		switch {
		case j < i:
			return row.At(j)
		case j == i:
			return ad.Sqrt(ad.Const(1).Sub(row.Dot(row)))
		}
		return ad.Const(0)
	})
}

func TestLKJCholesky(t *testing.T) {
	logProb := func(below []float64, n int, eta float64) float64 {
		return ad.LogProb(factorOf(ad.Data(below), n), ad.LKJCholesky(eta)).Value()
	}
	// With η = 1 the density at the identity is one over the volume of the set of
	// correlation matrices, from Rousseeuw and Molenberghs (1994) and Joe (2006).
	for n, volume := range map[int]float64{1: 1, 2: 2, 3: math.Pi * math.Pi / 2, 4: 32 * math.Pi * math.Pi / 27} {
		assert.InDelta(t, -math.Log(volume), logProb(make([]float64, n*(n-1)/2), n, 1), 1e-13, n)
	}
	// For n = 3 it integrates to 1 over an interval and a disc.
	integral := func(f func(float64) float64, lower float64) float64 { return quad.Fixed(f, lower, 1, 20, nil, 0) }
	assert.InDelta(t, 1, integral(func(a float64) float64 {
		return integral(func(r float64) float64 {
			return 2 * math.Pi * r * math.Exp(logProb([]float64{a, 0.6 * r, 0.8 * r}, 3, 3))
		}, 0)
	}, -1), 1e-6)
	stattest.Property(t, func(t *rapid.T) {
		checkDifferences(t, func(x ad.Vec) ad.Var {
			return ad.LogProb(factorOf(x.Slice(1, 7), 4), ad.LKJCholesky(ad.Exp(x.At(0))))
		}, uniform(t, 7, -0.5, 0.5))
	})
	assert.Equal(t, math.Inf(-1), ad.LogProb([]float64{1, 0.5, 0, 1}, ad.LKJCholesky(2)).Value())
}
