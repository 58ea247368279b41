package model_test

import (
	"context"
	"math"
	"slices"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distuv"
	"pgregory.net/rapid"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/ad"
	"github.com/montecarlo/montecarlo/internal/stattest"
	"github.com/montecarlo/montecarlo/mcmc"
	"github.com/montecarlo/montecarlo/model"
	"github.com/montecarlo/montecarlo/rng"
)

func mustNew(t require.TestingT, f func(*model.Scope)) *model.Model {
	m, err := model.New(f)
	require.NoError(t, err)
	return m
}

func drawAt(m *model.Model, u []float64) []float64 {
	draw := make([]float64, len(m.Names()))
	m.Constrain(draw, u)
	return draw
}

func randomPoint(t *rapid.T, m *model.Model) []float64 {
	r, u := rng.New(rapid.Uint64().Draw(t, "seed")), make([]float64, m.Dim())
	for i := range u {
		u[i] = 3*r.Float64() - 1.5
	}
	return u
}

var constraints = map[string]struct {
	c     model.Constraint
	holds func(x []float64) bool
}{
	"Real":            {model.Real, func([]float64) bool { return true }},
	"Positive":        {model.Positive, func(x []float64) bool { return slices.Min(x) > 0 }},
	"Above":           {model.Interval(3, math.Inf(1)), func(x []float64) bool { return slices.Min(x) > 3 }},
	"Below":           {model.Interval(math.Inf(-1), -3), func(x []float64) bool { return slices.Max(x) < -3 }},
	"Interval":        {model.Interval(2, 4.5), func(x []float64) bool { return slices.Min(x) > 2 && slices.Max(x) < 4.5 }},
	"Ordered":         {model.Ordered, slices.IsSorted[[]float64]},
	"PositiveOrdered": {model.PositiveOrdered, func(x []float64) bool { return x[0] > 0 && slices.IsSorted(x) }},
	"Simplex":         {model.Simplex, func(x []float64) bool { return slices.Min(x) > 0 && math.Abs(ad.Data(x).Sum().Value()-1) < 1e-14 }},
}

// checkTransform checks a model with flat priors, whose log density is that of the
// Jacobian of the given elements of its draw.
func checkTransform(t *rapid.T, f func(*model.Scope), elements []int) (draw []float64) {
	m := mustNew(t, f)
	u := randomPoint(t, m)
	jacobian := mat.NewDense(m.Dim(), m.Dim(), nil)
	fd.Jacobian(jacobian, func(y, u []float64) {
		draw := drawAt(m, u)
		for k := range y {
			y[k] = draw[elements[k]]
		}
	}, u, &fd.JacobianSettings{Formula: fd.Central})
	want, _ := mat.LogDet(jacobian)
	require.InDelta(t, want, m.LogProb(u), 1e-6)
	require.NoError(t, mcmc.CheckGradient(m, u))

	draw = drawAt(m, u)
	again, err := model.NewAt(map[string][]float64{"x": m.Lookup(draw, "x")}, f)
	require.NoError(t, err)
	require.InDeltaSlice(t, draw[:len(m.Lookup(draw, "x"))], m.Lookup(drawAt(again, again.Start()), "x"), 1e-12)
	return draw
}

func TestJacobiansEqualFiniteDifferences(t *testing.T) {
	first := []int{0, 1, 2, 3, 4, 5}
	for name, c := range constraints {
		t.Run(name, func(t *testing.T) {
			stattest.Property(t, func(t *rapid.T) {
				n := rapid.IntRange(2, 5).Draw(t, "n")
				require.True(t, c.holds(checkTransform(t, func(s *model.Scope) { s.Vector("x", n, c.c, ad.Flat()) }, first)))
				if !slices.Contains([]string{"Ordered", "PositiveOrdered", "Simplex"}, name) {
					require.True(t, c.holds(checkTransform(t, func(s *model.Scope) { s.Scalar("x", c.c, ad.Flat()) }, first)))
				}
			})
		})
	}
	stattest.Property(t, func(t *rapid.T) {
		checkTransform(t, func(s *model.Scope) { s.CholeskyCorr("x", 4, ad.Flat()) }, []int{0, 2, 3, 5, 6, 7})
		checkTransform(t, func(s *model.Scope) {
			x := s.Scalar("x", model.Positive, ad.Flat())
			s.Vector("between", 2, model.Interval(x.Neg(), ad.Square(x)), ad.Flat())
			s.Vector("above", 2, model.Interval(x, math.Inf(1)), ad.Flat())
		}, first)
	})
}

