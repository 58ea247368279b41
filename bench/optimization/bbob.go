package main

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/montecarlo/montecarlo/internal/testfunc"
	"github.com/montecarlo/montecarlo/rng"
)

// The 24 noiseless functions of the BBOB suite, from their definitions (Hansen,
// Finck, Ros and Auger 2009), on [−5, 5]ᵈ. The instances are drawn here, and are
// not those of the COCO platform.

// An instance holds the random parts of one function, and room to work in.
type instance struct {
	rand       *rng.Rand
	dim        int
	best       []float64   // x_opt
	signs      []float64   // 1₊⁻
	r, q       [][]float64 // rotations
	z, scratch []float64
}

func newInstance(r *rng.Rand, dim int) *instance {
	p := &instance{rand: r, dim: dim, z: make([]float64, dim), scratch: make([]float64, dim)}
	for range dim {
		p.best, p.signs = append(p.best, 8*r.Float64()-4), append(p.signs, float64(2*r.IntN(2)-1))
	}
	p.r, p.q = p.rotation(), p.rotation()
	return p
}

// rotation applies the Gram–Schmidt process to normal vectors.
func (p *instance) rotation() (rows [][]float64) {
	for range p.dim {
		v := make([]float64, p.dim)
		p.rand.FillNorm(v)
		for _, row := range rows {
			floats.AddScaled(v, -floats.Dot(v, row), row)
		}
		floats.Scale(1/floats.Norm(v, 2), v)
		rows = append(rows, v)
	}
	return rows
}

// ramp returns i/(d−1), and powers returns base to each of those.
func (p *instance) ramp(i int) float64 { return float64(i) / float64(p.dim-1) }

func (p *instance) powers(base float64) []float64 {
	w := make([]float64, p.dim)
	for i := range w {
		w[i] = math.Pow(base, p.ramp(i))
	}
	return w
}

// A transform changes z in place.
type transform func(z []float64)

// of returns the function that applies the transforms to x in turn, and then f.
func (p *instance) of(f func(z []float64) float64, transforms ...transform) function {
	return func(x []float64) float64 {
		copy(p.z, x)
		for _, t := range transforms {
			t(p.z)
		}
		return f(p.z)
	}
}

func (p *instance) shift(z []float64) { floats.Sub(z, p.best) }

func (p *instance) rotate(rows [][]float64) transform {
	return func(z []float64) {
		for i, row := range rows {
			p.scratch[i] = floats.Dot(row, z)
		}
		copy(z, p.scratch)
	}
}

// stretch is Λ^α.
func (p *instance) stretch(alpha float64) transform {
	w := p.powers(math.Sqrt(alpha))
	return func(z []float64) { floats.Mul(z, w) }
}

// asymmetric is T_asy^β.
func (p *instance) asymmetric(beta float64) transform {
	return func(z []float64) {
		for i, v := range z {
			if v > 0 {
				z[i] = math.Pow(v, 1+beta*p.ramp(i)*math.Sqrt(v))
			}
		}
	}
}

// oscillation is T_osz of one number, and oscillate of each.
func oscillation(v float64) float64 {
	if v == 0 {
		return 0
	}
	h, c1, c2 := math.Log(math.Abs(v)), 5.5, 3.1
	if v > 0 {
		c1, c2 = 10, 7.9
	}
	return v * math.Exp(0.049*(math.Sin(c1*h)+math.Sin(c2*h)))
}

func oscillate(z []float64) {
	for i, v := range z {
		z[i] = oscillation(v)
	}
}

// outside is f_pen.
func outside(x []float64) (sum float64) {
	for _, v := range x {
		sum += square(max(math.Abs(v)-5, 0))
	}
	return sum
}

func weighted(w []float64) function {
	return func(z []float64) (sum float64) {
		for i, v := range z {
			sum += w[i] * v * v
		}
		return sum
	}
}

