package main

import (
	"context"
	"fmt"
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/optimize"
	"github.com/montecarlo/montecarlo/rng"
)

// The objectives have one basin, so that every method can be right. Each is a
// shape in the natural coordinates z, in which the least value is 0 at z = 0 and a
// unit step matters. The families differ in how the user's coordinates hide z.
// A run is wrong if it ends more than objectiveSlack above the least value.
const objectiveSlack = 1e-3

// objectiveMethods holds the named methods. The default is the nil that it lacks.
var objectiveMethods = map[string]optimize.Method{
	"CMAES": optimize.CMAES{}, "DifferentialEvolution": optimize.DifferentialEvolution{},
	"Anneal": optimize.Anneal{}, "TsallisAnneal": optimize.TsallisAnneal{}, "SimplexAnneal": optimize.SimplexAnneal{},
	"Genetic": optimize.Genetic{}, "ParticleSwarm": optimize.ParticleSwarm{}, "BeeColony": optimize.BeeColony{},
	"CrossEntropy": optimize.CrossEntropy{}, "RandomSearch": optimize.RandomSearch{},
}

func init() {
	suites = append(suites, suite{
		job: "objectives", defaults: []string{"Auto"}, named: slices.Sorted(maps.Keys(objectiveMethods)),
		families: []string{"mixed units", "scaled start", "far start", "decades", "zero to large", "huge box", "offset", "decay fit", "kinks"},
		solve:    solveObjective,
	})
}

type objective struct {
	f     func(x []float64) float64
	box   montecarlo.Box
	start []float64
	shape string
}

func solveObjective(t trial) outcome {
	r := t.rand
	p := drawObjective(r, t.family)
	// The values have units and an origin of their own too.
	unit := objectiveDecades(r, -6, 6)
	least := unit * float64(r.IntN(2)) * 100 * r.NormFloat64()
	opt := optimize.Options{Method: objectiveMethods[t.method], Start: p.start, Seed: t.seed}
	if t.tolerance {
		opt.AbsTol = 1e-8 * unit
	} else {
		opt.MaxEvals = int64(objectiveDecades(r, 2.5, 4)) * int64(p.box.Dim())
	}
	res, err := optimize.Minimize(context.Background(), func(x []float64) float64 { return least + unit*p.f(x) }, p.box, opt)
	gap := (res.F - least) / unit
	wrong := gap > objectiveSlack || math.IsNaN(gap)
	if wrong { // that some values were NaN does not tell the user that the answer is wrong
		res.Warnings = slices.DeleteFunc(res.Warnings, func(w montecarlo.Warning) bool { return w.Kind == montecarlo.WarnNotFinite })
	}
	return outcome{
		wrong: wrong, warnings: res.Warnings, err: err,
		detail: fmt.Sprintf("%s is %.3g too high at %.4g in %.3g from %.3g, least %.3g, %d evaluations", p.shape, gap, res.X, p.box, p.start, least/unit, res.Evals),
	}
}

// objectiveDecades returns a power of ten whose exponent is uniform.
func objectiveDecades(r *rng.Rand, from, to float64) float64 {
	return math.Pow(10, from+(to-from)*r.Float64())
}

