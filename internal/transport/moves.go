package transport

import (
	"math"

	"github.com/montecarlo/montecarlo/internal/simd"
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
	angle []float64 // the squared sine of its step
}

// mostForWalk is the most dimensions in which a random walk is worth its moves.
const mostForWalk = 24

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

// proposeMoves fills the batch with a proposal for each chain that has a legal
// one. Its logMeasure holds the log of the Hastings factor.
func (t *Trainer) proposeMoves() {
	s, c, m := &t.scratch, &t.chains, &t.model
	defer s.release(s.mark())
	n := c.states.len()
	everyone := s.upTo(n)
	columns := s.columns(c.states.x, m.dim, everyone)
	m.enter(columns, s)
	from := m.describe(columns, n, true, s)
	shares, logFrom := responsibilities(m.components, from, s)
	m.relativeToBase(logFrom, from, s)
	// Steps vary in size, for the regions that the mixture describes badly.
	sines, cosines, u := s.vector(n), s.vector(n), s.vector(n)
	for i := range sines {
		sines[i] = min(t.stepSize*simd.Exp(0.6*t.rand.NormFloat64()), 1)
		cosines[i], u[i] = math.Sqrt(1-sines[i]*sines[i]), t.rand.Float64()
	}
	// Where the mixture is too narrow, it would pull every step inwards. So half
	// the chains take a plain random walk in the coordinates that it describes.
	pull := s.clone(cosines)
	for i := c.steps % 2; i < n && m.rank() <= mostForWalk; i += 2 {
		pull[i] = 1
	}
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
			t.crankNicolson(z, s.gather(pull, indices), s.gather(sines, indices))
			for at, logAfter := range logNormal(z, len(indices), s) {
				if i := indices[at]; pull[i] != cosines[i] {
					logFrom[i] += logAfter - logBefore[at]
				}
			}
			component.fromNormal(image, z, s)
			scatter(from.y, image, indices)
		}
		s.release(before)
	}
	t.crankNicolson(columns[m.rank():], cosines, sines)
	legal := s.filled(n, 1)
	m.confine(columns, legal)
	to := m.describe(columns, n, true, s)
	_, logTo := responsibilities(m.components, to, s)
	m.relativeToBase(logTo, to, s)
	m.leave(columns, s)
	x := s.vector(n * m.dim)
	setRows(x, columns, everyone)
	c.mover, c.angle = c.mover[:0], c.angle[:0]
	for i := range n {
		if legal[i] > 0 && t.offer(x[i*m.dim:(i+1)*m.dim], logFrom[i]-logTo[i]) {
			c.mover, c.angle = append(c.mover, i), append(c.angle, sines[i]*sines[i])
		}
	}
}

// crankNicolson turns standard normal points towards fresh ones.
func (t *Trainer) crankNicolson(z [][]float64, cosines, sines []float64) {
	noise := t.scratch.vector(len(sines))
	for _, column := range z {
		t.rand.FillNorm(noise)
		simd.Mul(column, column, cosines)
		simd.AddProduct(column, noise, sines)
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
			c.travel += c.angle[k] / 2
			accepted++
		}
	}
	t.stepSize = min(max(t.stepSize*simd.Exp(float64(accepted)/float64(c.states.len())-wanted), 1e-6), 1)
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
