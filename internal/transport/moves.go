package transport

import (
	"math"

	"github.com/montecarlo/montecarlo/internal/simd"
	"github.com/montecarlo/montecarlo/rng"
)

// chains are short Markov chains that start at points of the pool. All their
// states join it afterwards (Dau and Chopin 2022).
//
// A move picks a component by its share of the mixture at the state, goes to that
// component's normal coordinates, and takes a preconditioned Crank–Nicolson step
// there (Cotter and others 2013). That leaves the mixture invariant, so the move
// is accepted by the ratio of target to mixture, in any number of dimensions.
type chains struct {
	states pool // logMeasure holds each chain's log weight
	// steps counts the moves that each has left. Every stride'th state is kept.
	steps, stride int
	trail         pool    // the states kept, with their log weights
	entry         []int   // where each chain's state is in trail, or -1
	travel        float64 // how many independent draws the accepted moves are worth

	// For each point that was asked for:
	mover []int     // its chain
	worth []float64 // as in a kernel
}

// startChains plans about n moves.
func (t *Trainer) startChains(n int64) {
	s, c := &t.scratch, &t.chains
	defer s.release(s.mark())
	count := int(min(max(n/int64(4+min(t.cfg.Dim, 24)/2), 8), int64(t.largestStage()/2+1), n))
	c.steps, c.travel = int(n/int64(count)), 0
	c.stride = 1 + c.steps*count/(2*t.largestStage())
	// Light components get more than their share of chains, with less weight each.
	w, _ := t.weights(&t.pool)
	shares, _ := responsibilities(t.model.components, t.model.view(t.pool.x, s), s)
	boosts := evenShares(t.model.components, evenInTraining, s)
	for k, component := range t.model.components {
		boosts[k] /= component.mass
	}
	boost := combine(shares, boosts, len(w), s)
	simd.Mul(w, w, boost)
	c.states.clear()
	c.trail.clear()
	c.entry = c.entry[:0]
	i, below, total := 0, 0.0, simd.Sum(w)
	for k := range count { // stratified resampling
		for u := (float64(k) + t.rand.Float64()) / float64(count) * total; i < len(w)-1 && below+w[i] <= u; i++ {
			below += w[i]
		}
		c.states.add(&t.pool, i, t.cfg.Dim)
		c.states.logMeasure[k], c.states.repeats[k] = -simd.Log(boost[i]), 1
		c.entry = append(c.entry, -1)
	}
}

// A kernel is the steps of all the chains, in each one's normal coordinates.
type kernel struct {
	sines, pulls [][]float64 // by coordinate: a step is pull·z + sine·noise
	walks        []bool      // the chain's step does not keep the normal invariant
	worth        []float64   // the independent draws that it is worth if accepted
}

// newKernel lends steps of three kinds, which each chain takes in turn. Their
// sizes vary, for the regions that the mixture describes badly.
//
// One is Crank–Nicolson's. One is a plain random walk, because a mixture that is
// too narrow would pull every step inwards. And one redraws a few coordinates and
// holds the rest, which crosses between modes that differ in those alone.
func (t *Trainer) newKernel(n int) kernel {
	s, dim, rank := &t.scratch, t.cfg.Dim, t.model.rank()
	k := kernel{s.matrix(dim, n), s.matrix(dim, n), make([]bool, n), s.vector(n)}
	for i := range n {
		sine := min(t.stepSize*simd.Exp(0.6*t.rand.NormFloat64()), 1)
		cosine := math.Sqrt(1 - sine*sine)
		// A step that is accepted as often as wanted suits the narrowest direction.
		k.worth[i] = max(sine*sine/2, 0.2/float64(dim))
		turn := t.chains.turn(i, rank)
		if turn == redrawing {
			sine, cosine = 0, 1
		}
		for j := range dim {
			if k.sines[j][i], k.pulls[j][i] = sine, cosine; turn == walking && j < rank {
				k.pulls[j][i], k.walks[i] = 1, true
			}
		}
		if turn == redrawing {
			count := 1 + t.rand.IntN(min(rank-1, 3))
			for range count {
				j := t.rand.IntN(rank)
				k.sines[j][i], k.pulls[j][i] = 1, 0
			}
			k.worth[i] = float64(count) / float64(2*dim)
		}
	}
	return k
}

// The kinds of step.
const (
	turning = iota
	walking
	redrawing
)

// turn returns the kind of chain i's next step.
func (c *chains) turn(i, rank int) int {
	const mostForWalk = 24 // dimensions
	turn := (i + c.steps) % 3
	if turn == walking && rank > mostForWalk || turn == redrawing && (rank < 2 || rank > mostForWalk) {
		return turning
	}
	return turn
}

// step moves the normal coordinates z, from the first'th on, of the given chains.
func (k kernel) step(z [][]float64, first int, indices []int, r *rng.Rand, s *Scratch) {
	defer s.release(s.mark())
	noise := s.vector(len(indices))
	for j, column := range z {
		r.FillNorm(noise)
		for at, i := range indices {
			column[at] = k.pulls[first+j][i]*column[at] + k.sines[first+j][i]*noise[at]
		}
	}
}

