package transport

import (
	"math"
	"slices"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/internal/numeric"
	"github.com/montecarlo/montecarlo/internal/simd"
	"github.com/montecarlo/montecarlo/qmc"
	"github.com/montecarlo/montecarlo/rng"
)

// A Space is where points lie, with the reference distribution there.
type Space int

const (
	// Cube is the open unit cube, with the uniform distribution.
	Cube Space = iota
	// Normal is all of space, with the standard normal distribution. In many
	// dimensions, only the few directions that stand out from it are fitted.
	Normal
	// Custom has Config.Reference. A Map's weights are then for plain volume, so
	// its user multiplies them by the reference's density.
	Custom
)

// A Config describes a target, and the effort to spend on it.
type Config struct {
	Dim   int // at least 1
	Space Space
	// Levels says that values are margins, and that the target is the reference
	// where they are negative. Otherwise they are the logarithm of the target over
	// the reference.
	Levels bool
	// Gradients says that the user will fill [Trainer.Gradients].
	Gradients bool
	// Budget is the most evaluations to ask for.
	Budget int64
	// Particles is the most independent draws in a stage. Zero picks some thousands.
	Particles int
	// MaxComponents bounds the size of the mixture, and so the cost of a point. Zero
	// means 48.
	MaxComponents int
	// Tolerance, if positive, is the relative error that the map is wanted for.
	// Refining stops once it would cost more than the points that reach it.
	Tolerance float64
	Seed      uint64

	// Reference is that of a Custom space. Each of its coordinates either lies
	// between 0 and 1 and is marked in Bounded, or is roughly standardised.
	Reference montecarlo.Distribution
	Bounded   []bool
	// Periodic, unless nil, marks the bounded coordinates whose ends meet.
	Periodic []bool
}

// A phase is what a Trainer's next batch is for.
type phase int

const (
	exploring phase = iota // draws from the reference
	climbing               // probes of the ascents
	moving                 // a step of the chains
	drawing                // independent draws from the proposal
	done
)

// A Trainer learns a [Map] from the values that it is told at the points that it
// asks for. All that it does follows from its Config and those values.
type Trainer struct {
	cfg   Config
	phase phase
	// batches counts those told, and numbers the random streams.
	batches int64
	// evals counts the values told. Spent is more if most draws were illegal.
	evals, spent int64
	explored     int64 // draws from the reference

	level  float64 // the power of the likelihood, or the level of the margin
	stages int
	pool   pool
	model  mixture
	misfit float64 // the model's divergence from the target, if it was polished

	draws      int     // how many independent ones this stage makes
	efficiency float64 // that of the last ones
	stepSize   float64
	chains     chains
	search     peakSearch
	scouts     int // how many of the model's components, the last ones, are scouts
	// rounds counts the stages at the last level, and stalls those in a row that
	// brought the least misfit no lower.
	rounds, stalls int
	leastMisfit    float64

	// The rest follows from the above.
	proposal  *Map
	batch     pool
	gradients []float64
	asked     bool
	rand      rng.Rand
	scratch   Scratch
}

// NewTrainer returns a Trainer that knows only the reference.
func NewTrainer(cfg Config) *Trainer {
	t := &Trainer{cfg: cfg, stepSize: 0.6, efficiency: 1, misfit: math.Inf(1), leastMisfit: math.Inf(1)}
	t.model.frame = frame{dim: cfg.Dim, normal: cfg.Space == Normal}
	switch cfg.Space {
	case Cube:
		t.model.bounded = slices.Repeat([]bool{true}, cfg.Dim)
	case Custom:
		t.model.bounded = slices.Clone(cfg.Bounded)
	case Normal:
	}
	if cfg.Levels {
		t.level = math.Inf(1)
	}
	if cfg.Budget < 1 {
		t.phase = done
	}
	return t
}

// Start hands over row-major points from the reference, with their values, in
// place of the first batch. They do not count as evaluations. It must come before
// the first Ask.
func (t *Trainer) Start(x, values []float64) {
	t.batch.clear()
	for point := range slices.Chunk(x, t.cfg.Dim) {
		t.offer(point, 0)
	}
	copy(t.batch.value, values)
	t.rand.SeedStream(t.cfg.Seed, 1<<62)
	t.explore(len(values))
}

