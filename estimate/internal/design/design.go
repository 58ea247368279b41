// Package design lays out evenly spread points of the unit cube in independent
// replicates, whose scatter gives the error of an average.
package design

import (
	"math/bits"

	"github.com/montecarlo/montecarlo/qmc"
	"github.com/montecarlo/montecarlo/rng"
)

// A Layout deals numbered points to replicates in turn, Run at a time, so that
// the replicates are level after every round.
type Layout struct {
	Replicates int
	Run        int64
}

// Replicate returns the replicate that point i belongs to.
func (l Layout) Replicate(i int64) int { return int(i / l.Run % int64(l.Replicates)) }

// Round returns the number of points in one round.
func (l Layout) Round() int64 { return l.Run * int64(l.Replicates) }

// SobolLayout returns fewest to 2·fewest−1 replicates, and the most points, up
// to budget, that give each a power of two. The budget must be fewest or more.
func SobolLayout(budget int64, fewest int) (l Layout, points int64) {
	size := int64(1) << (bits.Len64(uint64(budget/int64(fewest))) - 1)
	return Layout{int(budget / size), 1}, budget / size * size
}

// LatinLayout returns replicates that are each made of equal hypercubes, as
// large as memory allows, and the most points, up to budget, that they can
// hold. The budget must be replicates or more.
func LatinLayout(budget int64, replicates, dim int) (l Layout, points int64) {
	// A larger hypercube removes no more variance that matters, and leaves the cache.
	largest := int64(min(max((1<<18)/dim, 16), 1<<12))
	each := budget / int64(replicates)
	cubes := (each + largest - 1) / largest
	l = Layout{replicates, each / cubes}
	return l, cubes * l.Round()
}

// A Reader returns point i, which is valid until the next call and must not be
// written to. It is for one goroutine, and is fastest on consecutive points.
type Reader func(i int64) []float64

// firstStream is far from the streams of any block.
const firstStream = 1<<63 + 1<<62

// MaxSobolDim is the most dimensions that Sobol takes.
var MaxSobolDim = qmc.KindSobolOwen.MaxDim()

// Sobol returns a source of Readers of Owen-scrambled Sobol points, one scramble
// for each replicate. The layout's Run must be 1.
func Sobol(l Layout, dim int, seed uint64) func() Reader {
	sets := make([]*qmc.Sobol, l.Replicates)
	for k := range sets {
		var err error
		if sets[k], err = qmc.NewSobolOwen(dim, rng.NewStream(seed, firstStream+uint64(k))); err != nil {
			panic(err) // the caller checks dim
		}
	}
	// Seeking a point costs as much as making some tens of them.
	rows := int64(min(max((1<<15)/(dim*len(sets)), 1), 64))
	return func() Reader {
		buffer, held := make([]float64, int(rows)*dim*len(sets)), int64(-1)
		return func(i int64) []float64 {
			row := i / l.Round()
			if first := row - row%rows; first != held {
				for k, set := range sets {
					set.FillAt(buffer[k*int(rows)*dim:][:int(rows)*dim], uint64(first))
				}
				held = first
			}
			return buffer[(int(i-row*l.Round())*int(rows)+int(row-held))*dim:][:dim:dim]
		}
	}
}

// Latin returns a source of Readers whose every run is a Latin hypercube.
func Latin(l Layout, dim int, seed uint64) func() Reader {
	return func() Reader {
		var r rng.Rand
		buffer, held := make([]float64, int(l.Run)*dim), int64(-1)
		return func(i int64) []float64 {
			if cube := i / l.Run; cube != held {
				r.SeedStream(seed, firstStream+uint64(cube))
				_ = qmc.LatinHypercube(&r, buffer, dim) // it fails only without a generator or a dimension
				held = cube
			}
			return buffer[int(i-held*l.Run)*dim:][:dim:dim]
		}
	}
}
