package sample

import (
	"math"

	"github.com/montecarlo/montecarlo/internal/special"
	"github.com/montecarlo/montecarlo/rng"
)

// Sphere is the uniform distribution on the surface of the unit sphere: a
// random direction. It normalises a vector of normal draws (Muller 1959).
type Sphere struct {
	dim int `setting:"Dim"`
}

// NewSphere returns the distribution of directions in dim dimensions.
// A dim of 2 gives the circle.
func NewSphere(dim int) (Sphere, error) {
	if err := within("dim", dim, 1, maxDim); err != nil {
		return Sphere{}, err
	}
	return Sphere{dim}, nil
}

// Dim returns the length of a draw.
func (s Sphere) Dim() int { return s.dim }

// Sample overwrites dst, of length Dim, with one draw.
func (s Sphere) Sample(r *rng.Rand, dst []float64) {
	mustHaveLen(len(dst), s.dim)
	r.FillNorm(dst) // never 0
	shrinkBy(dst, math.Sqrt(dot(dst, dst)))
}

// Fill fills dst with len(dst)/Dim draws, one after another.
func (s Sphere) Fill(r *rng.Rand, dst []float64) { fillRows(r, dst, s.dim, s.Sample) }

// Ball is the uniform distribution inside the unit sphere. It drops two
// coordinates of a direction in two more dimensions (Barthe, Guédon, Mendelson
// and Naor 2005). It is a [montecarlo.Distribution].
type Ball struct {
	dim       int `setting:"Dim"`
	logVolume float64
}

// NewBall returns the uniform distribution on the unit ball in dim dimensions.
func NewBall(dim int) (Ball, error) {
	if err := within("dim", dim, 1, maxDim); err != nil {
		return Ball{}, err
	}
	h := float64(dim) / 2
	return Ball{dim, h*log(math.Pi) - special.LogGamma(h+1)}, nil
}

// Dim returns the length of a draw.
func (b Ball) Dim() int { return b.dim }

// Sample overwrites dst, of length Dim, with one draw.
func (b Ball) Sample(r *rng.Rand, dst []float64) {
	mustHaveLen(len(dst), b.dim)
	r.FillNorm(dst)
	// The squares of the two dropped normals sum to twice an exponential.
	shrinkBy(dst, math.Sqrt(dot(dst, dst)+2*r.ExpFloat64()))
	for dot(dst, dst) > 1 { // by rounding
		shrinkBy(dst, 1+0x1p-52)
	}
}

// Fill fills dst with len(dst)/Dim draws, one after another.
func (b Ball) Fill(r *rng.Rand, dst []float64) { fillRows(r, dst, b.dim, b.Sample) }

// LogProb returns the logarithm of the density at x.
func (b Ball) LogProb(x []float64) float64 {
	mustHaveLen(len(x), b.dim)
	square := dot(x, x)
	if square <= 1 && b.dim > 0 {
		return -b.logVolume
	}
	return outside(square, float64(b.dim))
}

func shrinkBy(x []float64, divisor float64) {
	for i := range x {
		x[i] /= divisor
	}
}