// StartAtTarget is like Start, for draws from the target itself, of which it takes
// repeats to be worth an independent one. Some must have a finite value. The
// reference is then never sampled, and may be improper.
func (t *Trainer) StartAtTarget(x, values []float64, repeats float64) {
	s, p, dim := &t.scratch, &t.pool, t.cfg.Dim
	defer s.release(s.mark())
	t.rand.SeedStream(t.cfg.Seed, 1<<62)
	t.batch.clear()
	for i, value := range values {
		if value > negInf && t.offer(x[i*dim:(i+1)*dim], 0) {
			last := t.batch.len() - 1
			t.batch.value[last], t.batch.logMeasure[last], t.batch.repeats[last] = value, -value, max(repeats, 1)
		}
	}
	p.addAll(&t.batch)
	t.level, t.explored = 1, int64(p.len())
	// One component gives a first guess at the integral.
	w, logSum := t.weights(p)
	all := sample{w: w, repeats: p.repeats, ess: effectiveSize(w, p.repeats, s)}
	t.model.frame, all.points = t.chooseFrame(&all)
	f := fitter{Scratch: s, rand: &t.rand}
	logDensity := f.component(&all, flexible).logDensity(all.points, s)
	logIntegral := simd.Dot(w, p.value) + simd.Dot(w, p.logReference) - simd.Dot(w, logDensity)
	simd.ScaleShift(p.logMeasure, p.logMeasure, 1, logIntegral-logSum)
	t.nextStage()
}

// Ask returns the next points to evaluate, row-major, or nil if training is
// over. It returns the same ones until Tell. They belong to the Trainer.
func (t *Trainer) Ask() []float64 {
	for t.phase != done && !t.asked {
		t.rand.SeedStream(t.cfg.Seed, 2*uint64(t.batches))
		t.batch.clear()
		switch t.phase {
		case exploring:
			t.drawReference()
		case climbing:
			t.proposeProbes()
		case moving:
			t.proposeMoves()
		default:
			t.drawProposal()
		}
		if t.asked = true; t.batch.len() == 0 {
			t.Tell(nil)
		}
	}
	if t.phase == done {
		return nil
	}
	return slices.Clip(t.batch.x)
}

// Gradients returns nil, or a slice as long as that of Ask, to be filled before
// Tell with the gradient of each value that is finite.
func (t *Trainer) Gradients() []float64 {
	if !t.wantGradients() {
		return nil
	}
	t.gradients = slices.Grow(t.gradients[:0], len(t.batch.x))[:len(t.batch.x)]
	return t.gradients
}

// Tell takes a value for each point that Ask returned. None may be NaN, and a
// logarithm may not be +Inf.
func (t *Trainer) Tell(values []float64) {
	if !t.asked || len(values) != t.batch.len() {
		panic("transport: the values told are not those asked for")
	}
	copy(t.batch.value, values)
	t.rand.SeedStream(t.cfg.Seed, 2*uint64(t.batches)+1)
	tried := t.batchSize()
	t.asked = false
	t.batches++
	t.evals += int64(len(values))
	t.spent += int64(max(len(values), tried/4, 1))
	switch t.phase {
	case exploring:
		t.explore(tried)
	case climbing:
		t.climb()
	case moving:
		if t.acceptMoves(); t.chains.steps == 0 {
			t.finishChains()
			t.phase = drawing
		}
	default:
		t.measureEfficiency(tried)
		t.absorb(&t.batch, tried)
		t.nextStage()
	}
}

// batchSize returns how many points the next batch tries.
func (t *Trainer) batchSize() int {
	switch t.phase {
	case exploring:
		size := min(max(t.cfg.Budget/12, int64(2*t.smallestStage())), int64(2*t.largestStage()))
		return int(min(size, t.left()))
	case climbing:
		return t.batch.len()
	case moving:
		return t.chains.states.len()
	default:
		return t.draws
	}
}

// offer adds a point to the batch, unless the reference rules it out, and
// reports whether it did. The point's log measure is logWeight plus the log
// density of a Custom reference.
func (t *Trainer) offer(x []float64, logWeight float64) bool {
	logReference := 0.0
	if t.cfg.Space == Custom {
		logReference = t.cfg.Reference.LogProb(slices.Clip(x))
	}
	if math.IsInf(logWeight+logReference, 0) || math.IsNaN(logWeight+logReference) {
		return false
	}
	b := &t.batch
	b.x, b.value, b.repeats = append(b.x, x...), append(b.value, 0), append(b.repeats, 1)
	b.logReference, b.logMeasure = append(b.logReference, logReference), append(b.logMeasure, logWeight+logReference)
	return true
}

// uniform lends n points of the cube: a scrambled net, if there is one.
func (t *Trainer) uniform(n int) []float64 {
	x := t.scratch.vector(n * t.cfg.Dim)
	if sobol, err := qmc.NewSobolOwen(t.cfg.Dim, &t.rand); err == nil {
		sobol.Fill(x)
		return x
	}
	for i := range x {
		x[i] = simd.OpenUnit(t.rand.Uint64())
	}
	return x
}