// proposeMoves fills the batch with a proposal for each chain that has a legal
// one. Its logMeasure holds the log of the Hastings factor.
func (t *Trainer) proposeMoves() {
	s, c, m := &t.scratch, &t.chains, &t.model
	defer s.release(s.mark())
	n := c.states.len()
	everyone, steps, u := s.upTo(n), t.newKernel(n), s.vector(n)
	columns := s.columns(c.states.x, m.dim, everyone)
	m.enter(columns, s)
	from := m.describe(columns, n, true, s)
	shares, logFrom := responsibilities(m.components, from, s)
	m.relativeToBase(logFrom, from, s)
	t.rand.FillFloat64(u)
	for k, component := range m.components {
		before := s.mark()
		indices := s.indices(n)
		for i, share := range shares[k] {
			if u[i] >= 0 && (u[i] < share || k == len(shares)-1) {
				indices, u[i] = append(indices, i), 0
			}
			u[i] -= share + aboveZero
		}
		if len(indices) > 0 {
			z, image := component.normalise(from.gather(indices, s), s).z, s.matrix(m.rank(), len(indices))
			logBefore := logNormal(z, len(indices), s)
			steps.step(z, 0, indices, &t.rand, s)
			for at, logAfter := range logNormal(z, len(indices), s) {
				if i := indices[at]; steps.walks[i] {
					logFrom[i] += logAfter - logBefore[at]
				}
			}
			component.fromNormal(image, z, s)
			scatter(from.y, image, indices)
		}
		s.release(before)
	}
	steps.step(columns[m.rank():], m.rank(), everyone, &t.rand, s)
	legal := s.filled(n, 1)
	m.confine(columns, legal)
	to := m.describe(columns, n, true, s)
	_, logTo := responsibilities(m.components, to, s)
	m.relativeToBase(logTo, to, s)
	m.leave(columns, s)
	x := s.vector(n * m.dim)
	setRows(x, columns, everyone)
	c.mover, c.worth = c.mover[:0], c.worth[:0]
	for i := range n {
		if legal[i] > 0 && t.offer(x[i*m.dim:(i+1)*m.dim], logFrom[i]-logTo[i]) {
			c.mover, c.worth = append(c.mover, i), append(c.worth, steps.worth[i])
		}
	}
}

// acceptMoves judges the evaluated batch, and tunes the step.
func (t *Trainer) acceptMoves() {
	const wanted = 0.35 // the share of moves to accept
	c, b, dim := &t.chains, &t.batch, t.cfg.Dim
	accepted := 0
	for k, i := range c.mover {
		gain := b.logMeasure[k] + t.logLikelihood(b.value[k]) - c.states.logReference[i] - t.logLikelihood(c.states.value[i])
		if gain > -t.rand.ExpFloat64() {
			copy(c.states.x[i*dim:], b.x[k*dim:(k+1)*dim])
			c.states.value[i], c.states.logReference[i], c.entry[i] = b.value[k], b.logReference[k], -1
			c.travel += c.worth[k]
			if c.turn(i, t.model.rank()) != redrawing {
				accepted++
			}
		}
	}
	tuned := 0
	for i := range c.entry {
		if c.turn(i, t.model.rank()) != redrawing {
			tuned++
		}
	}
	t.stepSize = min(max(t.stepSize*simd.Exp(float64(accepted)/float64(max(tuned, 1))-wanted), 1e-6), 1)
	if c.steps--; c.steps%c.stride != 0 {
		return
	}
	for i, entry := range c.entry {
		if entry < 0 {
			c.entry[i] = c.trail.len()
			c.trail.add(&c.states, i, dim)
		} else {
			c.trail.logMeasure[entry] = simd.Log(simd.Exp(c.trail.logMeasure[entry]) + simd.Exp(c.states.logMeasure[i]))
		}
	}
}

// finishChains mixes the chains' states into the pool, each of the two in
// proportion to the independent draws that it is worth.
func (t *Trainer) finishChains() {
	s, c, p := &t.scratch, &t.chains, &t.pool
	defer s.release(s.mark())
	w, logIntegral := t.weights(p)
	old := effectiveSize(w, p.repeats, s)
	starts := 1 / (1/old + 1/float64(c.states.len())) // counted in both
	share := (starts + c.travel) / (old + c.travel)
	for i, value := range c.trail.value {
		c.trail.logMeasure[i] -= t.logLikelihood(value)
	}
	trailWeights, logSum := t.weights(&c.trail)
	repeats := max(effectiveSize(trailWeights, c.trail.repeats, s)/(starts+c.travel), 1)
	simd.ScaleShift(c.trail.repeats, c.trail.repeats, repeats, 0)
	simd.ScaleShift(c.trail.logMeasure, c.trail.logMeasure, 1, logIntegral+simd.Log(share)-logSum)
	simd.ScaleShift(p.repeats, p.repeats, old/(old-starts), 0)
	simd.ScaleShift(p.logMeasure, p.logMeasure, 1, simd.Log(1-share))
	p.addAll(&c.trail)
	c.states.clear()
	c.trail.clear()
	c.entry = c.entry[:0]
}
