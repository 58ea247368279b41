package sample_test

import (
	"fmt"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/internal/checkpoint"
	"github.com/montecarlo/montecarlo/internal/stattest"
	"github.com/montecarlo/montecarlo/rng"
	"github.com/montecarlo/montecarlo/sample"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distuv"
)

// constructors lists every distribution of single numbers that has numbers as
// its parameters.
var constructors = map[string]any{
	"Normal": sample.NewNormal, "LogNormal": sample.NewLogNormal, "Uniform": sample.NewUniform,
	"Exponential": sample.NewExponential, "Laplace": sample.NewLaplace, "Cauchy": sample.NewCauchy,
	"Rayleigh": sample.NewRayleigh, "Weibull": sample.NewWeibull, "Pareto": sample.NewPareto,
	"Triangular": sample.NewTriangular, "Gamma": sample.NewGamma, "ChiSquared": sample.NewChiSquared,
	"Beta": sample.NewBeta, "F": sample.NewF, "StudentT": sample.NewStudentT,
	"TruncatedNormal": sample.NewTruncatedNormal, "VonMises": sample.NewVonMises,
	"PERT": sample.NewPERT, "Logistic": sample.NewLogistic, "InverseGamma": sample.NewInverseGamma, "LocationScaleT": sample.NewLocationScaleT,
	"Gumbel": sample.NewGumbel, "GEV": sample.NewGEV, "GeneralizedPareto": sample.NewGeneralizedPareto,
	"Stable": sample.NewStable, "StableS0": sample.NewStableS0, "Landau": sample.NewLandau,
	"Bernoulli": sample.NewBernoulli, "Poisson": sample.NewPoisson, "Binomial": sample.NewBinomial,
	"Geometric": sample.NewGeometric, "NegativeBinomial": sample.NewNegativeBinomial,
	"Hypergeometric": sample.NewHypergeometric, "Zipf": sample.NewZipf,
}

// construct calls a constructor with parameters given as text.
func construct(name string, p params) (any, error) {
	f := reflect.ValueOf(constructors[name])
	args := make([]reflect.Value, len(p))
	for i := range p {
		if f.Type().In(i).Kind() == reflect.Int64 {
			args[i] = reflect.ValueOf(p.n(i))
		} else {
			args[i] = reflect.ValueOf(p.f(i))
		}
	}
	out := f.Call(args)
	err, _ := out[1].Interface().(error)
	return out[0].Interface(), err
}

// ordinary returns valid parameters for each constructor.
func ordinary() map[string]params {
	first := map[string]params{"StableS0": {"1.2", "0.5", "1", "2"}, "Landau": {"1", "2"}}
	for _, ref := range slices.Backward(references()) {
		first[ref.name] = ref.params
	}
	return first
}

func TestDistributions(t *testing.T) {
	require.Len(t, ordinary(), len(constructors))
	for _, ref := range references() {
		t.Run(ref.String(), func(t *testing.T) {
			switch d := must(construct(ref.name, ref.params)).(type) {
			case scalar[float64]:
				checkAll(t, ref, d)
			default:
				checkAll(t, ref, d.(scalar[int64]))
			}
		})
	}
}

func TestHarnessFailsWrongSamplers(t *testing.T) {
	const n = 100_000
	fails := func(name string, check func(stattest.T, reference)) {
		i := slices.IndexFunc(references(), func(ref reference) bool { return ref.String() == name })
		var rec stattest.Recorder
		check(&rec, references()[i])
		assert.True(t, rec.Failed, name)
	}
	fails("Gamma(2.5,1)", func(t stattest.T, ref reference) { // Marsaglia and Tsang's, never rejecting
		x, d := draw(must(sample.NewNormal(0, 1)), 1, n), 2.5-1.0/3
		for i, z := range x {
			x[i] = d * math.Pow(1+z/math.Sqrt(9*d), 3)
		}
		checkFit(t, ref, x)
	})
	fails("Poisson(50)", func(t stattest.T, ref reference) { // a rounded normal
		k := make([]int64, n)
		for i, x := range draw(must(sample.NewNormal(50, math.Sqrt(50))), 1, n) {
			k[i] = int64(math.Round(x))
		}
		checkFit(t, ref, k)
	})
	fails("Normal(0,1)", func(t stattest.T, ref reference) { // tails cut at 2.8
		checkFit(t, ref, draw(must(sample.NewTruncatedNormal(0, 1, -2.8, 2.8)), 1, n))
	})
}

