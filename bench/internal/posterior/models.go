package posterior

import (
	"math"

	"github.com/montecarlo/montecarlo/ad"
	"github.com/montecarlo/montecarlo/model"
)

type radonData struct {
	Counties int       `json:"J"`
	County   []int     `json:"county_idx"` // from 1
	Floor    []float64 `json:"floor_measure"`
	LogRadon []float64 `json:"log_radon"`
}

// radon has an intercept and a slope for each county, not centred.
func radon(d radonData) func(*model.Scope) {
	county := make([]int, len(d.County))
	for i, c := range d.County {
		county[i] = c - 1
	}
	return func(s *model.Scope) {
		effect := func(mu, sigma, z string) ad.Vec {
			mean := s.Scalar(mu, model.Real, ad.Normal(0, 10))
			sd := s.Scalar(sigma, model.Positive, ad.HalfNormal(1))
			return s.Vector(z, d.Counties, model.Real, ad.Normal(0, 1)).Affine(mean, sd)
		}
		alpha := effect("mu_alpha", "sigma_alpha", "z_alpha")
		beta := effect("mu_beta", "sigma_beta", "z_beta")
		sigma := s.Scalar("sigma_y", model.Positive, ad.HalfNormal(1))
		mean := alpha.Index(county).Add(beta.Index(county).Mul(ad.Data(d.Floor)))
		s.Observe(d.LogRadon, ad.Normal(mean, sigma))
	}
}

type series struct{ Y []float64 }

// mixture has two normal components.
func mixture(d series) func(*model.Scope) {
	return func(s *model.Scope) {
		mu := s.Vector("mu", 2, model.Ordered, ad.Normal(0, 2))
		sigma := s.Vector("sigma", 2, model.Positive, ad.HalfNormal(2))
		theta := s.Scalar("theta", model.Interval(0, 1), ad.Beta(5, 5))
		first := ad.LogProbs(d.Y, ad.Normal(mu.At(0), sigma.At(0))).Shift(ad.Log(theta))
		second := ad.LogProbs(d.Y, ad.Normal(mu.At(1), sigma.At(1))).Shift(ad.Log1p(theta.Neg()))
		s.AddLikelihood(first.LogAddExp(second))
	}
}

// hmm has two hidden states, which the forward algorithm sums out.
func hmm(d series) func(*model.Scope) {
	priorMeans := []float64{3, 10}
	return func(s *model.Scope) {
		from1 := s.Vector("theta1", 2, model.Simplex, ad.Flat()).Log()
		from2 := s.Vector("theta2", 2, model.Simplex, ad.Flat()).Log()
		mu := s.Vector("mu", 2, model.PositiveOrdered, ad.Normal(priorMeans, 1))
		emit1, emit2 := ad.LogProbs(d.Y, ad.Normal(mu.At(0), 1)), ad.LogProbs(d.Y, ad.Normal(mu.At(1), 1))
		in1, in2 := emit1.At(0), emit2.At(0)
		for t := 1; t < len(d.Y); t++ {
			into := func(k int) ad.Var { return ad.LogAddExp(in1.Add(from1.At(k)), in2.Add(from2.At(k))) }
			in1, in2 = into(0).Add(emit1.At(t)), into(1).Add(emit2.At(t))
		}
		s.Add(ad.LogAddExp(in1, in2))
	}
}

type counts struct{ X, K []float64 }

// gpPoisson has a Gaussian process for the logarithm of the rate.
func gpPoisson(d counts) func(*model.Scope) {
	n := len(d.X)
	exponents := ad.TabulateMatrix(n, n, func(i, j int) ad.Var { return ad.Square(ad.Const(d.X[i] - d.X[j])).MulConst(-0.5) }).Vec()
	return func(s *model.Scope) {
		rho := s.Scalar("rho", model.Positive, ad.Gamma(25, 4))
		alpha := s.Scalar("alpha", model.Positive, ad.HalfNormal(2))
		z := s.Vector("z", n, model.Real, ad.Normal(0, 1))
		covariance := exponents.Scale(ad.Const(1).Div(ad.Square(rho))).Exp().Scale(ad.Square(alpha))
		f := covariance.Reshape(n, n).AddDiag(ad.Const(1e-10)).Cholesky().MulVec(z)
		s.ReportVector("f", f)
		s.Observe(d.K, ad.PoissonLog(f))
	}
}

type pelts struct {
	Times []float64    `json:"ts"`
	First []float64    `json:"y_init"`
	Later [][2]float64 `json:"y"`
}

// lynxHare fits the Lotka–Volterra equations to counts of pelts.
func lynxHare(d pelts) func(*model.Scope) {
	// At the posterior mean, the error of so many steps is under 1e-5 of the populations.
	const steps = 8
	priorMeans, priorSDs := []float64{1, 0.05, 1, 0.05}, []float64{0.5, 0.05, 0.5, 0.05}
	return func(s *model.Scope) {
		theta := s.Vector("theta", 4, model.Positive, ad.Normal(priorMeans, priorSDs))
		first := s.Vector("z_init", 2, model.Positive, ad.LogNormal(math.Log(10), 1))
		sigma := s.Vector("sigma", 2, model.Positive, ad.LogNormal(-1, 1))
		s.Observe(d.First, ad.LogNormal(first.Log(), sigma))

		alpha, beta, gamma, delta := theta.At(0), theta.At(1), theta.At(2), theta.At(3)
		slope := func(z pair) pair {
			return pair{alpha.Sub(beta.Mul(z[1])).Mul(z[0]), delta.Mul(z[0]).Sub(gamma).Mul(z[1])}
		}
		z, now := pair{first.At(0), first.At(1)}, 0.0
		for i, t := range d.Times {
			for range steps {
				z = rungeKutta(slope, z, (t-now)/steps)
			}
			if now = t; !(z[0].Value() > 0 && z[1].Value() > 0) {
				s.Add(ad.Const(math.Inf(-1))) // the steps are unstable, far from the data
				return
			}
			s.Observe(d.Later[i][:], ad.LogNormal(ad.Vector(z[:]...).Log(), sigma))
		}
	}
}

type pair [2]ad.Var

// plus returns z + h·k.
func (z pair) plus(h float64, k pair) pair {
	return pair{z[0].Add(k[0].MulConst(h)), z[1].Add(k[1].MulConst(h))}
}

// rungeKutta takes one step of the classical fourth-order method.
func rungeKutta(slope func(pair) pair, z pair, h float64) pair {
	k1 := slope(z)
	k2 := slope(z.plus(h/2, k1))
	k3 := slope(z.plus(h/2, k2))
	k4 := slope(z.plus(h, k3))
	return z.plus(h/6, k1).plus(h/3, k2).plus(h/3, k3).plus(h/6, k4)
}
