//go:build unix

package main

import (
	"math"

	"github.com/montecarlo/montecarlo/ad"
	"github.com/montecarlo/montecarlo/model"
	"github.com/montecarlo/montecarlo/rng"
)

// A problem is a model, for us and for the peers, who share its free coordinates.
type problem struct {
	title, name string         // the peers know it by name
	data        map[string]any // for the peers
	describe    func(*model.Scope)
	direct      func(x []ad.Var) ad.Var // if not nil, the same without package model
}

func problems() []problem {
	return []problem{schools(false), schools(true), logistic(), garch(false), garch(true), intercepts()}
}

// schools has the data of Rubin (1981).
func schools(direct bool) problem {
	y, sigma := []float64{28, 8, -3, 7, -1, 1, 18, 12}, []float64{15, 10, 16, 11, 9, 11, 10, 18}
	p := problem{title: "Eight schools", name: "schools", data: map[string]any{"J": len(y), "y": y, "sigma": sigma}, describe: func(s *model.Scope) {
		eta := s.Vector("eta", len(y), model.Real, ad.Normal(0, 1))
		mu := s.Scalar("mu", model.Real, ad.Normal(0, 5))
		tau := s.Scalar("tau", model.Positive, ad.HalfCauchy(5))
		s.Observe(y, ad.Normal(eta.Affine(mu, tau), sigma))
	}}
	if direct {
		p.title += ", by ad.Target"
		p.direct = func(x []ad.Var) ad.Var {
			mu, logTau := x[len(y)], x[len(y)+1]
			tau := ad.Exp(logTau)
			squares := ad.Square(mu.MulConst(1.0 / 5))
			for j, eta := range x[:len(y)] {
				z := mu.Add(tau.Mul(eta)).AddConst(-y[j]).MulConst(1 / sigma[j])
				squares = squares.Add(ad.Square(z).Add(ad.Square(eta)))
			}
			return squares.MulConst(-0.5).Add(logTau.Sub(ad.Log1p(ad.Square(tau.MulConst(1.0 / 5)))))
		}
	}
	return p
}

func normals(r *rng.Rand, n int, sd float64) []float64 {
	x := make([]float64, n)
	for i := range x {
		x[i] = sd * r.NormFloat64()
	}
	return x
}

func logistic() problem {
	const n, k = 1000, 25
	r := rng.New(1)
	rows, y := make([][]float64, n), make([]float64, n)
	for i := range rows {
		rows[i] = normals(r, k, 1)
		if r.Float64() < 1/(1+math.Exp(-rows[i][0])) {
			y[i] = 1
		}
	}
	x := ad.DataMatrix(rows)
	return problem{title: "Logistic regression, 1,000 × 25", name: "logistic", data: map[string]any{"N": n, "K": k, "X": rows, "y": y}, describe: func(s *model.Scope) {
		beta := s.Vector("beta", k, model.Real, ad.Normal(0, 1))
		s.Observe(y, ad.BernoulliLogit(x.MulVec(beta)))
	}}
}

// garch finds the variances by vector operations, or by a loop like Stan's.
func garch(loop bool) problem {
	const n, sigma1 = 200, 0.5
	y, title := normals(rng.New(2), n, 1), "GARCH(1, 1), T = 200"
	if loop {
		title += ", as a scalar loop"
	}
	first := ad.Vector(ad.Const(sigma1 * sigma1))
	return problem{title: title, name: "garch", data: map[string]any{"N": n, "y": y, "sigma1": sigma1}, describe: func(s *model.Scope) {
		mu := s.Scalar("mu", model.Real, ad.Flat())
		alpha0 := s.Scalar("alpha0", model.Positive, ad.Flat())
		alpha1 := s.Scalar("alpha1", model.Interval(0, 1), ad.Flat())
		beta1 := s.Scalar("beta1", model.Interval(0, ad.Const(1).Sub(alpha1)), ad.Flat())
		var variance ad.Vec
		if loop {
			v := first.At(0)
			variance = ad.Tabulate(n, func(t int) ad.Var {
				if t > 0 {
					v = alpha0.Add(alpha1.Mul(ad.Square(mu.AddConst(-y[t-1])))).Add(beta1.Mul(v))
				}
				return v
			})
		} else {
			shocks := ad.Data(y[:n-1]).Shift(mu.Neg()).Square()
			variance = ad.Concat(first, shocks.Affine(alpha0, alpha1)).Recur(beta1)
		}
		s.Observe(y, ad.Normal(mu, variance.Sqrt()))
	}}
}

// intercepts has the shape of the radon data: rows sorted into groups of uneven sizes.
func intercepts() problem {
	const n, groups = 919, 85
	r := rng.New(3)
	x, y := normals(r, n, 1), normals(r, n, 1)
	group, fromOne := make([]int, n), make([]int, n)
	for i := range group {
		group[i] = int(groups * math.Pow(float64(i)/n, 2))
		fromOne[i] = group[i] + 1
	}
	data := map[string]any{"N": n, "J": groups, "group": fromOne, "x": x, "y": y}
	return problem{title: "Varying intercepts, 919 rows, 85 groups", name: "intercepts", data: data, describe: func(s *model.Scope) {
		mu := s.Scalar("mu", model.Real, ad.Normal(0, 10))
		tau := s.Scalar("tau", model.Positive, ad.HalfNormal(1))
		sigma := s.Scalar("sigma", model.Positive, ad.HalfNormal(1))
		beta := s.Scalar("beta", model.Real, ad.Normal(0, 10))
		alpha := s.Vector("z", groups, model.Real, ad.Normal(0, 1)).Affine(mu, tau)
		s.Observe(y, ad.Normal(alpha.Index(group).Add(ad.Data(x).Scale(beta)), sigma))
	}}
}

// A scalarProblem is a function of scalarDim numbers that uses no vector operation.
type scalarProblem struct {
	title      string
	operations int
	f          func(x []ad.Var) ad.Var
}

const scalarDim = 100

var scalarProblems = []scalarProblem{
	{"Rosenbrock's function", 8 * (scalarDim - 1), rosenbrock},
	{"Least squares for a line", 5 * len(lineData), leastSquares},
	{"Horner's rule, with no constant", 2 * 5 * scalarDim, horner},
}

func rosenbrock(x []ad.Var) (sum ad.Var) {
	for i := range len(x) - 1 {
		u, v := x[i+1].Sub(x[i].Mul(x[i])), ad.Const(1).Sub(x[i])
		sum = sum.Add(u.Mul(u).Mul(ad.Const(100))).Add(v.Mul(v))
	}
	return sum
}

var lineData = normals(rng.New(4), 200, 1)

func leastSquares(x []ad.Var) (sum ad.Var) {
	for i, y := range lineData {
		residual := ad.Const(y).Sub(x[0].Add(x[1].Mul(ad.Const(float64(i)))))
		sum = sum.Add(residual.Mul(residual))
	}
	return sum
}

// horner is the worst case: every operation is recorded, and waits for the last.
func horner(x []ad.Var) (y ad.Var) {
	for range 5 {
		for i := range x {
			y = y.Mul(x[0]).Add(x[i])
		}
	}
	return y
}