func TestBadParameters(t *testing.T) {
	refuses := func(name string, p params) {
		d, err := construct(name, p)
		assert.ErrorIs(t, err, montecarlo.ErrInvalid, "%s%v", name, p)
		assert.Zero(t, d, "%s%v", name, p)
	}
	for name, good := range ordinary() {
		for i := range good {
			wrong := []string{"NaN", "+Inf", "-Inf"}
			if reflect.TypeOf(constructors[name]).In(i).Kind() == reflect.Int64 {
				wrong = []string{"-1"}
			} else if name == "TruncatedNormal" && i >= 2 {
				wrong = wrong[:1]
			}
			for _, v := range wrong {
				refuses(name, slices.Replace(slices.Clone(good), i, i+1, v))
			}
		}
	}
	for _, call := range []string{
		"Normal 0 0", "Normal 0 -1", "LogNormal 0 0", "Uniform 1 1", "Uniform 2 1", "Exponential 0", "Laplace 0 0", "Cauchy 0 -1",
		"Rayleigh 0", "Weibull 0 1", "Weibull 1 0", "Pareto 0 1", "Pareto 1 -1", "Triangular 0 2 1", "Triangular 1 1 1",
		"Gamma 0 1", "Gamma 1 0", "ChiSquared 0", "Beta 0 1", "Beta 1 -1", "Beta 1e308 1e308", "F 0 1", "F 1 0", "StudentT 0",
		"TruncatedNormal 0 1 2 2", "TruncatedNormal 0 0 0 1", "TruncatedNormal 0 1e-300 1e300 Inf", "TruncatedNormal 0 1 Inf Inf",
		"VonMises 0 -1", "Stable 0 0 0 1", "Stable 2.1 0 0 1", "Stable 1 1.1 0 1", "StableS0 1 0 0 0", "Landau 0 0",
		"PERT 0 2 1", "PERT 1 1 1", "Logistic 0 0", "InverseGamma 0 1", "InverseGamma 1 0", "LocationScaleT 0 0 1", "LocationScaleT 1 0 0",
		"Gumbel 0 0", "GEV 0 0 -1", "GeneralizedPareto 0 0 0",
		"Bernoulli 1.1", "Bernoulli -0.1", "Poisson -1", "Poisson 1e19", "Binomial 5 1.1", "Geometric 0", "Geometric 1e-20",
		"NegativeBinomial 0 0.5", "NegativeBinomial 1 0", "NegativeBinomial 1 1e-18", "NegativeBinomial 1e19 0.5",
		"Hypergeometric 2 3 6", "Hypergeometric 9223372036854775807 1 1", "Zipf -1 5", "Zipf 1 0",
	} {
		fields := strings.Fields(call)
		refuses(fields[0], fields[1:])
	}
	_, err := sample.NewGamma(-1, 1)
	assert.EqualError(t, err, "sample: invalid argument: shape is -1, want a finite number above 0")
}

func checkZeroValue[T number](t *testing.T, d scalar[T], isFlag func(T) bool) {
	t.Helper()
	for _, x := range append(draw(d, 1, 100), d.Sample(rng.New(1))) {
		require.True(t, isFlag(x), "%T drew %v", d, x)
	}
	for _, x := range []T{-1, 0, 1} {
		if d, ok := d.(interface{ LogProb(T) float64 }); ok {
			assert.True(t, math.IsNaN(d.LogProb(x)), "%T.LogProb(%v)", d, x)
		}
	}
	for _, p := range []float64{0, 0.5, 1} {
		if d, ok := d.(sample.Quantiler); ok {
			assert.True(t, math.IsNaN(d.Quantile(p)), "%T.Quantile(%v)", d, p)
		}
	}
	if d, ok := d.(fullLaw[T]); ok {
		checkZeroTails(t, d, isFlag)
	}
}

func TestZeroValuesDrawNaNOrMinusOne(t *testing.T) {
	zeros := []any{sample.Empirical{}, sample.Inverse{}, sample.NumericalInverse{}, sample.Categorical{}, sample.Truncated{}, sample.Mixture{}}
	for _, f := range constructors {
		zeros = append(zeros, reflect.Zero(reflect.TypeOf(f).Out(0)).Interface())
	}
	for _, zero := range zeros {
		switch d := zero.(type) {
		case scalar[float64]:
			checkZeroValue(t, d, math.IsNaN)
		case scalar[int64]:
			checkZeroValue(t, d, func(k int64) bool { return k == -1 })
			assert.True(t, math.IsNaN(sample.AsFloat(d).Sample(rng.New(1))))
		default:
			checkZeroValue(t, d.(scalar[int]), func(k int) bool { return k == -1 })
		}
	}
}

