package population

import (
	"fmt"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/internal/checkpoint"
	"github.com/montecarlo/montecarlo/optimize/internal/search"
	"github.com/montecarlo/montecarlo/qmc"
)

// randomBatch is the number of points that random search evaluates at a time.
const randomBatch = 256

// NewRandomSearch returns a solver that draws its points from the sampler or the
// sequence, or uniformly if both are nil.
func NewRandomSearch(s *search.Search, sampler montecarlo.Sampler, sobol *qmc.Sobol) search.Solver {
	n := min(randomBatch, search.DefaultCells/max(s.Dim, 1))
	return &randomSearch{s: s, sampler: sampler, sobol: sobol, draw: make([]float64, len(s.Template)), points: search.NewPoints(n, s.Dim), values: make([]float64, n)}
}

type randomSearch struct {
	s       *search.Search
	sampler montecarlo.Sampler
	sobol   *qmc.Sobol
	draw    []float64
	points  [][]float64
	values  []float64
}

func (r *randomSearch) Step() {
	s := r.s
	n := min(int64(len(r.points)), s.Remaining())
	for _, x := range r.points[:n] {
		switch {
		case r.sampler != nil:
			r.sample(x)
		case r.sobol != nil:
			r.sobol.Fill(x)
			for i, u := range x {
				x[i] = s.At(i, u)
			}
		default:
			s.Uniform(&s.Rand, x)
		}
	}
	s.EvalAll(r.values[:n], r.points[:n])
}

func (r *randomSearch) sample(dst []float64) {
	s := r.s
	for range search.MaxMisses {
		if s.Over() {
			return
		}
		r.sampler.Sample(&s.Rand, r.draw)
		if s.Reduce(dst, r.draw); s.Contains(dst) {
			return
		}
	}
	s.Fail(fmt.Errorf("%w: %d draws in a row of RandomSearch.Sampler were outside the box, the last at %v", montecarlo.ErrInvalid, search.MaxMisses, r.draw))
}

func (r *randomSearch) Code(c *checkpoint.Codec) {
	if r.sobol != nil {
		index := r.sobol.Index()
		c.Uint64(&index)
		r.sobol.Seek(index)
	}
}