// everything has each kind of declaration.
func everything(s *model.Scope) {
	mean := s.Scalar("mean", model.Real, ad.Normal(100, 3))
	sd := s.Vector("sd", 2, model.Positive, ad.Gamma(3, 2))
	s.Report("twice", mean.MulConst(2))
	l := s.CholeskyCorr("L", 2, ad.LKJCholesky(2))
	p := s.Vector("p", 3, model.Simplex, ad.Dirichlet(2))
	s.Vector("none", 0, model.Ordered, ad.Normal(0, 1))
	hour := s.Scalar("hour", model.Periodic(0, 24), ad.Flat())
	s.ReportVector("variance", sd.Square())
	s.Observe(pairs, ad.MultiNormal(mean, l.ScaleRows(sd)))
	s.AddLikelihood(p.Log().Index(categories))
	s.Add(ad.Cos(hour.MulConst(math.Pi / 12)))
}

var pairs, categories = []float64{99, 101, 100, 102}, []int{2, 2, 0}

func TestNamesStartAndLikelihood(t *testing.T) {
	m := mustNew(t, everything)
	assert.Equal(t, []string{
		"mean", "sd[1]", "sd[2]", "twice", "L[2,1]", "L[2,2]", "p[1]", "p[2]", "p[3]", "hour", "variance[1]", "variance[2]",
	}, m.Names())
	assert.Equal(t, 8, m.Dim())
	draw := drawAt(m, m.Start())
	assert.InDeltaSlice(t, []float64{100, 1.5, 1.5, 200, 0, 1, 1.0 / 3, 1.0 / 3, 1.0 / 3, 12, 2.25, 2.25}, draw, 1e-14)
	assert.Equal(t, draw[6:9], m.Lookup(draw, "p"))

	copy(draw, []float64{100, 1, 2, 200, 0.6, 0.8, 0.2, 0.3, 0.5})
	pair := func(a, b float64) float64 {
		return distuv.Normal{Mu: 100, Sigma: 1}.LogProb(a) + distuv.Normal{Mu: 100 + 1.2*(a-100), Sigma: 1.6}.LogProb(b)
	}
	terms := make([]float64, m.Observations())
	m.LogLikelihood(terms, draw)
	assert.InDeltaSlice(t, []float64{pair(99, 101), pair(100, 102), math.Log(0.5), math.Log(0.5), math.Log(0.2)}, terms, 1e-13)
	stattest.Property(t, func(t *rapid.T) {
		u := randomPoint(t, m)
		u[0] += 100
		require.NoError(t, mcmc.CheckGradient(m, u))
	})
}

func TestNothingIsAllocated(t *testing.T) {
	if testing.Short() {
		t.Skip("the race detector makes pools forget")
	}
	m := mustNew(t, everything)
	u, grad, draw, terms := m.Start(), make([]float64, m.Dim()), drawAt(m, m.Start()), make([]float64, m.Observations())
	assert.Zero(t, testing.AllocsPerRun(100, func() {
		m.LogProbGrad(grad, u)
		m.Constrain(draw, u)
		m.LogLikelihood(terms, draw)
	}))
}

// With no data the posterior is the prior, whose moments have closed forms.
func TestDrawsHaveThePriorsMoments(t *testing.T) {
	if testing.Short() {
		t.Skip("takes a hundred thousand gradients")
	}
	alpha := []float64{0.7, 2, 5.3}
	m := mustNew(t, func(s *model.Scope) {
		s.Scalar("gamma", model.Positive, ad.Gamma(3, 2))
		top := s.Scalar("beta", model.Interval(0, 1), ad.Beta(2, 6))
		s.Scalar("under", model.Interval(0, top), ad.Uniform(0, top))
		s.Vector("ordered", 2, model.Ordered, ad.Normal(0, 1))
		s.Vector("waits", 2, model.PositiveOrdered, ad.Exponential(1))
		s.Vector("p", 3, model.Simplex, ad.Dirichlet(alpha))
		l := s.CholeskyCorr("L", 3, ad.LKJCholesky(2))
		s.Report("r21²", ad.Square(l.At(1, 0)))
		s.Report("r32²", ad.Square(l.Row(2).Dot(l.Row(1))))
		// This mode lies across the join.
		s.Report("cos", ad.Cos(s.Scalar("angle", model.Periodic(-math.Pi, math.Pi), ad.VonMises(math.Pi, 2))))
		s.Vector("hours", 2, model.Periodic(0, 24), ad.Flat())
	})
	result, err := m.Sample(t.Context(), mcmc.Options{Workers: 2, Draws: 1500, Warmup: 500})
	require.NoError(t, err)
	for name, want := range map[string]float64{
		"gamma": 1.5, "beta": 0.25, "under": 0.125, "ordered[1]": -1 / math.SqrtPi, "ordered[2]": 1 / math.SqrtPi,
		"waits[1]": 0.5, "waits[2]": 1.5, "p[1]": 0.7 / 8, "p[2]": 2.0 / 8, "p[3]": 5.3 / 8,
		"L[2,1]": 0, "r21²": 1.0 / 6, "r32²": 1.0 / 6, // 1/(2η + n − 1)
		"cos":      -0.697774658, // −I₁(2)/I₀(2), from SciPy
		"hours[1]": 12, "hours[2]": 12,
	} {
		got := result.Summary()[slices.Index(result.Names, name)]
		assert.InDelta(t, want, got.Mean.Value, 5*got.Mean.StdErr, name)
		assert.Greater(t, got.ESSBulk, 400.0, name)
	}
}

