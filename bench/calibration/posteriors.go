package main

import (
	"context"
	"fmt"
	"math"

	"gonum.org/v1/gonum/mathext"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/mcmc"
	"github.com/montecarlo/montecarlo/rng"
)

func init() {
	suites = append(suites, suite{
		job:      "posteriors",
		defaults: []string{"NUTS", "AdaptiveMetropolis"},
		named:    []string{"HMC", "MALA", "Metropolis", "Gibbs", "Slice", "Ensemble", "Tempering"},
		families: []string{"beta", "skewed", "student", "funnel", "positive funnel", "far limits", "angle", "on a limit"},
		solve:    solvePosterior,
	})
}

// posteriorOptions runs the defaults as they come, and the other methods for less than
// their usual lengths, to keep the suite quick.
var posteriorOptions = map[string]mcmc.Options{
	"NUTS":               {Method: mcmc.NUTS{}},
	"AdaptiveMetropolis": {Method: mcmc.AdaptiveMetropolis{}},
	"HMC":                {Method: mcmc.HMC{}, Draws: 1000},
	"MALA":               {Method: mcmc.MALA{}, Draws: 2000, Thin: 2},
	"Metropolis":         {Method: mcmc.Metropolis{}, Draws: 2000, Thin: 5},
	"Gibbs":              {Method: mcmc.Gibbs{}, Draws: 2000, Thin: 3},
	"Slice":              {Method: mcmc.Slice{}, Draws: 1500},
	"Ensemble":           {Method: mcmc.Ensemble{}, Chains: 1, Draws: 500, Thin: 15},
	"Tempering":          {Method: mcmc.Tempering{Replicas: 4, MaxTemperature: 20}, Warmup: 1500, Draws: 1500, Thin: 2},
}

// A posteriorProblem is a density with some known expectations.
type posteriorProblem struct {
	target   montecarlo.GradFunc
	start    []float64
	box      montecarlo.Box
	periodic []int
	known    []posteriorMean
	detail   string
}

type posteriorMean struct {
	of    func(x []float64) float64
	exact float64
}

func (p *posteriorProblem) mean(i int, exact float64) {
	p.known = append(p.known, posteriorMean{func(x []float64) float64 { return x[i] }, exact})
}

func (p *posteriorProblem) chanceBelow(i int, level, exact float64) {
	p.known = append(p.known, posteriorMean{func(x []float64) float64 {
		if x[i] < level {
			return 1
		}
		return 0
	}, exact})
}

// solvePosterior calls a run wrong if any of the known expectations is.
func solvePosterior(t trial) outcome {
	p, opt := posteriorFamilies[t.family](posteriorDice{t.rand}), posteriorOptions[t.method]
	opt.Bounds, opt.Periodic, opt.Seed = p.box, p.periodic, t.seed
	if t.tolerance {
		opt.TargetESS, opt.Draws = 500, 3*opt.Draws
	}
	result, err := mcmc.Run(context.Background(), p.target, p.start, opt)
	if err != nil {
		return outcome{err: err, detail: p.detail}
	}
	o := outcome{warnings: result.Warnings(), detail: p.detail}
	for k, known := range p.known {
		values, e := result.Derive(known.of), montecarlo.Estimate{}
		for _, chain := range values {
			for _, v := range chain {
				e.Value += v / float64(len(values)*len(chain))
			}
		}
		if e.StdErr = mcmc.MCSEMean(values); judge(e, known.exact, nil, nil).wrong {
			o.wrong, o.detail = true, fmt.Sprintf("%s; mean %d is %v, not %g", o.detail, k, e, known.exact)
		}
	}
	return o
}

type posteriorDice struct{ *rng.Rand }

func (r posteriorDice) between(a, b float64) float64 { return a + (b-a)*r.Float64() }

func (r posteriorDice) logBetween(a, b float64) float64 {
	return math.Exp(r.between(math.Log(a), math.Log(b)))
}

