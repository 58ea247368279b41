package main

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/montecarlo/montecarlo/rng"
	"github.com/montecarlo/montecarlo/sample"
)

var varied = []problem{
	{"linear", linear}, {"student", student}, {"mixture", mixture}, {"twisted", twisted},
	{"hierarchy", hierarchy}, {"phases", phases}, {"terraces", terraces}, {"sinusoids", sinusoids},
	{"rosenbrock", rosenbrock}, {"twins", twins},
}

// linear is a badly conditioned normal likelihood under a normal prior.
func linear(r *rng.Rand) model {
	e := newEllipsoid(r, 20, 2, 0.01, 3)
	return model{
		prior: repeated(20, must(sample.NewNormal(0, 5))), logEvidence: e.logNormalEvidence(5), modes: []float64{1},
		logLike: func(x []float64) float64 { return -e.squaredDistance(x) / 2 },
	}
}

// student is a rotated t with 3 degrees of freedom. Under 1e-7 of it is outside the box.
func student(r *rng.Rand) model {
	e := newEllipsoid(r, 10, 0.3, 0.03, 10)
	return model{logLike: e.logStudent(3), prior: uniform(10, -200, 200), logEvidence: -10 * math.Log(400), modes: []float64{1}}
}

// mixture has four rotated normal peaks of unequal widths and weights.
func mixture(r *rng.Rand) model {
	m := model{prior: repeated(8, must(sample.NewNormal(0, 3))), modes: []float64{0.4, 0.3, 0.2, 0.1}}
	var peaks []ellipsoid
	var heights []float64
	for _, weight := range m.modes {
		width := 0.3 + 0.3*r.Float64()
		e := newEllipsoid(r, 8, width, width/3, 2.5)
		peaks, heights = append(peaks, e), append(heights, math.Log(weight)-e.logNormalEvidence(3))
	}
	m.logLike = func(x []float64) float64 {
		var terms [4]float64
		for k, e := range peaks {
			terms[k] = heights[k] - e.squaredDistance(x)/2
		}
		return floats.LogSumExp(terms[:])
	}
	return m
}

// twisted is three bananas, rotated together.
func twisted(r *rng.Rand) model {
	const thickness = 0.3
	e := newEllipsoid(r, 6, 1, 0.7, 1)
	return model{prior: uniform(6, -30, 30), logEvidence: e.logVolume() - 6*math.Log(60), modes: []float64{1}, logLike: func(x []float64) (sum float64) {
		for i := 0; i < 6; i += 2 {
			u := e.along(i, x)
			sum += logNormal(u, 0, 1) + logNormal(e.along(i+1, x), 0.7*(u*u-1), thickness)
		}
		return sum
	}}
}

// groupPrior draws a mean from N(0, 5), a scale from the log-normal (1, 1), and
// then effects from the normal with that mean and scale.
type groupPrior struct{ Groups int }

func (p groupPrior) Dim() int { return p.Groups + 2 }

func (p groupPrior) Sample(r *rng.Rand, x []float64) {
	mean, scale := 5*r.NormFloat64(), math.Exp(1+r.NormFloat64())
	for j := range p.Groups {
		x[j] = mean + scale*r.NormFloat64()
	}
	x[p.Groups], x[p.Groups+1] = mean, scale
}

func (p groupPrior) LogProb(x []float64) float64 {
	mean, scale := x[p.Groups], x[p.Groups+1]
	if scale <= 0 {
		return math.Inf(-1)
	}
	sum := logNormal(mean, 0, 5) + logNormal(math.Log(scale), 1, 1) - math.Log(scale)
	for _, effect := range x[:p.Groups] {
		sum += logNormal(effect, mean, scale)
	}
	return sum
}

// hierarchy is a centred hierarchical model, whose prior is a funnel.
func hierarchy(r *rng.Rand) model {
	const groups, noise = 8, 4
	y := make([]float64, groups)
	for j := range y {
		y[j] = 3 + 5*r.NormFloat64()
	}
	mean := floats.Sum(y) / groups
	scatter := floats.Dot(y, y) - groups*mean*mean
	logEvidence := logIntegral(func(logScale float64) float64 {
		v := noise*noise + math.Exp(2*logScale)
		return logNormal(logScale, 1, 1) + logNormal(mean, 0, math.Sqrt(25+v/groups)) -
			scatter/v/2 - (groups-1)*(math.Log(v)/2+logSqrt2Pi) - math.Log(groups)/2
	}, -10, 12)
	return model{prior: groupPrior{groups}, logEvidence: logEvidence, modes: []float64{1}, logLike: func(x []float64) (sum float64) {
		for j, v := range y {
			sum += logNormal(v, x[j], noise)
		}
		return sum
	}}
}

// phases is a chain of angles, each close to the one before and all near the seam.
func phases(r *rng.Rand) model {
	const dim = 8
	m := model{prior: uniform(dim, 0, 2*math.Pi), modes: []float64{1}}
	var tightness [dim]float64
	for j := range dim {
		tightness[j], m.periodic = 10+90*r.Float64(), append(m.periodic, j)
		m.logEvidence += logIntegral(func(x float64) float64 { return tightness[j] * math.Cos(x) }, 0, 2*math.Pi) - math.Log(2*math.Pi)
	}
	m.logLike = func(x []float64) (sum float64) {
		last := 0.0
		for j, angle := range x {
			sum, last = sum+tightness[j]*math.Cos(angle-last), angle
		}
		return sum
	}
	return m
}