// The density keeps every constant, so its integral over the free scale is the evidence.
func TestTheDensityIntegratesToTheEvidence(t *testing.T) {
	for _, c := range []struct {
		f            func(*model.Scope)
		from, to, is float64
	}{
		{func(s *model.Scope) { s.Scalar("x", model.Periodic(0, 24), ad.Uniform(0, 24)) }, -3.003, 2, 1},
		{func(s *model.Scope) { s.Vector("p", 3, model.Simplex, ad.Dirichlet(3)) }, -9, 9, 1},
		{func(s *model.Scope) {
			s.Observe([]float64{3, 1}, ad.Binomial(4, s.Vector("p", 2, model.Interval(0, 1), ad.Beta(1, 1))))
		}, -12, 12, 1.0 / 25},
	} {
		const n = 150
		m, step, sum := mustNew(t, c.f), (c.to-c.from)/n, 0.0
		for i := range n * n {
			sum += math.Exp(m.LogProb([]float64{c.from + step*float64(i/n), c.from + step*float64(i%n)}))
		}
		assert.InEpsilon(t, c.is, sum*step*step, 1e-6)
	}
}

func TestWorkersDoNotChangeTheDraws(t *testing.T) {
	m := mustNew(t, everything)
	one, err := m.Sample(t.Context(), mcmc.Options{Warmup: 30, Draws: 10})
	require.NoError(t, err)
	four, err := m.Sample(t.Context(), mcmc.Options{Warmup: 30, Draws: 10, Workers: 4})
	require.NoError(t, err)
	for i := range m.Names() {
		assert.Equal(t, one.Param(i), four.Param(i))
	}
}

func TestACancelledRunKeepsItsDraws(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	calls := 0
	m := mustNew(t, func(s *model.Scope) {
		s.Scalar("x", model.Positive, ad.Exponential(1))
		if calls++; calls == 1000 {
			cancel()
		}
	})
	result, err := m.Sample(ctx, mcmc.Options{Chains: 1, Warmup: 20, Draws: 10000})
	require.ErrorIs(t, err, context.Canceled)
	assert.Equal(t, []string{"x"}, result.Names)
	assert.Positive(t, slices.Min(result.Param(0)[0]))
	assert.Equal(t, 1000, calls, "no call follows the cancellation")
}

func TestTooManyReportedValuesAreRefusedAtOnce(t *testing.T) {
	calls := 0
	m := mustNew(t, func(s *model.Scope) {
		calls++
		s.ReportVector("copies", s.Vector("x", 1, model.Real, ad.Normal(0, 1)).Index(make([]int, 100)))
	})
	calls = 0
	_, err := m.Sample(t.Context(), mcmc.Options{MaxStored: 100_000})
	require.ErrorIs(t, err, montecarlo.ErrInvalid)
	require.ErrorContains(t, err, "MaxStored")
	assert.Zero(t, calls)
}