var posteriorFamilies = map[string]func(r posteriorDice) posteriorProblem{
	// Up to three beta distributions on any intervals, many infinite at an end.
	"beta": func(r posteriorDice) (p posteriorProblem) {
		var shapes [][2]float64
		for i := range 1 + r.IntN(3) {
			a, b, width := r.logBetween(0.04, 10), r.logBetween(0.04, 10), r.logBetween(1e-3, 1e3)
			lower := width * float64(r.IntN(4)-1)
			shapes, p.start = append(shapes, [2]float64{a, b}), append(p.start, lower+width/2)
			p.box.Lower, p.box.Upper = append(p.box.Lower, lower), append(p.box.Upper, lower+width)
			p.mean(i, lower+width*a/(a+b))
		}
		p.target = func(grad, x []float64) (logp float64) {
			for i, s := range shapes {
				below, above := x[i]-p.box.Lower[i], p.box.Upper[i]-x[i]
				logp, grad[i] = logp+(s[0]-1)*math.Log(below)+(s[1]-1)*math.Log(above), (s[0]-1)/below-(s[1]-1)/above
			}
			return logp
		}
		p.detail = fmt.Sprintf("shapes %.3g in %.3g", shapes, p.box)
		return p
	},
	// A gamma variable in odd units, and a normal one that follows it.
	"skewed": func(r posteriorDice) (p posteriorProblem) {
		shape, scale, unit := r.logBetween(0.3, 20), r.logBetween(1e-4, 1e4), r.logBetween(1e-2, 1e2)
		slope := r.between(-1, 1) / math.Sqrt(max(shape, 1)) / scale
		p.target = func(grad, x []float64) float64 {
			z := x[1]/unit - slope*x[0]
			grad[0], grad[1] = (shape-1)/x[0]-1/scale+slope*z, -z/unit
			return (shape-1)*math.Log(x[0]) - x[0]/scale - z*z/2
		}
		p.start, p.box = []float64{1, 0}, montecarlo.Cube(2, math.Inf(-1), math.Inf(1))
		p.box.Lower[0] = 0
		p.mean(0, shape*scale)
		p.mean(1, unit*slope*shape*scale)
		p.chanceBelow(0, shape*scale, mathext.GammaIncReg(shape, shape))
		p.detail = fmt.Sprintf("shape %.3g, scale %.3g", shape, scale)
		return p
	},
	// A correlated Student's t, away from the start.
	"student": func(r posteriorDice) (p posteriorProblem) {
		dim, nu, rho := 2+r.IntN(3), r.logBetween(3, 12), r.between(-0.95, 0.95)
		centre, scale, fresh := make([]float64, dim), make([]float64, dim), math.Sqrt(1-rho*rho)
		for i := range dim {
			scale[i] = r.logBetween(1e-2, 1e2)
			centre[i] = scale[i] * r.between(-10, 10)
		}
		p.target = func(grad, x []float64) float64 {
			grad[0] = (x[0] - centre[0]) / scale[0]
			last, squares := grad[0], grad[0]*grad[0]
			for i := 1; i < dim; i++ {
				z := (x[i] - centre[i]) / scale[i]
				e := (z - rho*last) / fresh
				last, squares, grad[i], grad[i-1] = z, squares+e*e, e/fresh, grad[i-1]-rho*e/fresh
			}
			for i := range grad {
				grad[i] *= -(nu + float64(dim)) / (nu + squares) / scale[i]
			}
			return -(nu + float64(dim)) / 2 * math.Log1p(squares/nu)
		}
		p.start = make([]float64, dim)
		p.mean(dim-1, centre[dim-1])
		p.chanceBelow(0, centre[0]-2*scale[0], distuv.StudentsT{Sigma: 1, Nu: nu}.CDF(-2))
		p.detail = fmt.Sprintf("d %d, ν %.3g, ρ %.2f", dim, nu, rho)
		return p
	},
	// A normal log scale, and up to three normal variables of that scale.
	"funnel": func(r posteriorDice) (p posteriorProblem) {
		dim, spread := 2+r.IntN(3), r.between(0.2, 0.8)
		p.target = func(grad, x []float64) float64 {
			precision, logp := math.Exp(-2*x[0]), -x[0]*x[0]/(2*spread*spread)
			grad[0] = -x[0] / (spread * spread)
			for i := 1; i < dim; i++ {
				square := precision * x[i] * x[i]
				logp, grad[0], grad[i] = logp-square/2-x[0], grad[0]+square-1, -precision*x[i]
			}
			return logp
		}
		p.start = make([]float64, dim)
		p.mean(0, 0)
		p.chanceBelow(0, -1.8*spread, distuv.UnitNormal.CDF(-1.8))
		p.detail = fmt.Sprintf("d %d, spread %.2f", dim, spread)
		return p
	},
	// m and s are normal and y ~ N(m, s), all cut off at 0. The neck, at small s,
	// is a ridge along y = m.
	"positive funnel": func(r posteriorDice) (p posteriorProblem) {
		mu, sigma := r.between(0.3, 1), r.between(0.3, 0.7)
		p.target = func(grad, x []float64) float64 {
			m, s, y := x[0], x[1], x[2]
			a, b, z, kept := (m-mu)/sigma, (s-mu)/sigma, (y-m)/s, distuv.UnitNormal.CDF(m/s)
			hazard := distuv.UnitNormal.Prob(m/s) / kept
			grad[0], grad[1], grad[2] = -a/sigma+(z-hazard)/s, -b/sigma+(z*z-1+hazard*m/s)/s, -z/s
			return -(a*a+b*b+z*z)/2 - math.Log(s*kept)
		}
		prior, chance := distuv.Normal{Mu: mu, Sigma: sigma}, r.between(0.03, 0.1)
		p.start, p.box = []float64{0.5, 0.5, 0.5}, montecarlo.Cube(3, 0, math.Inf(1))
		p.mean(1, mu+sigma*sigma*prior.Prob(0)/prior.Survival(0))
		p.chanceBelow(1, prior.Quantile(prior.CDF(0)+chance*prior.Survival(0)), chance)
		p.detail = fmt.Sprintf("μ %.2f, σ %.2f", mu, sigma)
		return p
	},
	// Normal variables, with limits that stand for no limit.
	"far limits": func(r posteriorDice) (p posteriorProblem) {
		centre, scale := []float64{r.between(-5, 5), r.between(-5, 5)}, []float64{r.logBetween(0.01, 3), r.logBetween(0.01, 3)}
		far := math.Pow(10, r.logBetween(2, 300))
		p.target = func(grad, x []float64) (logp float64) {
			for i := range x {
				z := (x[i] - centre[i]) / scale[i]
				logp, grad[i] = logp-z*z/2, -z/scale[i]
			}
			return logp
		}
		p.start = []float64{1, 0}
		p.box = montecarlo.Box{Lower: []float64{-far, math.Inf(-1)}, Upper: []float64{far * float64(1+r.IntN(3)), far}}
		p.mean(0, centre[0])
		p.chanceBelow(1, centre[1]-scale[1], distuv.UnitNormal.CDF(-1))
		p.detail = fmt.Sprintf("limits %.3g", far)
		return p
	},
	// A von Mises angle with any period, and a normal variable that follows its sine.
	"angle": func(r posteriorDice) (p posteriorProblem) {
		period, kappa, mode := r.logBetween(0.1, 400), r.logBetween(0.1, 1000), r.between(0, 2*math.Pi)
		if r.IntN(2) == 0 {
			mode = r.NormFloat64() / math.Sqrt(kappa) // across the cut
		}
		rate := 2 * math.Pi / period
		p.target = func(grad, x []float64) float64 {
			sin, cos := math.Sincos(rate*x[0] - mode)
			grad[0], grad[1] = rate*((x[1]-sin)*cos-kappa*sin), sin-x[1]
			return kappa*cos - grad[1]*grad[1]/2
		}
		p.start, p.periodic = []float64{r.between(0, period), 0}, []int{0}
		p.box = montecarlo.Box{Lower: []float64{0, math.Inf(-1)}, Upper: []float64{period, math.Inf(1)}}
		const nodes = 1000 // the trapezoid rule converges geometrically on a circle
		var sum, total float64
		for k := range nodes {
			cos := math.Cos(2 * math.Pi * float64(k) / nodes)
			sum, total = sum+cos*math.Exp(kappa*(cos-1)), total+math.Exp(kappa*(cos-1))
		}
		p.known = []posteriorMean{
			{func(x []float64) float64 { return math.Sin(rate*x[0] - mode) }, 0},
			{func(x []float64) float64 { return math.Cos(rate*x[0] - mode) }, sum / total},
		}
		p.detail = fmt.Sprintf("κ %.3g, mode %.2f, period %.3g", kappa, mode, period)
		return p
	},
	// Exponential densities on an interval, started at their mode.
	"on a limit": func(r posteriorDice) (p posteriorProblem) {
		var rates []float64
		for i := range 1 + r.IntN(3) {
			width := r.logBetween(1e-3, 1e3)
			lower, rate := width*float64(r.IntN(3)-1), r.logBetween(0.5, 1e4)/width
			p.box.Lower, p.box.Upper = append(p.box.Lower, lower), append(p.box.Upper, lower+width)
			p.start, rates = append(p.start, lower), append(rates, rate)
			p.mean(i, lower+1/rate-width/math.Expm1(rate*width))
		}
		p.target = func(grad, x []float64) (logp float64) {
			for i, rate := range rates {
				logp, grad[i] = logp-rate*(x[i]-p.start[i]), -rate
			}
			return logp
		}
		p.detail = fmt.Sprintf("rates %.3g in %.3g", rates, p.box)
		return p
	},
}
