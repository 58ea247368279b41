package mcmc

import (
	"cmp"
	"fmt"
	"math"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/internal/check"
	"github.com/montecarlo/montecarlo/internal/checkpoint"
	"github.com/montecarlo/montecarlo/mcmc/internal/arith"
)

// Tempering is parallel tempering, for targets with several modes. Each chain is
// a ladder of replicas that sample the target raised to the power 1/T. Hot ones
// cross between modes, and swaps hand their states down to T = 1, where the draws
// are kept. Such a power may be improper, so a very wide Student's t, raised to the
// power 1 − 1/T, keeps hot replicas from drifting off.
//
// A mode that is far narrower than the others, in many dimensions, can still be
// missed without a warning. If you know of one, put it among the Starts.
//
// Replicas move as [AdaptiveMetropolis] does, so it needs no gradient. Even and odd
// pairs take turns to swap, and warm-up spaces the temperatures so that all pairs
// swap equally often (Syed, Bouchard-Côté, Deligiannidis and Doucet 2022).
//
// A step evaluates the target once for each replica. The default lengths are those
// of AdaptiveMetropolis, with twice the warm-up and the thinning.
type Tempering struct {
	// MaxTemperature is that of the hottest replica. It should be no less than the
	// drop in log density between the modes. Zero means 500, which bridges normal
	// modes some 70 standard deviations apart.
	MaxTemperature float64
	// Replicas is the number of temperatures, from 2 to 1,000. Zero means enough
	// for at least half of the swaps to be accepted on a normal target.
	Replicas int
}

const (
	maxReplicas     = 1000
	referenceWidth  = 5    // in spreads of the hottest replica
	leastRejection  = 0.05 // keeps temperatures apart where every swap is accepted
	leastRoundTrips = 10
)

func (m Tempering) hottest() float64 { return cmp.Or(m.MaxTemperature, 500) }

func (m Tempering) replicas(dim int) int {
	return cmp.Or(m.Replicas, min(3+int(math.Log(m.hottest())*math.Sqrt(float64(dim)/2)), maxReplicas))
}

func (m Tempering) profile(dim int) (profile, error) {
	p, err := AdaptiveMetropolis{}.profile(dim)
	if t := m.hottest(); t <= 1 || !check.Finite(t) {
		return p, pkg.Invalid("MaxTemperature is %v, want a finite number above 1, or 0", t)
	}
	if n := m.replicas(dim); n < 2 || n > maxReplicas {
		return p, pkg.Invalid("Replicas is %d, want 2 to %d, or 0", n, maxReplicas)
	}
	p.warmup, p.thin, p.workspace = 2*p.warmup, 2*p.thin, float64(m.replicas(dim))*(p.workspace+200)
	return p, err
}

type tempering struct {
	*chain
	replicas  []replica // from the coldest up
	reference reference
	// Since warm-up, or during it since the ladder last moved.
	sweeps, roundTrips int64
}

// A reference is the density that tempering leads to, here a product of Student's t
// densities on 3 degrees of freedom.
type reference struct{ centre, width []float64 }

// logRatio returns the log of its density at x over that at y.
func (t *reference) logRatio(x, y []float64) float64 {
	sum, product := 0.0, 1.0
	for i, centre := range t.centre {
		a, b := (x[i]-centre)/t.width[i], (y[i]-centre)/t.width[i]
		if product *= (1 + b*b) / (1 + a*a); product > arith.MaxScale || product < 1/arith.MaxScale {
			sum, product = sum+math.Log(product), 1
		}
	}
	return 2 * (sum + math.Log(product))
}

type replica struct {
	*fittedWalk
	swaps   float64 // the chances of swapping with the next replica, summed over sweeps
	fromTop bool    // the state here has been to the top since it was at the bottom
}

func (m Tempering) newKernel(c *chain) kernel {
	t := &tempering{chain: c, replicas: make([]replica, m.replicas(c.setup.dim))}
	t.reference = reference{arith.NewVector(c.setup.dim), arith.NewVector(c.setup.dim)}
	for k := range t.replicas {
		at := c.at
		if k > 0 {
			at = &point{x: arith.NewVector(c.setup.dim)}
		}
		t.replicas[k].fittedWalk = newFittedWalk(c, at, true)
		t.replicas[k].reference = &t.reference
		t.replicas[k].beta = math.Pow(m.hottest(), -float64(k)/float64(len(t.replicas)-1))
	}
	return t
}