func drawObjective(r *rng.Rand, family string) objective {
	if family == "decay fit" {
		return drawDecayFit(r)
	}
	dim, inf := 1+r.IntN(6), math.Inf(1)
	p := objective{box: montecarlo.Cube(dim, -inf, inf)}
	best, unit, start := make([]float64, dim), make([]float64, dim), make([]float64, dim)
	lower, upper := p.box.Lower, p.box.Upper
	logarithmic := family == "decades" || (family == "far start" || family == "zero to large") && r.IntN(2) == 0
	for i := range dim {
		size := objectiveDecades(r, -12, 9)
		best[i], unit[i] = size*(0.5+r.Float64()), size
		switch family {
		case "mixed units", "kinks":
			best[i], lower[i], upper[i] = size*(8*r.Float64()-4), -5*size, 5*size
		case "scaled start":
			start[i], p.start = best[i]*objectiveDecades(r, -0.5, 0.5), start
		case "far start":
			start[i], p.start = best[i]*objectiveDecades(r, -9, 9), start
		case "decades":
			lower[i], upper[i] = best[i]*objectiveDecades(r, -6, -1), best[i]*objectiveDecades(r, 1, 6)
		case "zero to large":
			lower[i], upper[i] = 0, best[i]*objectiveDecades(r, 0.5, 9)
		case "huge box":
			best[i], unit[i] = 3*r.NormFloat64(), 1
			upper[i] = objectiveDecades(r, 4, 20)
			lower[i] = -upper[i]
		case "offset":
			best[i] = size * objectiveDecades(r, 2, 7)
			lower[i], upper[i] = best[i]-size*(1+9*r.Float64()), best[i]+size*(1+9*r.Float64())
		}
	}
	name, shape := drawShape(r, dim, family == "kinks")
	z := make([]float64, dim)
	p.shape = fmt.Sprintf("%s (logarithmic %t, best %.4g)", name, logarithmic, best)
	p.f = func(x []float64) float64 {
		for i, v := range x {
			if z[i] = (v - best[i]) / unit[i]; logarithmic {
				if v <= 0 {
					return inf
				}
				z[i] = math.Log(v) - math.Log(best[i])
			}
		}
		return shape(z)
	}
	return p
}

// drawShape returns a function of randomly rotated and stretched coordinates.
func drawShape(r *rng.Rand, dim int, kinks bool) (string, func(z []float64) float64) {
	entries := make([]float64, dim*dim)
	r.FillNorm(entries)
	var qr mat.QR
	var rotation mat.Dense
	qr.Factorize(mat.NewDense(dim, dim, entries))
	qr.QTo(&rotation)
	for i := range dim {
		floats.Scale(objectiveDecades(r, 0, 1.5), rotation.RawRowView(i))
	}
	name := []string{"bowl", "curved valley", "robust loss", "quartic"}[r.IntN(4)]
	if kinks {
		name = []string{"absolute values", "largest"}[r.IntN(2)]
	}
	return name, func(z []float64) (sum float64) {
		last := 0.0
		for i := range dim {
			w := floats.Dot(rotation.RawRowView(i), z)
			switch name {
			case "bowl":
				sum += w * w
			case "curved valley": // a one-to-one bend of the bowl, so it has no other minimum
				bent := w - math.Hypot(1, last) + 1
				sum += bent * bent
			case "robust loss":
				sum += math.Hypot(1, w) - 1
			case "quartic":
				sum += w * w * (1 + w*w)
			case "absolute values":
				sum += math.Abs(w)
			default:
				sum = max(sum, math.Abs(w))
			}
			last = w
		}
		return sum
	}
}

// drawDecayFit returns the least squares of a·exp(−kt) + c in odd units, with a
// start of the right size or with limits over many decades.
func drawDecayFit(r *rng.Rand) objective {
	a, k := objectiveDecades(r, -9, 9), objectiveDecades(r, -15, 9)
	best := []float64{a, k, a * (0.1 + r.Float64())}
	p := objective{box: montecarlo.Cube(3, 0, math.Inf(1)), shape: fmt.Sprintf("decay (best %.4g)", best)}
	bounded := r.IntN(2) == 0
	for i, v := range best {
		if bounded {
			p.box.Lower[i], p.box.Upper[i] = v*objectiveDecades(r, -5, -1), v*objectiveDecades(r, 1, 5)
		} else {
			p.start = append(p.start, v*objectiveDecades(r, -0.5, 0.5))
		}
	}
	var data [8]float64
	for j := range data {
		data[j] = a*math.Exp(-0.5*float64(j)) + best[2]
	}
	p.f = func(x []float64) (sum float64) {
		for j, y := range data {
			residual := (x[0]*math.Exp(-x[1]*0.5*float64(j)/k) + x[2] - y) / a
			sum += residual * residual
		}
		return sum
	}
	return p
}