func (t *Trainer) drawReference() {
	defer t.scratch.release(t.scratch.mark())
	x := t.uniform(t.batchSize())
	if t.cfg.Space == Normal {
		simd.FillNormalQuantile(x, x)
	}
	for point := range slices.Chunk(x, t.cfg.Dim) {
		if t.cfg.Space == Custom {
			t.cfg.Reference.Sample(&t.rand, point)
		}
		t.offer(point, 0)
	}
}

// explore keeps the points, out of n from the reference, at which the target is
// not zero. Tempering starts once there are enough of them.
func (t *Trainer) explore(n int) {
	t.explored += int64(n)
	for i, value := range t.batch.value {
		if t.logLikelihood(value) == 0 {
			t.pool.add(&t.batch, i, t.cfg.Dim)
		}
	}
	for i := range t.pool.logMeasure {
		t.pool.logMeasure[i] = -simd.Log(float64(t.explored))
	}
	switch found := t.pool.len(); {
	case found >= t.smallestStage() || found > 0 && 4*t.spent >= t.cfg.Budget:
		t.startAscents()
	case t.left() <= 0:
		t.phase = done
	}
}

func (t *Trainer) drawProposal() {
	s := &t.scratch
	defer s.release(s.mark())
	x, logWeight := t.uniform(t.draws), s.vector(t.draws)
	t.proposal.Transform(x, logWeight, s)
	logCount := simd.Log(float64(t.draws))
	for i, logWeight := range logWeight {
		t.offer(x[i*t.cfg.Dim:(i+1)*t.cfg.Dim], logWeight-logCount)
	}
}

func (t *Trainer) measureEfficiency(n int) {
	defer t.scratch.release(t.scratch.mark())
	w, _ := t.weights(&t.batch)
	t.efficiency = numeric.KishESS(w) / float64(n)
}

// Evals returns how many values have been told.
func (t *Trainer) Evals() int64 { return t.evals }

// Level returns that of Status, at no cost.
func (t *Trainer) Level() float64 { return t.level }

// A Status says how far training has come.
type Status struct {
	// Reached reports whether the population is at the target itself.
	Reached bool
	// Level is the power of the target over the reference, which rises from 0 to
	// 1, or with Config.Levels the bound on the margin, which falls to 0.
	Level float64
	// LogIntegral is the population's own estimate, at that level, of the log of
	// the target's integral. It is rough, has no error, and is -Inf at first.
	LogIntegral float64
	// Efficiency is the effective share of the last independent draws.
	Efficiency float64
	// ESS is how many independent draws the population is worth.
	ESS        float64
	Stages     int
	Components int
}

// Status returns how far training has come.
func (t *Trainer) Status() Status {
	defer t.scratch.release(t.scratch.mark())
	w, logIntegral := t.weights(&t.pool)
	status := Status{
		Reached: t.reached(), Level: t.level, LogIntegral: logIntegral, Efficiency: t.efficiency,
		Stages: t.stages, Components: len(t.model.components),
	}
	if len(w) > 0 {
		status.ESS = effectiveSize(w, t.pool.repeats, &t.scratch)
	}
	return status
}

// Population returns new row-major points of the target at the present level,
// and their positive weights, which sum to 1.
func (t *Trainer) Population() (x, weights []float64) {
	defer t.scratch.release(t.scratch.mark())
	w, _ := t.weights(&t.pool)
	for i, weight := range w {
		if weight > 0 {
			x, weights = append(x, t.pool.x[i*t.cfg.Dim:(i+1)*t.cfg.Dim]...), append(weights, weight)
		}
	}
	return x, weights
}

// Map returns the best map so far, for point sets of at least setSize points.
func (t *Trainer) Map(setSize int) *Map {
	defer t.scratch.release(t.scratch.mark())
	m := safeMap(t.model, t.misfit, setSize, &t.scratch)
	m.measureLoss(rng.New(t.cfg.Seed), &t.scratch)
	return m
}

// safeMap gives the tail and the background weights in proportion to the
// mixture's misfit, so that they do not roughen weights that are nearly constant.
// Each keeps a share of the points whatever its weight.
func safeMap(m mixture, misfit float64, setSize int, s *Scratch) *Map {
	const leastShare, evenShare = 1.0 / 64, 0.05
	tail := min(max(2*misfit, 1e-12), 0.12)
	if misfit > 0.1 && len(m.components) > 0 { // a poor fit has holes
		tail += 0.15 * min(misfit, 1)
		m.components = slices.Clone(m.components)
		for k, c := range m.components {
			m.components[k] = c.widened(0.2 * min(misfit, 1))
		}
	}
	shares := evenShares(m.components, evenShare, s)
	simd.ScaleShift(shares, shares, 1-tail, 0)
	return newMap(m, tail, tail/8, append(shares, max(tail, leastShare), leastShare), setSize)
}