func TestSampleIsRunWithItsDrawsConstrained(t *testing.T) {
	m := mustNew(t, func(s *model.Scope) {
		s.Report("square", ad.Square(s.Scalar("x", model.Positive, ad.Exponential(1))))
	})
	for _, method := range []mcmc.Method{nil, mcmc.Ensemble{}} {
		opt := mcmc.Options{Method: method, Chains: 2, Warmup: 20, Draws: 30}
		free, err := mcmc.Run(t.Context(), m, m.Start(), opt)
		require.NoError(t, err)
		want, err := free.Transform(m.Names(), m.Constrain)
		require.NoError(t, err)
		opt.Draws = 10
		got, err := m.Sample(t.Context(), opt)
		require.NoError(t, err)
		got, err = got.Continue(t.Context(), mcmc.Options{Draws: 20})
		require.NoError(t, err)
		assert.Equal(t, want.Names, got.Names)
		assert.Equal(t, want.Param(1), got.Param(1))
		assert.Same(t, free, want.Untransformed())
		second, err := got.SelectChains(2)
		require.NoError(t, err)
		assert.Equal(t, free.Param(0)[1:2], second.Untransformed().Param(0))
	}
}

// With a normal mean and a normal prior, the density of each observation given the
// others is normal too.
func TestLOOMatchesExactCrossValidation(t *testing.T) {
	const priorSD, noise = 3, 1.5
	y, sum := make([]float64, 30), 0.0
	for i := range y {
		y[i] = 2 + noise*distuv.UnitNormal.Quantile((float64(i)+0.5)/float64(len(y)))
		sum += y[i]
	}
	m := mustNew(t, func(s *model.Scope) {
		s.Report("square", ad.Square(s.Scalar("unused", model.Positive, ad.Exponential(1))))
		s.Observe(y, ad.Normal(s.Scalar("mean", model.Interval(-50, 50), ad.Normal(0, priorSD)), noise))
	})
	result, err := m.Sample(t.Context(), mcmc.Options{Draws: 500})
	require.NoError(t, err)
	score, err := result.LOO(m.Observations(), m.LogLikelihood)
	require.NoError(t, err)
	exact, variance := 0.0, 1/(1.0/(priorSD*priorSD)+float64(len(y)-1)/(noise*noise))
	for _, v := range y {
		exact += distuv.Normal{Mu: variance * (sum - v) / (noise * noise), Sigma: math.Sqrt(variance + noise*noise)}.LogProb(v)
	}
	assert.Empty(t, score.Warnings)
	assert.InDelta(t, exact, score.ELPD.Value, 5*score.MCSE)
	assert.Less(t, score.MCSE, 0.1)
}

func TestAStartIsFoundWhereTheCentreIsImpossible(t *testing.T) {
	m := mustNew(t, func(s *model.Scope) {
		top := s.Scalar("top", model.Positive, ad.Exponential(1))
		if top.Value() < 2 {
			s.Add(ad.Const(math.Inf(-1)))
			return
		}
		s.Report("later", top)
		s.Observe([]float64{3}, ad.Uniform(0, top))
	})
	assert.Equal(t, []string{"top", "later"}, m.Names())
	assert.Greater(t, drawAt(m, m.Start())[0], 3.0)
	assert.Equal(t, math.Inf(-1), m.LogProb([]float64{0}))
	assert.True(t, math.IsNaN(drawAt(m, []float64{0})[1]))
}

func TestALimitThatOverflowsRulesThePointOut(t *testing.T) {
	m := mustNew(t, func(s *model.Scope) {
		top := s.Scalar("top", model.Positive, ad.Flat())
		s.Scalar("x", model.Interval(0, top), ad.Normal(0, 1))
		s.Vector("y", 2, model.Interval(top.Neg(), top), ad.Normal(0, 1))
	})
	assert.Equal(t, math.Inf(-1), m.LogProbGrad(make([]float64, 4), []float64{800, 0, 0, 0}))
}

func TestAScaleThatOverflowsIsNotTheFunctionsNaN(t *testing.T) {
	m := mustNew(t, func(s *model.Scope) {
		x := s.Vector("x", 2, model.Ordered, ad.Normal(0, s.Scalar("tau", model.Positive, ad.HalfCauchy(5))))
		s.Add(ad.Sqrt(x.At(0).AddConst(1)))
	})
	assert.Equal(t, math.Inf(-1), m.LogProb([]float64{800, 0, 0}))
	assert.Equal(t, math.Inf(-1), m.LogProb([]float64{-800, 0, 0}))
	assert.True(t, math.IsNaN(m.LogProb([]float64{0, -800, 0})))
}

