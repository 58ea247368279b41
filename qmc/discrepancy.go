package qmc

import "math"

// maxDiscrepancyWork bounds n²·dim, to a few minutes' work.
const maxDiscrepancyWork = 1 << 38

// CenteredDiscrepancy returns the centred L2 discrepancy (Hickernell 1998) of
// points of the unit cube, stored row-major: the smaller, the more even they
// are. SciPy's discrepancy(points, method="CD") is its square.
//
// For n points it takes time in proportion to n²·dim, and refuses more than
// 2³⁸. It panics if len(points) is not a multiple of dim.
func CenteredDiscrepancy(points []float64, dim int) (float64, error) {
	if err := checkInCube(points, dim); err != nil {
		return math.NaN(), err
	}
	n := len(points) / dim
	if n == 0 || float64(n)*float64(len(points)) > maxDiscrepancyWork {
		return math.NaN(), pkg.Invalid("there are %d points of %d dimensions, want 1 to %.0f",
			n, dim, math.Floor(math.Sqrt(maxDiscrepancyWork/float64(dim))))
	}
	point := func(i int) []float64 { return points[i*dim:][:dim] }
	k := newCenteredKernel(points, dim)
	whole, means := math.Pow(k.scale*13/12, float64(dim)), make([]float64, n)
	// The square is the mean over all pairs of the kernel less its averages.
	// Taking those off term by term keeps the sums small, and so accurate.
	sum := 0.0
	for i := range n {
		means[i] = k.mean(point(i)) - whole/2
		row := 0.0
		for j := range i {
			row += k.at(point(i), point(j)) - means[i] - means[j]
		}
		sum += 2*row + (k.at(point(i), point(i)) - 2*means[i])
	}
	return math.Sqrt(max(sum, 0)) / float64(n) * math.Pow(k.scale, -float64(dim)/2), nil
}

// A centeredKernel is the product over the coordinates of
// scale·(1 + |x−½|/2 + |y−½|/2 − |x−y|/2).
type centeredKernel struct{ scale float64 }

// newCenteredKernel scales the kernel down if it could overflow on the points,
// as it can in thousands of dimensions. It is largest where x = y.
func newCenteredKernel(points []float64, dim int) centeredKernel {
	const safe = 600
	largest := 0.0
	for ; len(points) > 0; points = points[dim:] {
		logarithm := 0.0
		for _, x := range points[:dim] {
			logarithm += math.Log1p(math.Abs(x - 0.5))
		}
		largest = max(largest, logarithm)
	}
	largest = max(largest, float64(dim)*math.Log(13.0/12))
	return centeredKernel{math.Exp(-max(largest-safe, 0) / float64(dim))}
}

func (k centeredKernel) at(x, y []float64) float64 {
	product := 1.0
	for j, xj := range x {
		product *= k.scale * (1 + (math.Abs(xj-0.5)+math.Abs(y[j]-0.5)-math.Abs(xj-y[j]))/2)
	}
	return product
}

// mean returns the average of the kernel over all y.
func (k centeredKernel) mean(x []float64) float64 {
	product := 1.0
	for _, xj := range x {
		z := math.Abs(xj - 0.5)
		product *= k.scale * (1 + z*(1-z)/2)
	}
	return product
}