// terraces is flat on each of three nested ellipsoids, and zero outside them.
func terraces(r *rng.Rand) model {
	const dim = 5
	e, radii, heights := newEllipsoid(r, dim, 1, 0.5, 0.1), []float64{0.5, 1, 2}, []float64{1000, 30, 1}
	sum, inner := 0.0, 0.0
	for k, radius := range radii {
		sum, inner = sum+heights[k]*(math.Pow(radius, dim)-inner), math.Pow(radius, dim)
	}
	logBall := dim/2.0*math.Log(math.Pi) - lgamma(dim/2.0+1)
	return model{prior: uniform(dim, -3, 3), logEvidence: math.Log(sum) + logBall + e.logVolume() - dim*math.Log(6), logLike: func(x []float64) float64 {
		if k, _ := slices.BinarySearch(radii, math.Sqrt(e.squaredDistance(x))); k < len(radii) {
			return math.Log(heights[k])
		}
		return math.Inf(-1)
	}}
}

// sinusoids looks for two frequencies, one strong and one weak, each of which fits
// in only a hundredth of its range.
func sinusoids(r *rng.Rand) model {
	const n, span, grid = 50, 80, 1200
	times, y := make([]float64, n), make([]float64, n)
	strong, weak := 0.1+0.8*r.Float64(), 0.1+0.8*r.Float64()
	for i := range times {
		t := span * (r.Float64() - 0.5)
		times[i], y[i] = t, 1.8*math.Sin(2*math.Pi*strong*t+1)+0.9*math.Sin(2*math.Pi*weak*t+2)+r.NormFloat64()
	}
	// The four amplitudes are linear, so only the frequencies need a grid.
	waves := mat.NewDense(2*grid, n, nil)
	for k := range grid {
		for i, t := range times {
			sin, cos := math.Sincos(2 * math.Pi * (float64(k) + 0.5) / grid * t)
			waves.Set(2*k, i, sin)
			waves.Set(2*k+1, i, cos)
		}
	}
	var products mat.SymDense
	var fits mat.VecDense
	products.SymOuterK(1, waves)
	fits.MulVec(waves, mat.NewVecDense(n, y))
	terms := make([]float64, grid*grid)
	for cell := range terms {
		at := [4]int{2 * (cell / grid), 2*(cell/grid) + 1, 2 * (cell % grid), 2*(cell%grid) + 1}
		var a [4][5]float64 // the posterior precision and its right-hand side, then eliminated
		for i, p := range at {
			a[i] = [5]float64{products.At(p, at[0]), products.At(p, at[1]), products.At(p, at[2]), products.At(p, at[3]), fits.AtVec(p)}
			a[i][i] += 0.25
		}
		determinant := 1.0
		for i := range a {
			terms[cell], determinant = terms[cell]+a[i][4]*a[i][4]/a[i][i]/2, determinant*a[i][i]*4
			for j := i + 1; j < 4; j++ {
				floats.AddScaled(a[j][:], -a[j][i]/a[i][i], a[i][:])
			}
		}
		terms[cell] -= math.Log(determinant) / 2
	}
	frequency := must(sample.NewUniform(0, 1))
	return model{
		prior:       repeated(4, must(sample.NewNormal(0, 2)), frequency, frequency),
		logEvidence: floats.LogSumExp(terms) - 2*math.Log(grid) - floats.Dot(y, y)/2,
		logLike: func(x []float64) (sum float64) {
			for i, t := range times {
				sin1, cos1 := math.Sincos(2 * math.Pi * x[4] * t)
				sin2, cos2 := math.Sincos(2 * math.Pi * x[5] * t)
				residual := y[i] - x[0]*sin1 - x[1]*cos1 - x[2]*sin2 - x[3]*cos2
				sum -= residual * residual / 2
			}
			return sum
		},
	}
}

// rosenbrock is the hybrid of Pagani, Wiegand and Nadarajah, with its parameters
// shuffled: three chains of two squarings that hang from one root.
func rosenbrock(r *rng.Rand) model {
	at := r.Perm(7)
	return model{prior: uniform(7, -50, 150), logEvidence: -7 * math.Log(200), modes: []float64{1}, logLike: func(x []float64) float64 {
		root := x[at[0]]
		sum := logNormal(root, 1, 0.35)
		for i := 1; i < 7; i += 2 {
			sum += logNormal(x[at[i]], root*root, 0.15) + logNormal(x[at[i+1]], x[at[i]]*x[at[i]], 0.15)
		}
		return sum
	}}
}

// twins is two rotated t distributions with 5 degrees of freedom in 20 dimensions.
func twins(r *rng.Rand) model {
	first, second := newEllipsoid(r, 20, 0.4, 0.1, 3).logStudent(5), newEllipsoid(r, 20, 0.4, 0.1, 3).logStudent(5)
	return model{prior: uniform(20, -25, 25), logEvidence: -20 * math.Log(50), modes: []float64{0.7, 0.3}, logLike: func(x []float64) float64 {
		return logAdd(math.Log(0.7)+first(x), math.Log(0.3)+second(x))
	}}
}
