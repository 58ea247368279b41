package special

import (
	"cmp"
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/integrate/quad"
)

// gaussPoints integrate to rounding a bell or an exponential that falls by
// NegligibleDrop.
const gaussPoints = 32

// NegligibleDrop is a fall in a log density beyond which a tail adds nothing.
const NegligibleDrop = 38

type gaussRule struct{ x, weight [gaussPoints]float64 }

var gauss = sync.OnceValue(func() *gaussRule {
	var g gaussRule
	quad.Legendre{}.FixedLocations(g.x[:], g.weight[:], 0, 1)
	return &g
})

// Gauss returns the integral of a smooth f from lo to hi, by one Gauss–Legendre
// rule.
func Gauss(lo, hi float64, f func(x float64) float64) float64 {
	g, sum := gauss(), 0.0
	for i, x := range &g.x {
		sum += g.weight[i] * f(lo+x*(hi-lo))
	}
	return sum * (hi - lo)
}

// TailArea returns the integral of exp(−drop(u)) over u ≥ 0, for a convex drop
// that is roughly slope·u + curvature·u²/2.
func TailArea(slope, curvature float64, drop func(u float64) float64) float64 {
	end := 2 * NegligibleDrop / (slope + math.Hypot(slope, math.Sqrt(2*NegligibleDrop)*math.Sqrt(curvature)))
	for i := 0; i < 8 && drop(end) < NegligibleDrop; i++ {
		end *= 1.1
	}
	return Gauss(0, end, func(u float64) float64 { return exp(-drop(u)) })
}

// Integrate returns the integral of f from the first of the edges to the last.
// It halves the worst panel until the errors are about 1e-13 of the integral
// of |f|, or it has spent some 25,000 evaluations.
func Integrate(edges []float64, f func(x float64) float64) float64 {
	const maxSplits = 200
	type panel struct{ lo, hi, left, right, err float64 }
	measure := func(lo, hi, whole float64) panel {
		left, right := Gauss(lo, (lo+hi)/2, f), Gauss((lo+hi)/2, hi, f)
		return panel{lo, hi, left, right, math.Abs(left + right - whole)}
	}
	var panels []panel
	for i, hi := range edges[1:] {
		panels = append(panels, measure(edges[i], hi, Gauss(edges[i], hi, f)))
	}
	for splits := 0; ; splits++ {
		sum, size := 0.0, 0.0
		for _, p := range panels {
			sum += p.left + p.right
			size += math.Abs(p.left) + math.Abs(p.right)
		}
		slices.SortFunc(panels, func(a, b panel) int { return cmp.Compare(b.err, a.err) })
		worst := panels[0]
		if !(worst.err > 1e-13*size) || splits == maxSplits {
			return sum
		}
		mid := (worst.lo + worst.hi) / 2
		panels[0] = measure(worst.lo, mid, worst.left)
		panels = append(panels, measure(mid, worst.hi, worst.right))
	}
}

// Interpolate returns the polynomial that agrees with a smooth f at 49 Chebyshev
// points from lo to hi, in barycentric form.
func Interpolate(lo, hi float64, f func(x float64) float64) func(x float64) float64 {
	const degree = 48
	var points, values, weights [degree + 1]float64
	for i := range points {
		s := math.Sin(math.Pi / 2 * float64(i) / degree)
		points[i], weights[i] = lo+(hi-lo)*s*s, float64(1-2*(i%2))
		values[i] = f(points[i])
	}
	weights[0], weights[degree] = weights[0]/2, weights[degree]/2
	return func(x float64) float64 {
		var sum, total float64
		for i, point := range &points {
			w := weights[i] / (x - point)
			if math.IsInf(w, 0) {
				return values[i]
			}
			sum, total = sum+w*values[i], total+w
		}
		return sum / total
	}
}
