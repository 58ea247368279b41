package subset

import (
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/estimate/internal/inputs"
	"github.com/montecarlo/montecarlo/internal/check"
	"github.com/montecarlo/montecarlo/internal/numeric"
	"github.com/montecarlo/montecarlo/rng"
)

// A Space is a way to describe random inputs by states that a chain can move.
type Space interface {
	// Width returns the numbers in a state.
	Width() int
	// Draw sets state to an independent draw.
	Draw(r *rng.Rand, state []float64)
	// Move sets dst to a neighbour of state, by a kernel that is reversible for the
	// distribution of the draws. Steps run from 0, for none, to 1.
	Move(r *rng.Rand, dst, state []float64, step float64)
	// NewDecoder returns a function, for one goroutine, that sets x to a state's inputs.
	NewDecoder() func(x, state []float64)
}

// probeStream is far from the streams of any block.
const probeStream = 1<<63 + 1<<33

// NewSpace returns the space in which chains move best: that of normal scores if
// s has quantiles, or else that of the inputs if they have a density, or else that
// of the random words behind a draw.
func NewSpace(s montecarlo.Sampler) Space {
	if m, ok := inputs.NewMap(s); ok {
		return Scores{m, s.Dim()}
	}
	r := rng.NewStream(0, probeStream)
	if d, ok := inputs.Density(s); ok {
		if space, ok := newDensity(r, d); ok {
			return space
		}
	}
	return newWords(r, s)
}

// Scores is the space of independent standard normal scores.
type Scores struct {
	inputs inputs.Map
	dim    int
}

// Width returns the number of inputs.
func (s Scores) Width() int { return s.dim }

// Draw sets z to normal draws.
func (Scores) Draw(r *rng.Rand, z []float64) { r.FillNorm(z) }

// Move is the conditional sampling of Papaioannou and others, "MCMC algorithms for
// subset simulation" (2015), which works as well in any dimension.
func (Scores) Move(r *rng.Rand, dst, z []float64, step float64) {
	r.FillNorm(dst)
	keep := math.Sqrt(1 - float64(step*step))
	for i, v := range z {
		dst[i] = float64(keep*v) + float64(step*dst[i])
	}
}

// NewDecoder returns a function that sets x to the inputs with the scores z.
func (s Scores) NewDecoder() func(x, z []float64) {
	scratch := make([]float64, s.dim)
	return func(x, z []float64) { s.inputs.FromNormal(x, z, scratch) }
}

// probes is the number of draws from which a space learns about its inputs.
const probes = 64

// density is the space of the inputs themselves.
type density struct {
	law           montecarlo.Distribution
	spread        []float64 // each input's interquartile range
	lent, earlier []float64
}

// newDensity reports false if some input cannot move by itself, because it is
// discrete or the draws lie on a surface.
func newDensity(r *rng.Rand, law montecarlo.Distribution) (*density, bool) {
	dim := law.Dim()
	d := &density{law, make([]float64, dim), make([]float64, dim), make([]float64, dim)}
	draws, column := make([]float64, probes*dim), make([]float64, probes)
	for x := range slices.Chunk(draws, dim) {
		law.Sample(r, x)
	}
	for i := range dim {
		for k := range column {
			column[k] = draws[k*dim+i]
		}
		slices.Sort(column)
		d.spread[i] = numeric.Quantile(column, 0.75) - numeric.Quantile(column, 0.25)
		moves := false
		for k := 0; k < probes && !moves; k++ {
			x := append(d.earlier[:0], draws[k*dim:][:dim]...)
			x[i] += d.spread[i] / 100
			moves = check.Finite(d.logProb(x))
		}
		if !moves || len(slices.Compact(column)) < probes {
			return nil, false
		}
	}
	return d, true
}

func (d *density) logProb(x []float64) float64 {
	copy(d.lent, x)
	return d.law.LogProb(d.lent)
}