// bbob returns function number n, from 1, whose least value is 0 at p.best. Terms
// that are 0 throughout the box are left out.
func (p *instance) bbob(n int) function {
	d, r, q := float64(p.dim), p.rotate(p.r), p.rotate(p.q)
	firstAndRest := func(first, rest float64) function {
		return weighted(append([]float64{first}, slices.Repeat([]float64{rest}, p.dim-1)...))
	}
	steepen := func(z []float64) { floats.Scale(max(1, math.Sqrt(d)/8), z); floats.AddConst(1, z) }
	switch n {
	case 1:
		return p.of(firstAndRest(1, 1), p.shift)
	case 2:
		return p.of(weighted(p.powers(1e6)), p.shift, oscillate)
	case 3:
		return p.of(testfunc.Rastrigin, p.shift, oscillate, p.asymmetric(0.2), p.stretch(10))
	case 4:
		for i := 0; i < p.dim; i += 2 {
			p.best[i] = math.Abs(p.best[i])
		}
		return p.of(testfunc.Rastrigin, p.shift, oscillate, p.stretch(10), func(z []float64) {
			for i := 0; i < len(z); i += 2 {
				z[i] = max(z[i], 10*z[i])
			}
		})
	case 5:
		floats.ScaleTo(p.best, 5, p.signs)
		slopes := floats.MulTo(make([]float64, p.dim), p.powers(10), p.signs)
		return p.of(func(z []float64) float64 { return -floats.Dot(slopes, z) }, p.shift)
	case 6:
		return p.of(p.attractiveSector, p.shift, r, p.stretch(10), q)
	case 7:
		return p.of(p.stepEllipsoid(q), p.shift, r, p.stretch(10))
	case 8:
		floats.Scale(0.75, p.best)
		return p.of(testfunc.Rosenbrock, p.shift, steepen)
	case 9:
		p.centreRosenbrock()
		return p.of(testfunc.Rosenbrock, p.shift, r, steepen)
	case 10:
		return p.of(weighted(p.powers(1e6)), p.shift, r, oscillate)
	case 11:
		return p.of(firstAndRest(1e6, 1), p.shift, r, oscillate)
	case 12:
		return p.of(firstAndRest(1, 1e6), p.shift, r, p.asymmetric(0.5), r)
	case 13:
		return p.of(func(z []float64) float64 { return square(z[0]) + 100*floats.Norm(z[1:], 2) }, p.shift, r, p.stretch(10), q)
	case 14:
		return p.of(p.differentPowers, p.shift, r)
	case 15:
		return p.of(testfunc.Rastrigin, p.shift, r, oscillate, p.asymmetric(0.2), q, p.stretch(10), r)
	case 16:
		return p.of(weierstrass, p.shift, r, oscillate, q, p.stretch(0.01), r)
	case 17:
		return p.of(schafferF7, p.shift, r, p.asymmetric(0.5), q, p.stretch(10))
	case 18:
		return p.of(schafferF7, p.shift, r, p.asymmetric(0.5), q, p.stretch(1000))
	case 19:
		p.centreRosenbrock()
		return p.of(griewankRosenbrock, p.shift, r, steepen)
	case 20:
		return p.schwefel()
	case 21:
		return p.gallagher(101, 1000, 5)
	case 22:
		return p.gallagher(21, 1e6, 4.9)
	case 23:
		return p.of(katsuura, p.shift, r, p.stretch(100), q)
	}
	return p.lunacek(r, q)
}

// centreRosenbrock puts the optimum where the rotated, scaled x is a half in each coordinate.
func (p *instance) centreRosenbrock() {
	clear(p.best)
	for _, row := range p.r {
		floats.AddScaled(p.best, 0.5/max(1, math.Sqrt(float64(p.dim))/8), row)
	}
}

func (p *instance) attractiveSector(z []float64) (sum float64) {
	for i, v := range z {
		if v*p.best[i] > 0 {
			v *= 100
		}
		sum += v * v
	}
	return math.Pow(oscillation(sum), 0.9)
}

func (p *instance) stepEllipsoid(q transform) function {
	ellipsoid := weighted(p.powers(100))
	return func(z []float64) float64 {
		first := math.Abs(z[0])
		for i, v := range z {
			if z[i] = math.Floor(0.5 + v); math.Abs(v) <= 0.5 {
				z[i] = math.Floor(0.5+10*v) / 10
			}
		}
		q(z)
		return 0.1 * max(first/1e4, ellipsoid(z))
	}
}

func (p *instance) differentPowers(z []float64) (sum float64) {
	for i, v := range z {
		sum += math.Pow(math.Abs(v), 2+4*p.ramp(i))
	}
	return math.Sqrt(sum)
}

func weierstrass(z []float64) float64 {
	sum := 0.0
	for _, v := range z {
		for k, frequency := 0, 2*math.Pi; k < 12; k, frequency = k+1, 3*frequency {
			sum += (math.Cos(frequency*(v+0.5)) + 1) / float64(int(1)<<k)
		}
	}
	mean := sum / float64(len(z))
	return 10 * mean * square(mean)
}

