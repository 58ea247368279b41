package main

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/montecarlo/montecarlo/rng"
	"github.com/montecarlo/montecarlo/sample"
)

var varied = []problem{
	{"linear", linear}, {"student", student}, {"mixture", mixture}, {"twisted", twisted},
	{"hierarchy", hierarchy}, {"phases", phases}, {"terraces", terraces},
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
