package inputs

import (
	"context"
	"math"
	"reflect"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/estimate/internal/order"
	"github.com/montecarlo/montecarlo/internal/cube"
	"github.com/montecarlo/montecarlo/internal/numeric"
	"github.com/montecarlo/montecarlo/rng"
)

// Independence is what is known of whether coordinates are independent.
type Independence int

const (
	// Dependent coordinates say that they are, or their draws show it.
	Dependent Independence = iota
	// Uncorrelated coordinates passed a test of pairs, which is no proof.
	Uncorrelated
	// Independent coordinates say that they are, or each is a function of its
	// own coordinate of the cube. If they have a Map, the second holds.
	Independent
)

type independent interface{ IsIndependent() bool }

// probeStream is far from the streams of any block.
const probeStream = 1<<63 + 1<<32

// Judge says whether the coordinates of s are independent. The answer depends
// on no seed. The error is the context's.
func Judge(ctx context.Context, s montecarlo.Sampler) (Independence, error) {
	r := rng.NewStream(0, probeStream)
	m, hasMap := NewMap(s)
	says, knows := s.(independent)
	inherits := cube.MayInherit(s, func(t reflect.Type) bool { return t.Implements(reflect.TypeFor[independent]()) })
	switch {
	case knows && !says.IsIndependent() && s.Dim() > 1:
		return Dependent, nil
	case hasMap && m.isDiagonal(r, s.Dim()), !hasMap && (knows && !inherits || s.Dim() == 1):
		return Independent, nil
	}
	return judgeDraws(ctx, r, s)
}

// isDiagonal reports whether coordinate i of the image depends on p[i] alone.
// It takes each coordinate from one of two points at random, and asks that the
// image be the same mixture of their images.
func (m Map) isDiagonal(r *rng.Rand, dim int) bool {
	const trials = 256 // each tests a given pair of coordinates one time in four
	var points, images [3][]float64
	for k := range points {
		points[k], images[k] = make([]float64, dim), make([]float64, dim)
	}
	from, lent := make([]int, dim), make([]float64, dim)
	for range trials {
		for i := range dim {
			points[0][i], points[1][i] = max(r.Float64(), 0x1p-53), max(r.Float64(), 0x1p-53)
			from[i] = r.IntN(2)
			points[2][i] = points[from[i]][i]
		}
		for k := range points {
			copy(lent, points[k])
			m.Quantile(images[k], lent)
		}
		for i, k := range from {
			if images[2][i] != images[k][i] {
				return false
			}
		}
	}
	return true
}

// judgeDraws tests every pair of coordinates for correlation in their ranks,
// and in their ranks' distances from the middle, which shows a shared scale.
func judgeDraws(ctx context.Context, r *rng.Rand, s montecarlo.Sampler) (Independence, error) {
	const (
		work  = 1 << 28 // products, which bounds the time at about a second
		sigma = 6.5     // exceeded by chance once in 10¹⁰ pairs
	)
	dim := s.Dim()
	n := min(max(work/dim/dim, 1<<8), 1<<14)
	scores, x := make([][]float64, 2*dim), make([]float64, dim)
	for i := range scores {
		scores[i] = make([]float64, n)
	}
	for k := range n {
		s.Sample(r, x)
		for i, v := range x {
			scores[2*i][k] = v
		}
	}
	for i := 0; i < len(scores); i += 2 {
		if err := ctx.Err(); err != nil {
			return Dependent, err
		}
		order.ToScores(scores[i])
		for k, score := range scores[i] {
			scores[i+1][k] = math.Abs(score)
		}
		order.ToScores(scores[i+1])
		for _, own := range scores[i : i+2] {
			for _, other := range scores[:i] {
				if math.Abs(numeric.Dot(own, other)) > sigma*math.Sqrt(float64(n)) {
					return Dependent, nil
				}
			}
		}
	}
	return Uncorrelated, nil
}
