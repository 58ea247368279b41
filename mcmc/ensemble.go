package mcmc

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/montecarlo/montecarlo/internal/checkpoint"
	"github.com/montecarlo/montecarlo/mcmc/internal/arith"
)

// Ensemble moves a population of walkers, each by the positions of the others, so
// that no linear change of coordinates affects it. It is the method of emcee. It
// needs no gradient, and suits up to about ten parameters.
//
// Options.Chains counts independent ensembles, and a step moves every walker once.
// Each walker is a chain of the result, which therefore has Chains × Walkers of
// them. By default, for d parameters, an ensemble takes 1,000 + 200d steps of
// warm-up and keeps 1,000 draws, thinned by 3 + d, up to 40.
type Ensemble struct {
	// Walkers is the size of the population: at least 4, and twice the number of
	// parameters. Zero means three times that number, or 12 if that is more.
	Walkers int
	// Move is the kind of move.
	Move EnsembleMove
}

// An EnsembleMove is a way for [Ensemble] to move a walker.
type EnsembleMove int

// The choices of EnsembleMove.
const (
	// MoveMixed takes a stretch move one time in four, and otherwise a
	// differential one.
	MoveMixed EnsembleMove = iota
	// MoveStretch moves along the line to another walker, to between half and twice
	// the distance from it (Goodman and Weare 2010).
	MoveStretch
	// MoveDifferential adds a multiple of the difference between two other walkers
	// (ter Braak 2006). One time in ten it is the whole difference, which can carry
	// a walker to another mode.
	MoveDifferential
)

func (m Ensemble) profile(dim int) (profile, error) {
	p := profile{warmup: 1000 + 200*min(dim, 500), draws: 1000, thin: min(3+dim, 40), walkers: cmp.Or(m.Walkers, max(3*dim, 12))}
	p.workspace = float64(p.walkers) * (100 + 10*float64(dim))
	if least := max(2*dim, 4); p.walkers < least {
		return p, pkg.Invalid("Walkers is %d, want at least %d for %d parameters", m.Walkers, least, dim)
	}
	if m.Move < MoveMixed || m.Move > MoveDifferential {
		return p, pkg.Invalid("Move is %d, want one of the EnsembleMove constants", m.Move)
	}
	return p, nil
}

const (
	stretchShare = 0.25
	// The share of differential moves that take the whole difference is ter Braak's.
	// The jitters are the relative spreads of the multiples.
	wholeDifferenceShare, wholeDifferenceJitter, differenceJitter = 0.1, 1e-4, 0.1
	// A walker is an outlier this far in log density below the best.
	outlierDepth, outlierDepthPerDim = 30, 4
)

type ensemble struct {
	*chain
	move EnsembleMove
	y    []float64
}

func (m Ensemble) newKernel(c *chain) kernel {
	return &ensemble{c, m.Move, arith.NewVector(c.setup.dim)}
}

// begin scatters the other walkers around the first. Moves never leave the
// subspace that the walkers span, so each coordinate is scattered on its own scale,
// and no walker may be left on top of the first.
func (e *ensemble) begin() {
	scales := e.newton(e.at).Scales()
	for k := 1; k < len(e.walkers); k++ {
		w, from := &e.walkers[k], e.at
		w.set(from)
		for try := 0; slices.Equal(w.x, from.x); try++ {
			if try == 100 || e.cut {
				e.fail(pkg.Invalid("found no room for the walkers around the start %v", e.userPoint()))
				return
			}
			offset := randomOffset(&e.r, len(w.x))
			floats.Mul(offset, scales)
			e.displace(w, offset)
		}
	}
}

func (e *ensemble) warm(i int) {
	e.step()
	if eighth := e.setup.Warmup / 8; eighth > 0 && i > 0 && i%eighth == 0 && i <= 4*eighth {
		e.resetOutliers()
	}
}

// resetOutliers moves walkers that are stranded where the density is
// negligible. They could take for ever to come back by themselves.
func (e *ensemble) resetOutliers() {
	best := slices.MaxFunc(e.walkers, func(a, b point) int { return cmp.Compare(a.logp, b.logp) })
	for k := range e.walkers {
		if w := &e.walkers[k]; w.logp < best.logp-outlierDepth-outlierDepthPerDim*float64(e.setup.dim) {
			// Stopping short of the best walker keeps the directions that they span.
			for t := 0.5; t > 1e-6 && w.logp < best.logp-outlierDepth; t /= 4 {
				for i, v := range best.x {
					e.y[i] = v + t*(w.x[i]-v)
				}
				if logp := e.logProb(e.y); logp > w.logp {
					w.x, e.y, w.logp = e.y, w.x, logp
				}
			}
		}
	}
}

func (e *ensemble) step() {
	accepted := 0
	for k := range e.walkers {
		var logRatio float64
		if e.move == MoveStretch || e.move == MoveMixed && e.r.Float64() < stretchShare {
			logRatio = e.stretch(k)
		} else {
			e.differential(k)
		}
		w, logp := &e.walkers[k], e.logProb(e.y)
		if logRatio+logp-w.logp > -e.r.ExpFloat64() {
			w.x, e.y, w.logp = e.y, w.x, logp
			accepted++
		}
	}
	e.accepted += float64(accepted) / float64(len(e.walkers))
}

// other returns a random walker that is not k.
func (e *ensemble) other(k int) int { return (k + 1 + e.r.IntN(len(e.walkers)-1)) % len(e.walkers) }

func (e *ensemble) stretch(k int) (logRatio float64) {
	z := 1 + e.r.Float64()
	z = z * z / 2 // whose density is proportional to 1/√z on [½, 2]
	x := e.walkers[k].x
	for i, pivot := range e.walkers[e.other(k)].x {
		e.y[i] = pivot + z*(x[i]-pivot)
	}
	return float64(len(x)-1) * math.Log(z)
}

func (e *ensemble) differential(k int) {
	a, b := e.other(k), e.other(k)
	for b == a {
		b = e.other(k)
	}
	// A multiple that varies keeps the walkers off a lattice, and unlike added
	// noise it is the same in all coordinates.
	gamma := optimalWalkScale(2*len(e.y)) * (1 + differenceJitter*e.r.NormFloat64())
	if e.r.Float64() < wholeDifferenceShare {
		gamma = 1 + wholeDifferenceJitter*e.r.NormFloat64()
	}
	from, to := e.walkers[a].x, e.walkers[b].x
	for i, v := range e.walkers[k].x {
		e.y[i] = v + gamma*(to[i]-from[i])
	}
}

func (*ensemble) code(*checkpoint.Codec) {}

func (*ensemble) describe(*ChainStats) {}