// Whatever a constructor accepts must draw without hanging, and never give NaN.
func TestAnyParameters(t *testing.T) {
	floatValues := []float64{0, 5e-324, 1e-310, 1e-300, 1e-100, 1e-17, 1e-3, 0.5, 1 - 0x1p-53, 1, 1 + 0x1p-52, 2, 17, 401, 1e9, 1e18, 1e100, 1e299, math.MaxFloat64}
	countValues := []int64{0, 1, 2, 33, 1 << 31, 1<<53 + 1, 1 << 62, math.MaxInt64 - 1, math.MaxInt64}
	for name, f := range constructors {
		t.Run(name, func(t *testing.T) {
			r, accepted := rng.New(4), 0
			for accepted < scaled(400) {
				p := make(params, reflect.TypeOf(f).NumIn())
				for i := range p {
					p[i] = fmt.Sprint(floatValues[r.IntN(len(floatValues))] * [...]float64{1, 1, -1}[r.IntN(3)])
					if reflect.TypeOf(f).In(i).Kind() == reflect.Int64 {
						p[i] = fmt.Sprint(countValues[r.IntN(len(countValues))])
					}
				}
				d, err := construct(name, p)
				if err != nil {
					continue
				}
				accepted++
				if counts, ok := d.(scalar[int64]); ok {
					checkSane(t, p, counts, countValues)
				} else {
					checkSane(t, p, d.(scalar[float64]), append(floatValues, -1, -math.MaxFloat64, math.Inf(1), math.Inf(-1)))
				}
			}
		})
	}
}

func checkSane[T number](t *testing.T, p params, d scalar[T], probes []T) {
	t.Helper()
	x := make([]T, 34)
	d.Fill(stuckRand(), x)
	single := stuckRand()
	density, hasDensity := d.(interface{ LogProb(T) float64 })
	for _, v := range x {
		if want := d.Sample(single); v != want { // also if it is NaN
			t.Fatalf("%v: Fill gave %v and Sample %v", p, v, want)
		}
		if k, ok := any(v).(int64); ok && !(density.LogProb(v) > math.Inf(-1) && density.LogProb(v) < 1e-12) {
			t.Fatalf("%v: drew %d, of log probability %v", p, k, density.LogProb(v))
		}
	}
	for _, v := range append(x[:4], probes...) {
		if hasDensity && math.IsNaN(density.LogProb(v)) {
			t.Fatalf("%v: LogProb(%v) is NaN", p, v)
		}
	}
	if d, ok := d.(fullLaw[T]); ok {
		checkSaneTails(t, p, d, probes)
	}
}

func TestLogProbAtTheEdges(t *testing.T) {
	inf := math.Inf(1)
	for _, c := range []struct {
		call    string
		x, want float64
	}{
		{"Gamma 0.5 2", 0, inf}, {"Gamma 1 2", 0, -math.Ln2}, {"Gamma 20 2", 0, -inf}, {"Gamma 2 2", -1, -inf},
		{"Beta 0.5 2", 0, inf}, {"Beta 1 2", 0, math.Ln2}, {"Beta 2 1", 1, math.Ln2}, {"Beta 2 2", 1, -inf}, {"Beta 2 2", 1.5, -inf},
		{"Beta 1 2", 5e-324, math.Ln2}, {"F 2 5", 0, 0}, {"F 1 5", 0, inf}, {"F 2 5", 5e-324, 0}, {"F 2 2", 1e300, -600 * math.Ln10},
		{"Weibull 1 2", 0, -math.Ln2}, {"Weibull 0.5 2", 0, inf}, {"Rayleigh 1", 0, -inf}, {"Pareto 2 1", 0.5, -inf},
		{"Exponential 2", 0, -math.Ln2}, {"Exponential 2", -1, -inf}, {"LogNormal 0 1", 0, -inf}, {"Uniform 0 2", 3, -inf},
		{"Triangular 0 0 1", 0, math.Ln2}, {"Triangular 0 0 1", 1, -inf}, {"TruncatedNormal 0 1 1 2", 0, -inf}, {"VonMises 0 1", 4, -inf},
		{"GEV 0.5 0 1", -2, -inf}, {"GEV 0.5 0 1", -3, -inf}, {"GEV -1 0 1", 1, 0}, {"GEV -2 0 1", 0.5, inf}, {"GEV -2 0 1", 1, -inf}, {"Gumbel 0 1", -1e3, -inf},
		{"GeneralizedPareto 1 0 2", 0, -math.Ln2}, {"GeneralizedPareto -1 0 2", 2, -math.Ln2}, {"GeneralizedPareto -1 0 2", 3, -inf},
		{"PERT 0 0 5", 0, 0}, {"PERT 0 0 5", 5, -inf}, {"InverseGamma 2 1", 0, -inf},
	} {
		fields := strings.Fields(c.call)
		d := must(construct(fields[0], fields[1:])).(sample.Continuous)
		if got := d.LogProb(c.x); got != c.want {
			assert.InDelta(t, c.want, got, 1e-12, "%s at %v", c.call, c.x)
		}
		assert.True(t, math.IsNaN(d.LogProb(math.NaN())), c.call)
	}
}

