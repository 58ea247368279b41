package main

import (
	"hash/fnv"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/mat"

	"github.com/montecarlo/montecarlo/internal/testfunc"
	"github.com/montecarlo/montecarlo/rng"
)

// An integrand is a function on the unit cube.
type integrand = func(x []float64) float64

// A family draws random integrands of a kind, with their exact integrals.
type family struct {
	name string
	dims []int
	draw func(r random, d int) (f integrand, exact float64)
}

// A row is a line of the table: some instances of one problem.
type row struct {
	name string
	dim  int
	// instance returns the same integral whenever it is given the same seed.
	instance func(seed uint64) testfunc.Integral
}

func drawnRows(families []family) (rows []row) {
	for _, f := range families {
		for _, d := range f.dims {
			h := fnv.New64a()
			h.Write([]byte(f.name))
			rows = append(rows, row{f.name, d, func(seed uint64) testfunc.Integral {
				g, exact := f.draw(random{rng.NewStream(seed, h.Sum64()+uint64(d))}, d)
				return testfunc.Integral{Name: f.name, Dim: d, F: g, Exact: exact}
			}})
		}
	}
	return rows
}

func fixedRows(integrals []testfunc.Integral) (rows []row) {
	for _, p := range integrals {
		rows = append(rows, row{p.Name, p.Dim, func(uint64) testfunc.Integral { return p }})
	}
	return rows
}

// random draws the parameters of an instance.
type random struct{ *rng.Rand }

func (r random) between(lo, hi float64) float64 { return lo + (hi-lo)*r.Float64() }

func (r random) vector(d int, lo, hi float64) []float64 {
	v := make([]float64, d)
	for i := range v {
		v[i] = r.between(lo, hi)
	}
	return v
}

// slopes returns numbers within a factor of ten of each other, with the given sum.
func (r random) slopes(d int, sum float64) []float64 {
	a := r.vector(d, 0.1, 1)
	floats.Scale(sum/floats.Sum(a), a)
	return a
}

func (r random) genz(d int, sum float64) testfunc.Genz {
	return testfunc.Genz{A: r.slopes(d, sum), U: r.vector(d, 0, 1)}
}

// ellipsoid returns the squared distance from the centre in units of randomly
// rotated axes, whose lengths fall geometrically, and the product of the lengths.
func (r random) ellipsoid(centre []float64, longest, shortest float64) (squared integrand, volume float64) {
	d := len(centre)
	normals := make([]float64, d*d)
	for i := range normals {
		normals[i] = r.NormFloat64()
	}
	var qr mat.QR
	var axes mat.Dense
	qr.Factorize(mat.NewDense(d, d, normals))
	qr.QTo(&axes)
	volume = 1
	for i := range d {
		length := longest * math.Pow(shortest/longest, float64(i)/float64(d-1))
		floats.Scale(1/length, axes.RawRowView(i))
		volume *= length
	}
	return func(x []float64) (sum float64) {
		for i := range d {
			z := 0.0
			for k, a := range axes.RawRowView(i) {
				z += a * (x[k] - centre[k])
			}
			sum += z * z
		}
		return sum
	}, volume
}

// normal returns a rotated normal density.
func (r random) normal(centre []float64, longest, shortest float64) integrand {
	squared, volume := r.ellipsoid(centre, longest, shortest)
	height := 1 / (volume * math.Pow(2*math.Pi, float64(len(centre))/2))
	return func(x []float64) float64 { return height * math.Exp(-squared(x)/2) }
}

// quadrature integrates a smooth function of one variable to rounding error.
func quadrature(f func(float64) float64, lo, hi float64) float64 {
	const panels, order = 256, 16
	x, w, sums := make([]float64, order), make([]float64, order), make([]float64, panels)
	quad.Legendre{}.FixedLocations(x, w, 0, 1)
	width := (hi - lo) / panels
	for p := range sums {
		for i := range x {
			sums[p] += w[i] * f(lo+width*(float64(p)+x[i]))
		}
	}
	return width * floats.SumCompensated(sums)
}

// halfLine is quadrature from 0 to ∞, for a function that fades as a power or faster.
func halfLine(f func(float64) float64) float64 {
	return quadrature(func(s float64) float64 { return math.Exp(s) * f(math.Exp(s)) }, -60, 60)
}

// laplace returns the integral of exp(−t a·x) over the cube.
func laplace(a []float64, t float64) float64 {
	p := 1.0
	for _, v := range a {
		p *= -math.Expm1(-v*t) / (v * t)
	}
	return p
}

// bump returns the integral of exp(−t‖x − centre‖²) over the cube.
func bump(centre []float64, t float64) float64 {
	return testfunc.Genz{A: slices.Repeat([]float64{math.Sqrt(t)}, len(centre)), U: centre}.Gaussian().Exact
}

// truncatedPower returns the integral of (b − a·x)ⁿ over the part of the cube
// where it is positive, by inclusion and exclusion of the corners.
func truncatedPower(a []float64, b float64, n int) (sum float64) {
	for corner := range 1 << len(a) {
		gap, sign := b, 1.0
		for i, v := range a {
			if corner>>i&1 == 1 {
				gap, sign = gap-v, -sign
			}
		}
		sum += sign * math.Pow(max(gap, 0), float64(len(a)+n))
	}
	return sum * math.Gamma(float64(n+1)) / math.Gamma(float64(len(a)+n+1)) / floats.Prod(a)
}

func squaredDistance(x, y []float64) (sum float64) {
	for i, v := range x {
		sum += (v - y[i]) * (v - y[i])
	}
	return sum
}

func ballVolume(d int) float64 { return math.Pow(math.Pi, float64(d)/2) / math.Gamma(float64(d)/2+1) }

func normalCDF(z float64) float64 { return math.Erfc(-z/math.Sqrt2) / 2 }
