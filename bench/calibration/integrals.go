package main

import (
	"context"
	"fmt"
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/mathext"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/integrate"
	"github.com/montecarlo/montecarlo/rng"
)

var integralMethods = map[string]integrate.Method{
	"Auto": nil, "Plain": integrate.Plain{}, "QMC": integrate.QMC{},
	"Vegas": integrate.Vegas{}, "Miser": integrate.Miser{}, "Stratified": integrate.Stratified{},
	"HighOrder": integrate.HighOrder{}, "Transport": integrate.Transport{},
}

func init() {
	suites = append(suites, suite{
		job: "integrals", defaults: []string{"Auto"}, named: []string{"HighOrder", "Transport", "Plain", "QMC", "Vegas", "Miser", "Stratified"},
		families: slices.Sorted(maps.Keys(integralFamilies)), solve: solveIntegral,
	})
}

// An integral is a problem with a closed form.
type integral struct {
	name  string
	f     func(x []float64) float64
	box   montecarlo.Box
	exact float64
	// features are the parts that can be missed. support, if not nil, is where the
	// integrand has its mass.
	features []region
	support  region
}

// A region reports whether it holds a point.
type region func(x []float64) bool

// cross returns the product of a region of n variables and one of the rest. Nil is all of space.
func (a region) cross(b region, n int) region {
	return func(x []float64) bool { return (a == nil || a(x[:n])) && (b == nil || b(x[n:])) }
}

// featureRadius is how many standard deviations from a peak a point has touched it.
const featureRadius = 5

func within(mean, sigma float64) region {
	return func(x []float64) bool { return math.Abs(x[0]-mean) < featureRadius*sigma }
}

type integralDraw struct{ *rng.Rand }

func (r integralDraw) between(lo, hi float64) float64 { return lo + (hi-lo)*r.Float64() }
func (r integralDraw) decades(lo, hi float64) float64 { return math.Pow(10, r.between(lo, hi)) }

func integralOn(lo, hi, exact float64, f func(x float64) float64, format string, args ...any) integral {
	return integral{
		name: fmt.Sprintf(format, args...) + fmt.Sprintf(" on [%g, %g]", lo, hi),
		f:    func(x []float64) float64 { return f(x[0]) }, box: montecarlo.Cube(1, lo, hi), exact: exact,
	}
}

// times returns the product of two integrands, each of its own variables.
func (a integral) times(b integral) integral {
	n := a.box.Dim()
	p := integral{
		name: a.name + " × " + b.name, exact: a.exact * b.exact,
		f:   func(x []float64) float64 { return a.f(x[:n]) * b.f(x[n:]) },
		box: montecarlo.Box{Lower: slices.Concat(a.box.Lower, b.box.Lower), Upper: slices.Concat(a.box.Upper, b.box.Upper)},
	}
	p.support = a.support.cross(b.support, n)
	for _, f := range a.features {
		p.features = append(p.features, f.cross(b.support, n))
	}
	for _, f := range b.features {
		p.features = append(p.features, a.support.cross(f, n))
	}
	return p
}

// integralProduct makes a family of one variable into one of up to four: half the time
// it stands alone, and otherwise it has factors of its own kind or smooth ones.
func integralProduct(one func(integralDraw) integral) func(integralDraw) integral {
	return func(r integralDraw) integral {
		p := one(r)
		for range max(r.IntN(6)-2, 0) {
			if r.IntN(3) == 0 {
				p = p.times(one(r))
			} else {
				p = smoothFactor(r).times(p)
			}
		}
		return p
	}
}

func smoothFactor(r integralDraw) integral {
	a, lo := r.between(-4, 4), r.between(-1, 1)
	if r.IntN(2) == 0 {
		return integralOn(lo, lo+1, math.Exp(a*lo)*math.Expm1(a)/a, func(x float64) float64 { return math.Exp(a * x) }, "exp(%g x)", a)
	}
	exact := 1.5 + (math.Sin(2*a*(lo+1))-math.Sin(2*a*lo))/(2*a)
	return integralOn(lo, lo+1, exact, func(x float64) float64 { return 1.5 + math.Cos(2*a*x) }, "1.5 + cos(%g x)", 2*a)
}