func schafferF7(z []float64) float64 {
	sum := 0.0
	for i, v := range z[1:] {
		s := math.Sqrt(square(z[i]) + square(v))
		sum += math.Sqrt(s) * (1 + square(math.Sin(50*math.Pow(s, 0.2))))
	}
	return square(sum / float64(len(z)-1))
}

func griewankRosenbrock(z []float64) float64 {
	sum := 0.0
	for i := range z[1:] {
		s := testfunc.Rosenbrock(z[i : i+2])
		sum += s/4000 - math.Cos(s)
	}
	return 10*sum/float64(len(z)-1) + 10
}

func (p *instance) schwefel() function {
	const peak, height = 4.2096874633, 4.189828872724339
	floats.ScaleTo(p.best, peak/2, p.signs)
	return p.of(func(z []float64) float64 {
		floats.AddConst(peak, z)
		sum := 0.0
		for _, v := range z {
			sum += v * math.Sin(10*math.Sqrt(math.Abs(v)))
		}
		return height - sum/float64(len(z)) + 100*outside(z)
	}, p.shift, func(z []float64) {
		floats.Mul(z, p.signs)
		floats.Scale(2, z)
		for i := len(z) - 1; i > 0; i-- {
			z[i] += 0.25 * z[i-1]
		}
	}, p.stretch(10))
}

// gallagher takes the condition number of the highest peak, and how far from the
// centre the others may be.
func (p *instance) gallagher(peaks int, condition, reach float64) function {
	r := p.rotate(p.r)
	floats.Scale(0.2*reach, p.best)
	centres, shapes, heights := [][]float64{slices.Clone(p.best)}, [][]float64{}, []float64{10}
	conditions := []float64{condition}
	for i, k := range p.rand.Perm(peaks - 1) {
		centre := make([]float64, p.dim)
		for j := range centre {
			centre[j] = reach * (2*p.rand.Float64() - 1)
		}
		centres, heights = append(centres, centre), append(heights, 1.1+8*float64(i)/float64(peaks-2))
		conditions = append(conditions, math.Pow(1000, 2*float64(k)/float64(peaks-2)))
	}
	for i, alpha := range conditions {
		r(centres[i])
		shape := make([]float64, p.dim)
		for j, k := range p.rand.Perm(p.dim) {
			shape[j] = math.Pow(alpha, p.ramp(k)/2-0.25) / float64(2*p.dim)
		}
		shapes, heights[i] = append(shapes, shape), math.Log(heights[i])
	}
	return p.of(func(z []float64) float64 {
		highest := math.Inf(-1)
		for i, centre := range centres {
			h := heights[i]
			for j := 0; j < len(z) && h > highest; j++ {
				h -= shapes[i][j] * square(z[j]-centre[j])
			}
			highest = max(highest, h)
		}
		return square(oscillation(10 - math.Exp(highest)))
	}, r)
}

func katsuura(z []float64) float64 {
	d, product := float64(len(z)), 1.0
	for i, v := range z {
		sum := 0.0
		for j, weight := 0, 0.5; j < 32; j, weight = j+1, weight/2 {
			v *= 2
			sum += weight * math.Abs(v-math.RoundToEven(v))
		}
		product *= 1 + float64(i+1)*sum
	}
	return 10 / square(d) * (math.Pow(product, 10/math.Pow(d, 1.2)) - 1)
}

func (p *instance) lunacek(r, q transform) function {
	const near = 2.5
	d, stretch := float64(p.dim), p.stretch(100)
	s := 1 - 1/(2*math.Sqrt(d+20)-8.2)
	far := -math.Sqrt((near*near - 1) / s)
	floats.ScaleTo(p.best, near/2, p.signs)
	return p.of(func(z []float64) float64 {
		floats.Mul(z, p.signs)
		floats.Scale(2, z)
		first, second, ripples := 0.0, d, 0.0
		for i, v := range z {
			z[i] = v - near
			first, second = first+square(z[i]), second+s*square(v-far)
		}
		r(z)
		stretch(z)
		q(z)
		for _, v := range z {
			ripples += 10 - 10*math.Cos(2*math.Pi*v)
		}
		return min(first, second) + ripples
	})
}