func (d *density) Width() int                    { return len(d.spread) }
func (d *density) Draw(r *rng.Rand, x []float64) { d.law.Sample(r, x) }
func (d *density) NewDecoder() func(x, state []float64) {
	return func(x, state []float64) { copy(x, state) }
}

// Move takes Metropolis steps in random blocks of the inputs, as in Au and Beck's
// modified algorithm. They cost no call of the margin.
func (d *density) Move(r *rng.Rand, x, state []float64, step float64) {
	const mostBlocks, sweeps = 16, 2
	blocks := min(len(x), mostBlocks)
	scale := step * math.Sqrt(float64(blocks)/float64(len(x)))
	copy(x, state)
	now := d.logProb(x)
	for range sweeps * blocks {
		first := r.IntN(blocks)
		for i := first; i < len(x); i += blocks {
			d.earlier[i] = x[i]
			x[i] += float64(scale * d.spread[i] * r.NormFloat64())
		}
		if next := d.logProb(x); now-next < r.ExpFloat64() && check.Finite(next) {
			now = next
			continue
		}
		for i := first; i < len(x); i += blocks {
			x[i] = d.earlier[i]
		}
	}
}

// words is the space of the random words that a draw uses, each held in the bits of
// a float64. The last seeds any that a draw needs beyond the others.
type words struct {
	sampler montecarlo.Sampler
	width   int
}

// mostWords bounds the memory of a state.
const mostWords = 1 << 12

func newWords(r *rng.Rand, s montecarlo.Sampler) words {
	most, x := 0, make([]float64, s.Dim())
	for range probes {
		source := replay{state: []float64{math.Float64frombits(r.Uint64())}}
		s.Sample(rng.From(&source), x)
		most = max(most, source.used)
	}
	return words{s, min(most, mostWords) + 1}
}

// replay is a generator that gives the words of a state.
type replay struct {
	state []float64
	used  int
	rest  rand.PCG
}

func (p *replay) Uint64() uint64 {
	last := len(p.state) - 1
	if p.used++; p.used <= last {
		return math.Float64bits(p.state[p.used-1])
	}
	if p.used == last+1 {
		p.rest.Seed(math.Float64bits(p.state[last]), 0)
	}
	return p.rest.Uint64()
}

func (w words) Width() int { return w.width }

func (words) Draw(r *rng.Rand, state []float64) {
	for i := range state {
		state[i] = math.Float64frombits(r.Uint64())
	}
}

// Move either nudges every word, which moves a uniform draw a little, or draws a few
// words anew, which is the only way to move one that uses their low bits too. Both
// are the mutations of Kelemen and others, "A simple and robust mutation strategy
// for the Metropolis light transport algorithm" (2002).
func (words) Move(r *rng.Rand, dst, state []float64, step float64) {
	const lowBits = 1<<12 - 1 // these choose a ziggurat's rectangle
	nudge, forced := r.IntN(2) == 0, r.IntN(max(len(state)-1, 1))
	// One step cannot suit both kinds of move, so each takes a random scale. A uniform draw
	// that is deep in a tail needs one as small as the tail.
	size, share := math.Ldexp(step, 61-r.IntN(3)), math.Ldexp(step, -2-r.IntN(bits.Len(uint(len(state)))))
	if r.IntN(4) == 0 {
		size = math.Ldexp(size, -r.IntN(32))
	}
	for i, v := range state {
		word := math.Float64bits(v)
		if nudge {
			word += uint64(int64(size*r.NormFloat64()/(lowBits+1)) * (lowBits + 1))
		} else if i == forced || r.Float64() < share {
			word = r.Uint64()
		}
		dst[i] = math.Float64frombits(word)
	}
}

func (w words) NewDecoder() func(x, state []float64) {
	source := new(replay)
	r := rng.From(source)
	return func(x, state []float64) {
		source.state, source.used = state, 0
		w.sampler.Sample(r, x)
	}
}