func normalBump(x, mean, sigma float64) float64 {
	z := (x - mean) / sigma
	return math.Exp(-z*z/2) / (sigma * math.Sqrt(2*math.Pi))
}

var integralFamilies = map[string]func(integralDraw) integral{
	"smooth": integralProduct(smoothFactor),
	"singular edge": integralProduct(func(r integralDraw) integral {
		a, b, w := r.between(0.05, 0.9), r.between(0.1, 3), r.decades(-3, 2)
		switch r.IntN(4) {
		case 0:
			return integralOn(0, w, w*math.Log(w)-w-w/a, func(x float64) float64 { return math.Log(x) - math.Pow(x/w, a-1) }, "log x − (x/w)^%g", a-1)
		case 1:
			return integralOn(0, 1, 1/(a*a), func(x float64) float64 { return -math.Log(x) * math.Pow(x, a-1) }, "−x^%g log x", a-1)
		case 2:
			return integralOn(-1, 1, mathext.Beta(0.5, a), func(x float64) float64 { return math.Pow(1-x*x, a-1) }, "(1 − x²)^%g", a-1)
		}
		lo := w * float64(r.IntN(3))
		hi := lo + w
		return integralOn(lo, hi, mathext.Beta(a, b)*math.Pow(hi-lo, a+b-1),
			func(x float64) float64 { return math.Pow(x-lo, a-1) * math.Pow(hi-x, b-1) }, "Beta(%g, %g)", a, b)
	}),
	"power tail": integralProduct(func(r integralDraw) integral {
		a, s := r.between(0.1, 2), r.decades(-2, 3)
		switch r.IntN(3) {
		case 0:
			return integralOn(s, math.Inf(1), math.Pow(s, -a)/a, func(x float64) float64 { return math.Pow(x, -1-a) }, "x^%g", -1-a)
		case 1:
			return integralOn(math.Inf(-1), math.Inf(1), s*mathext.Beta(0.5, a/2),
				func(x float64) float64 { return math.Pow(1+x*x/(s*s), -(1+a)/2) }, "Student(%g, scale %g)", a, s)
		}
		b := r.between(0.2, 3)
		return integralOn(0, math.Inf(1), mathext.Beta(b, a), func(x float64) float64 { return math.Pow(x, b-1) * math.Pow(1+x, -a-b) }, "BetaPrime(%g, %g)", b, a)
	}),
	"infinite range": integralProduct(func(r integralDraw) integral {
		a, s, m := r.decades(-0.8, 1), r.decades(-1, 1), r.between(-5, 5)
		switch r.IntN(3) {
		case 0:
			return integralOn(0, math.Inf(1), s*math.Gamma(a), func(x float64) float64 { return math.Exp((a-1)*math.Log(x/s) - x/s) }, "Gamma(%g, scale %g)", a, s)
		case 1:
			return integralOn(math.Inf(-1), m, s, func(x float64) float64 { return math.Exp((x - m) / s) }, "exp(x/%g)", s)
		}
		return integralOn(math.Inf(-1), math.Inf(1), 1, func(x float64) float64 { return normalBump(x, m, s) }, "N(%g, %g)", m, s)
	}),
	"odd units": integralProduct(func(r integralDraw) integral {
		s, height := r.decades(-12, 12), r.decades(-30, 30)
		switch r.IntN(4) {
		case 0:
			return integralOn(0, math.Inf(1), height*s, func(x float64) float64 { return height * math.Exp(-x/s) }, "exp(−x/%g)", s)
		case 1:
			return integralOn(0, s*r.decades(2, 8), height*s, func(x float64) float64 { return height * math.Exp(-x/s) }, "exp(−x/%g)", s)
		case 2:
			return integralOn(0, math.Inf(1), 1, func(x float64) float64 { return normalBump(math.Log(x/s), 0, 0.5) / x }, "LogNormal(log %g, 0.5)", s)
		}
		s = r.decades(-6, 9)
		return integralOn(math.Inf(-1), math.Inf(1), 1, func(x float64) float64 { return normalBump(x, 0, s) }, "N(0, %g)", s)
	}),
	// These formulas are all rounding error near a limit.
	"cancellation": integralProduct(func(r integralDraw) integral {
		a, s := r.between(0.2, 0.8), r.decades(-1, 1)
		switch r.IntN(3) {
		case 0:
			return integralOn(0, math.Inf(1), math.Pow(s, a)*math.Gamma(1-a)/a,
				func(x float64) float64 { return (1 - math.Exp(-s*x)) * math.Pow(x, -1-a) }, "(1 − exp(−%g x))/x^%g", s, 1+a)
		case 1:
			return integralOn(0, math.Inf(1), math.Pow(s, 1+a)*math.Gamma(-1-a),
				func(x float64) float64 { return (math.Exp(-s*x) - 1 + s*x) * math.Pow(x, -2-a) }, "(exp(−sx) − 1 + sx)/x^%g, s = %g", 2+a, s)
		}
		return integralOn(0, math.Inf(1), s, func(x float64) float64 { return 1 - x/math.Sqrt(x*x+s*s) }, "1 − x/√(x² + %g²)", s)
	}),
	"far bump": integralProduct(func(r integralDraw) integral {
		m, share := r.decades(1, 3.3), r.between(0.2, 1)
		s, lo, hi := m*r.decades(-3, -1), math.Inf(-1), math.Inf(1)
		if r.IntN(2) == 0 {
			lo, hi = -m*r.between(1, 3), m*r.between(2, 3)
		}
		p := integralOn(lo, hi, 1+share, func(x float64) float64 { return normalBump(x, 0, 1) + share*normalBump(x, m, s) }, "N(0, 1) + N(%g, %g)", m, s)
		home, far := within(0, 1), within(m, s)
		p.features, p.support = []region{far}, func(x []float64) bool { return home(x) || far(x) }
		return p
	}),
	// The second peak differs from the first in every coordinate.
	"far peaks": func(r integralDraw) integral {
		dim, distance, share := 2+r.IntN(3), r.decades(0.8, 1.7), r.between(0.2, 1)
		half := []float64{math.Inf(1), distance*r.between(1, 3) + 20}[r.IntN(2)]
		peak := func(distance float64) (p integral) {
			for k := range dim {
				m, s := math.Copysign(distance*r.between(0.5, 1), r.between(-1, 1)), r.between(0.5, 2)
				one := integralOn(-half, half, 1, func(x float64) float64 { return normalBump(x, m, s) }, "N(%.3g, %.3g)", m, s)
				if one.support = within(m, s); k > 0 {
					one = p.times(one)
				}
				p = one
			}
			return p
		}
		a, b := peak(0), peak(distance)
		return integral{
			name: a.name + " + " + b.name, box: a.box, exact: 1 + share, features: []region{a.support, b.support},
			f: func(x []float64) float64 { return a.f(x) + share*b.f(x) },
		}
	},
	// How singular a face or how slow a tail is depends on another variable.
	"uneven face": integralProduct(func(r integralDraw) integral {
		a, b, limit := r.between(0.1, 0.6), r.between(0.7, 2), float64(r.IntN(2))
		p := integral{box: montecarlo.Box{Lower: []float64{0, a}, Upper: []float64{1, b}}, exact: math.Log(b / a)}
		switch r.IntN(3) {
		case 0:
			p.name, p.f = "|x − limit|^(y−1)", func(x []float64) float64 { return math.Pow(math.Abs(x[0]-limit), x[1]-1) }
		case 1:
			p.box.Lower[0], p.box.Upper[0] = 1, math.Inf(1)
			p.name, p.f = "x^(−y−1)", func(x []float64) float64 { return math.Pow(x[0], -x[1]-1) }
		default:
			at := r.between(a+0.1, b)
			p.exact = (at-a)/a + 5*(b-at)
			p.name, p.f = fmt.Sprintf("|x − limit|^%g for y < %g, else 5", a-1, at), func(x []float64) float64 {
				if x[1] < at {
					return math.Pow(math.Abs(x[0]-limit), a-1)
				}
				return 5
			}
		}
		p.name += fmt.Sprintf(", limit %g, y in [%g, %g]", limit, a, b)
		return p
	}),
	"step": integralProduct(func(r integralDraw) integral {
		at, jump, slope := r.between(0.02, 0.98), r.between(0.2, 2), r.between(0, 2)*float64(r.IntN(2))
		if r.IntN(4) == 0 {
			at, slope = 1-r.decades(-6, -2), 0
		}
		p := integralOn(0, 1, jump*(1-at)+slope/2, func(x float64) float64 { return slope*x + jump*math.Floor(x+1-at) }, "%g x + a step at %g", slope, at)
		if p.features = []region{func(x []float64) bool { return x[0] > at }}; slope == 0 {
			p.support = p.features[0]
		}
		return p
	}),
	"wide box": func(r integralDraw) integral {
		// The peak is at the middle, at a quarter, or anywhere.
		half := r.decades(1, 3)
		var p integral
		for k := range 1 + r.IntN(3) {
			m := []float64{0, 0, half / 2, r.between(-half, half) / 4}[r.IntN(4)]
			one := integralOn(-2*half, 2*half, 1, func(x float64) float64 { return normalBump(x, m, 1) }, "N(%g, 1)", m)
			if one.features, one.support = []region{within(m, 1)}, within(m, 1); k == 0 {
				p = one
			} else {
				p = p.times(one)
			}
		}
		return p
	},
	"radial": func(r integralDraw) integral {
		dim := 2 + r.IntN(2)
		d, a := float64(dim), r.between(0.3, 2)
		sphere := 2 * math.Pow(math.Pi, d/2) / math.Gamma(d/2)
		squares := func(x []float64) (sum float64) {
			for _, v := range x {
				sum += v * v
			}
			return sum
		}
		if r.IntN(2) == 0 {
			return integral{
				name: fmt.Sprintf("Student(%g) in %d dimensions", a, dim), box: montecarlo.Cube(dim, math.Inf(-1), math.Inf(1)),
				f: func(x []float64) float64 { return math.Pow(1+squares(x), -(a+d)/2) }, exact: sphere * mathext.Beta(d/2, a/2) / 2,
			}
		}
		return integral{
			name: fmt.Sprintf("r^%g exp(−r²) on an orthant of %d dimensions", a-d, dim), box: montecarlo.Cube(dim, 0, math.Inf(1)),
			f:     func(x []float64) float64 { return math.Pow(squares(x), (a-d)/2) * math.Exp(-squares(x)) },
			exact: sphere * math.Gamma(a/2) / 2 / math.Exp2(d),
		}
	},
	"slanted step": func(r integralDraw) integral {
		dim := 2 + r.IntN(4)
		a, exact := make([]float64, dim), 1.0
		for k := range a {
			a[k] = r.between(0.6, 1)
			exact *= a[k] / float64(k+1)
		}
		return integral{name: fmt.Sprintf("a simplex with sides %.3g", a), box: montecarlo.Cube(dim, 0, 1), exact: exact, f: func(x []float64) float64 {
			sum := 0.0
			for k, v := range x {
				sum += v / a[k]
			}
			return max(math.Ceil(1-sum), 0)
		}}
	},
}

func solveIntegral(t trial) outcome {
	r := integralDraw{t.rand}
	p := integralFamilies[t.family](r)
	opt := integrate.Options{Method: integralMethods[t.method], Seed: t.seed, MaxEvals: 1 << (12 + r.IntN(6))}
	if t.tolerance {
		opt.RelTol, opt.MaxEvals = r.decades(-4, -2), 1<<16
	}
	untouched := p.features
	res, err := integrate.Run(context.Background(), integrate.Func(func(x []float64) float64 {
		untouched = slices.DeleteFunc(untouched, func(f region) bool { return f(x) })
		return p.f(x)
	}), p.box, opt)
	// That the budget ran out is a fact about the tolerance, and no doubt of the error.
	doubts := slices.DeleteFunc(res.Warnings, func(w montecarlo.Warning) bool { return w.Kind == montecarlo.WarnTolerance })
	o := judge(res.Estimate, p.exact, doubts, err)
	o.untouched = len(untouched) > 0
	o.detail = fmt.Sprintf("%s: off by %.2g, error %.2g, in %d of %d evaluations", p.name, res.Value/p.exact-1, res.StdErr/math.Abs(p.exact), res.Evals, opt.MaxEvals)
	return o
}
