package qmc

import (
	"fmt"

	"github.com/montecarlo/montecarlo/internal/check"
	"github.com/montecarlo/montecarlo/internal/simd"
	"github.com/montecarlo/montecarlo/rng"
)

const pkg = check.Package("qmc")

// A Sequence is an endless series of points of the unit cube, numbered from 0.
// Point 0 follows point 2⁶⁴−1. Only this package implements it.
type Sequence interface {
	// Dim returns the number of coordinates of a point.
	Dim() int

	// Fill overwrites dst with the next len(dst)/Dim() points, row-major.
	// It panics if len(dst) is not a multiple of Dim().
	Fill(dst []float64)

	// FillAt is like Fill, but starts at point index, and neither uses nor
	// moves the sequence's place. Any number of goroutines may call it at
	// once, to share out the points of one scramble.
	FillAt(dst []float64, index uint64)

	// Index returns the number of the point that Fill gives next.
	Index() uint64

	// Seek makes point index the next that Fill gives, in constant time.
	Seek(index uint64)

	sealed()
}

// A Kind names a sequence and its scramble, for use in options and settings.
// The zero value stands for KindSobolOwen.
type Kind string

// The kinds of sequence.
const (
	KindSobol        Kind = "Sobol"        // see NewSobol
	KindSobolOwen    Kind = "SobolOwen"    // see NewSobolOwen
	KindHalton       Kind = "Halton"       // see NewHalton
	KindNiederreiter Kind = "Niederreiter" // see NewNiederreiter
)

// New returns a sequence of this kind, unscrambled if scramble is nil.
func (k Kind) New(dim int, scramble *rng.Rand) (Sequence, error) {
	switch k {
	case KindSobol:
		return asSequence(NewSobol(dim, scramble))
	case KindSobolOwen, "":
		return asSequence(NewSobolOwen(dim, scramble))
	case KindHalton:
		return asSequence(NewHalton(dim, scramble))
	case KindNiederreiter:
		return asSequence(NewNiederreiter(dim, scramble))
	}
	return nil, pkg.Invalid("Kind is %q, want %s, %s, %s or %s",
		string(k), KindSobol, KindSobolOwen, KindHalton, KindNiederreiter)
}

// MaxDim returns the most dimensions that New accepts, or 0 for an unknown kind.
func (k Kind) MaxDim() int {
	switch k {
	case KindSobol, KindSobolOwen, "":
		return maxSobolDim
	case KindHalton:
		return maxHaltonDim
	case KindNiederreiter:
		return maxNiederreiterDim
	}
	return 0
}

// asSequence keeps a nil pointer from becoming a Sequence that is not nil.
func asSequence(s Sequence, err error) (Sequence, error) {
	if err != nil {
		return nil, err
	}
	return s, nil
}

func checkDim(kind Kind, dim int) error {
	if dim < 1 || dim > kind.MaxDim() {
		return pkg.Invalid("dim is %d, want 1 to %d for %s", dim, kind.MaxDim(), kind)
	}
	return nil
}

// countPoints returns the number of points in a slice, which must hold whole ones.
func countPoints(points []float64, dim int) int {
	if dim < 1 || len(points)%dim != 0 {
		panic(fmt.Sprintf("qmc: %d values are not a whole number of points of %d dimensions", len(points), dim))
	}
	return len(points) / dim
}

// scrambleWords returns the source of one dimension's scramble. Taking a single
// word from r for each dimension makes a sequence's first coordinates
// independent of how many follow, and keeps the odd bad word of a poor source
// from making a bad scramble.
func scrambleWords(r *rng.Rand) simd.Spare { return simd.Spare(r.Uint64()) }