func TestMistakesAreNamed(t *testing.T) {
	x := func(s *model.Scope) ad.Var { return s.Scalar("x", model.Positive, ad.Flat()) }
	for text, f := range map[string]func(*model.Scope){
		"the function is nil":              nil,
		"declares no parameter":            func(s *model.Scope) { s.Vector("p", 1, model.Simplex, ad.Flat()) },
		`"x" is declared twice`:            func(s *model.Scope) { s.Report("x", x(s)) },
		"is empty or has brackets":         func(s *model.Scope) { s.Scalar("a[1]", model.Real, ad.Flat()) },
		"starts with a dot":                func(s *model.Scope) { s.Scalar(".chain", model.Real, ad.Flat()) },
		`"v" has the size -1`:              func(s *model.Scope) { s.Vector("v", -1, model.Real, ad.Flat()) },
		`"L" has the size 100000`:          func(s *model.Scope) { s.CholeskyCorr("L", 100000, ad.Flat()) },
		"its constraint is one for":        func(s *model.Scope) { s.Scalar("x", model.Simplex, ad.Flat()) },
		"its prior has 4 elements":         func(s *model.Scope) { s.Scalar("x", model.Real, ad.Normal(pairs, 1)) },
		"want finite limits that increase": func(s *model.Scope) { s.Scalar("x", model.Periodic(1, 1), ad.Flat()) },
		"the lengths 3 and 4":              func(s *model.Scope) { s.Observe(pairs, ad.Normal(s.Vector("v", 3, model.Real, ad.Flat()), 1)) },
	} {
		_, err := model.New(f)
		require.ErrorIs(t, err, montecarlo.ErrInvalid, text)
		assert.ErrorContains(t, err, text)
	}
	for text, f := range map[string]func(*model.Scope){
		`the prior of "x" has the log density NaN`:                 func(s *model.Scope) { s.Scalar("x", model.Real, ad.Normal(0, -1)) },
		`the Interval of "x" is from 2 to 1`:                       func(s *model.Scope) { s.Scalar("x", model.Interval(2, 1), ad.Flat()) },
		`element 1 of the data at model_test.go:\d+, which is 2.5`: func(s *model.Scope) { s.Observe([]float64{1, 2.5}, ad.Poisson(x(s))) },
		`the term added at model_test.go:\d+`:                      func(s *model.Scope) { s.Add(ad.Log(x(s).Neg())) },
	} {
		_, err := model.New(f)
		require.ErrorIs(t, err, montecarlo.ErrNotFinite, text)
		assert.Regexp(t, text, err.Error())
	}
	for text, start := range map[string]map[string][]float64{
		`names "twice", which is not a parameter`: {"twice": {1}},
		`"sd" has 1 values, want 2`:               {"sd": {1}},
		`"sd" is [1 0], which is not strictly`:    {"sd": {1, 0}},
		`"p" is [1 1 1]`:                          {"p": {1, 1, 1}},
		`"L" is [0.5 0.5]`:                        {"L": {0.5, 0.5}},
	} {
		_, err := model.NewAt(start, everything)
		assert.ErrorContains(t, err, text)
	}
}

func TestMistakesWhileSamplingAreErrors(t *testing.T) {
	var kept ad.Var
	var once sync.Once
	for text, f := range map[string]func(*model.Scope){
		`differ at "extra"`: func(s *model.Scope) {
			if s.Scalar("x", model.Real, ad.Normal(0, 1)).Value() > 1 {
				s.Scalar("extra", model.Real, ad.Normal(0, 1))
			}
		},
		`differ at "last"`: func(s *model.Scope) {
			if x := s.Scalar("x", model.Real, ad.Normal(0, 1)); x.Value() < 1 {
				s.Report("last", x)
			}
		},
		"outside that call": func(s *model.Scope) {
			x := s.Scalar("x", model.Real, ad.Normal(0, 1))
			once.Do(func() { kept = x })
			s.Add(kept.Mul(x).Neg())
		},
	} {
		for workers := 1; workers <= 2 && (workers == 1 || text != "outside that call"); workers++ {
			_, err := mustNew(t, f).Sample(t.Context(), mcmc.Options{Workers: workers})
			require.ErrorIs(t, err, montecarlo.ErrInvalid, text)
			assert.ErrorContains(t, err, text)
		}
	}
	_, err := mustNew(t, everything).Sample(t.Context(), mcmc.Options{Names: []string{"a"}})
	assert.ErrorContains(t, err, "the model supplies them")
	_, err = new(model.Model).Sample(t.Context(), mcmc.Options{})
	assert.ErrorContains(t, err, "not made by New")
	assert.PanicsWithValue(t, "mine", func() { _, _ = model.New(func(*model.Scope) { panic("mine") }) })
}