// A checkpoint must notice a change of any parameter.
func TestSettingsRecordEveryParameter(t *testing.T) {
	record := func(d any) checkpoint.Settings {
		if counts, ok := d.(scalar[int64]); ok {
			d = sample.AsFloat(counts)
		}
		if u, ok := d.(sample.Univariate); ok {
			d = must(sample.NewIndependentSampler(u))
		}
		s := checkpoint.Settings{}
		s.Add("Input", d)
		return s
	}
	for name, p := range ordinary() {
		base := record(must(construct(name, p)))
		assert.Equal(t, base, record(must(construct(name, p))))
		for i := range p {
			other := slices.Clone(p)
			other[i] = fmt.Sprint(p.f(i) + 0.125)
			if reflect.TypeOf(constructors[name]).In(i).Kind() == reflect.Int64 {
				other[i] = fmt.Sprint(p.n(i) + 1)
			}
			assert.NotEqual(t, base, record(must(construct(name, other))), "%s, parameter %d", name, i)
		}
	}
	cov := func(c float64) mat.Symmetric { return mat.NewSymDense(2, []float64{1, c, c, 1}) }
	power := func(a float64) func(float64) float64 { return func(x float64) float64 { return math.Pow(x, a) } }
	var seen []checkpoint.Settings
	for _, v := range []float64{0.25, 0.5} {
		for _, d := range []any{
			must(sample.NewMultiNormal([]float64{0, v}, cov(0))), must(sample.NewMultiNormal([]float64{0, 0}, cov(v))),
			must(sample.NewMultiStudentT([]float64{0, 0}, cov(0), v)), must(sample.NewBivariateNormal(0, 0, 1, 1, v)),
			must(sample.NewDirichlet([]float64{1, v})), must(sample.NewBall(int(8 * v))), must(sample.NewSphere(int(8 * v))),
			must(sample.NewEmpirical([]float64{v})), must(sample.NewMultiEmpirical([][]float64{{v}})),
			must(sample.NewIndependent(must(sample.NewExponential(v)))), must(sample.NewStable(1.5, v, 0, 1)), must(sample.NewStableS0(1.5, v, 0, 1)),
			sample.AsFloat(must(sample.NewCategorical([]float64{1, v}))), must(sample.NewInverse(distuv.Exponential{Rate: v})),
			must(sample.NewTruncated(must(sample.NewExponential(v)), 0, 1)), must(sample.NewTruncated(must(sample.NewExponential(1)), v, 1)),
			must(sample.NewMixture([]float64{1, v}, must(sample.NewExponential(1)), must(sample.NewExponential(2)))),
			must(sample.NewWishart(2+v, cov(0))), must(sample.NewWishart(2, cov(v))), must(sample.NewLKJ(2, v)),
			must(sample.NewGaussianCopula(cov(v), sample.Kendall)), must(sample.NewStudentTCopula(cov(v), sample.Kendall, 3)),
			must(sample.NewStudentTCopula(cov(0), sample.Kendall, 3+v)), must(sample.NewGumbelCopula(2, v, sample.Kendall)),
			must(sample.NewJoint(must(sample.NewClaytonCopula(2, v, sample.Kendall)), must(sample.NewExponential(1)), must(sample.NewExponential(1)))),
			must(sample.NewBrownian([]float64{v}, sample.BrownianOptions{})), must(sample.NewBrownian([]float64{1}, sample.BrownianOptions{Cov: cov(v)})),
			must(sample.NewBrownian([]float64{1}, sample.BrownianOptions{Drift: []float64{v}})),
			must(sample.NewBrownian([]float64{v}, sample.BrownianOptions{Construction: sample.Steps})),
			must(sample.InvertCDF(power(4*v), 0, 1, sample.InvertOptions{})),
		} {
			assert.NotContains(t, seen, record(d), "%T", d)
			seen = append(seen, record(d))
		}
	}
}

// Checkpoints hold these names, so the unexported types must keep them.
func TestSettingsKeepTheNamesOfHiddenTypes(t *testing.T) {
	copulas := copulas3()
	for name, d := range map[string]any{
		"sample.gaussianCopula": copulas["Gaussian"], "sample.studentCopula": copulas["t"],
		"sample.claytonCopula": copulas["Clayton"], "sample.gumbelCopula": copulas["Gumbel"],
		"sample.independenceCopula": must(sample.NewClaytonCopula(2, 0, sample.Kendall)),
		"sample.asFloat[int64]":     sample.AsFloat(must(sample.NewPoisson(1))),
	} {
		s := checkpoint.Settings{}
		s.Add("Input", d)
		assert.Contains(t, fmt.Sprint(s), name)
	}
}