// begin gives every replica the coldest one's point, and its fit widened.
func (t *tempering) begin() {
	cold := t.replicas[0]
	cold.begin()
	for _, r := range t.replicas[1:] {
		r.at.set(cold.at)
		copy(r.fit.Centre, cold.fit.Centre)
		r.fit.Factor.ScaleTri(1/math.Sqrt(r.beta), cold.fit.Factor)
	}
	copy(t.reference.centre, cold.fit.Centre)
	for i := range t.reference.width {
		t.reference.width[i] = referenceWidth * t.replicas[len(t.replicas)-1].fit.Spread(i)
	}
}

func (t *tempering) warm(i int) {
	refitted := false
	for _, r := range t.replicas {
		refitted = r.warm(i)
	}
	t.swap()
	if refitted && !t.replicas[0].windows.Final() { // the last fit is for the last ladder
		t.respace()
	}
	if refitted || i == t.setup.Warmup-1 {
		t.sweeps, t.roundTrips = 0, 0
		for k := range t.replicas {
			t.replicas[k].swaps = 0
		}
	}
}

func (t *tempering) step() {
	t.accepted += t.replicas[0].step()
	for _, r := range t.replicas[1:] {
		r.step()
	}
	t.swap()
}

func (t *tempering) relocate(carry func(*point)) {
	for _, r := range t.replicas {
		carry(r.at)
	}
}

// swap offers a swap to every other pair. Strict alternation lets a state keep
// going in one direction until a swap fails, where a random choice would diffuse.
func (t *tempering) swap() {
	for k := range len(t.replicas) - 1 {
		cold, hot := &t.replicas[k], &t.replicas[k+1]
		logRatio := (cold.beta - hot.beta) * (hot.at.logp - cold.at.logp - t.reference.logRatio(hot.at.x, cold.at.x))
		cold.swaps += arith.Acceptance(logRatio)
		if int64(k%2) == t.steps%2 && logRatio > -t.r.ExpFloat64() {
			cold.at.x, hot.at.x = hot.at.x, cold.at.x
			cold.at.logp, hot.at.logp = hot.at.logp, cold.at.logp
			cold.fromTop, hot.fromTop = hot.fromTop, cold.fromTop
		}
	}
	t.sweeps++
	if t.replicas[0].fromTop {
		t.roundTrips++
	}
	t.replicas[0].fromTop, t.replicas[len(t.replicas)-1].fromTop = false, true
}

// respace puts the inner replicas at equal steps of the cumulative rate of rejection.
func (t *tempering) respace() {
	n := len(t.replicas)
	barrier, logBeta := make([]float64, n), make([]float64, n)
	for k := 1; k < n; k++ {
		barrier[k] = barrier[k-1] + (1 + leastRejection) - t.replicas[k-1].swaps/float64(t.sweeps)
		logBeta[k] = math.Log(t.replicas[k].beta)
	}
	above := 1
	for k := 1; k < n-1; k++ {
		level := barrier[n-1] * float64(k) / float64(n-1)
		for above < n-1 && barrier[above] < level {
			above++
		}
		share := (level - barrier[above-1]) / (barrier[above] - barrier[above-1])
		t.replicas[k].beta = math.Exp(logBeta[above-1] + share*(logBeta[above]-logBeta[above-1]))
	}
}

func (t *tempering) code(c *checkpoint.Codec) {
	c.Floats(t.reference.centre)
	c.Floats(t.reference.width)
	c.Int64(&t.sweeps)
	c.Int64(&t.roundTrips)
	for k := range t.replicas {
		r := &t.replicas[k]
		if k > 0 {
			r.at.code(c)
		}
		r.code(c)
		c.Float(&r.beta)
		c.Float(&r.swaps)
		c.Bool(&r.fromTop)
	}
}

func (t *tempering) describe(stats *ChainStats) {
	stats.StepSize, stats.RoundTrips = t.replicas[0].walk.Scale, t.roundTrips
	for k, r := range t.replicas {
		stats.Temperatures = append(stats.Temperatures, 1/r.beta)
		if k < len(t.replicas)-1 {
			stats.SwapRates = append(stats.SwapRates, r.swaps/float64(t.sweeps))
		}
	}
}

func (t *tempering) warning() (w montecarlo.Warning) {
	if t.roundTrips < leastRoundTrips {
		w.Kind = WarnFewRoundTrips
		w.Detail = fmt.Sprintf("only %d states came down from the hottest replica; raise Draws or Replicas", t.roundTrips)
	}
	return w
}
