package auto

import (
	"math"
	"slices"

	"github.com/montecarlo/montecarlo/integrate/internal/rule"
	"github.com/montecarlo/montecarlo/integrate/internal/train"
)

// findReflection returns the reflection toward the linear trend of a probe's first
// component in the normal scores, or nil if there is no clear trend across the axes.
func findReflection(p train.Probe, dim int) rule.Householder {
	n := len(p.Values) / p.Width
	if dim < 2 || n < 3*dim {
		return nil
	}
	scores, residuals := make([]float64, len(p.U)), make([]float64, n)
	for i, u := range p.U {
		scores[i] = rule.NormalScore(u)
	}
	standard := p.Standardise(nil)
	for i := range residuals {
		residuals[i] = standard[i*p.Width]
	}
	slopes := leastSquares(scores, residuals)
	explained := 1 - dot(residuals, residuals)/float64(n-1-dim)
	length := math.Sqrt(dot(slopes, slopes))
	steepest := max(slices.Max(slopes), -slices.Min(slopes))
	if found := length > 0 && explained*float64(n) > float64(2*dim+16) && steepest < 0.95*length; !found {
		return nil
	}
	// Householder's vector, with the sign that does not cancel.
	slopes[0] += math.Copysign(length, slopes[0])
	length = math.Sqrt(dot(slopes, slopes))
	for k := range slopes {
		slopes[k] /= length
	}
	return slopes
}

// leastSquares fits y to the rows of a, and leaves the residuals in y. The
// columns are nearly orthogonal, so a few conjugate gradient steps are enough,
// at a cost that grows with the dimension and not with its square.
func leastSquares(a, y []float64) []float64 {
	dim := len(a) / len(y)
	x, gradient, direction := make([]float64, dim), make([]float64, dim), make([]float64, dim)
	image, before := make([]float64, len(y)), math.Inf(1)
	for range 6 {
		clear(gradient)
		for i, v := range y {
			addScaled(gradient, v, a[i*dim:][:dim])
		}
		size := dot(gradient, gradient)
		if size == 0 || size < 1e-6*dot(x, x)*float64(len(y))*float64(len(y)) {
			break
		}
		for k, g := range gradient {
			direction[k] = g + size/before*direction[k]
		}
		for i := range image {
			image[i] = dot(direction, a[i*dim:][:dim])
		}
		step := size / dot(image, image)
		addScaled(x, step, direction)
		addScaled(y, -step, image)
		before = size
	}
	return x
}

// dot and addScaled are not gonum's, whose order of summation depends on the
// alignment of the slices.
func dot(a, b []float64) (sum float64) {
	for i, v := range a {
		sum += v * b[i]
	}
	return sum
}

func addScaled(dst []float64, scale float64, x []float64) {
	for i, v := range x {
		dst[i] += scale * v
	}
}
