package mcmc

import (
	"github.com/montecarlo/montecarlo/internal/check"
	"github.com/montecarlo/montecarlo/internal/checkpoint"
	"github.com/montecarlo/montecarlo/mcmc/internal/arith"
	"github.com/montecarlo/montecarlo/rng"
)

// Custom runs a [Kernel] of your own, with everything that [Run] gives the other
// methods: scattered starts, bounds, workers, diagnostics and checkpoints. If the
// kernel keeps to the integers, set Options.Starts, or the chains will begin between
// them.
//
// By default a chain takes 1,000 steps of warm-up and keeps 5,000 draws.
type Custom struct {
	// New returns the kernel of one chain, for dim parameters. Chains must share
	// nothing that a step changes.
	New func(dim int) Kernel
	// Name is printed with the result, and a checkpoint must have the same.
	Name string
}

// A Kernel is a Markov transition.
//
// If it carries anything from one step to the next, it must be an
// [encoding.BinaryMarshaler] and an [encoding.BinaryUnmarshaler] for a checkpoint to
// hold that. Scratch space need not be stored.
type Kernel interface {
	// Step moves the walker, or leaves it, in a way that keeps the target invariant.
	// It returns the share of moves accepted, or the probability of acceptance.
	Step(w *Walker) (acceptance float64)
}

// An AdaptiveKernel is a Kernel that tunes itself in warm-up. It is refused a
// checkpoint unless it can marshal itself.
type AdaptiveKernel interface {
	Kernel
	// Adapt follows each of the steps of warm-up, which count from 0, and is told
	// what that step returned. It is never called once draws are being kept.
	Adapt(w *Walker, acceptance float64, step, steps int)
}

// A Walker is the chain that a [Kernel] moves, lent for one call. With Bounds, its
// points are on the unbounded scale and its log densities include the Jacobian.
//
// When the run is cancelled or out of evaluations, Eval and EvalGrad do not return:
// they unwind the step by a panic, which the run recovers. So a kernel's loops need
// no way out. Call them only on the goroutine that called Step.
type Walker struct {
	c         *chain
	x         []float64
	unwinding bool
}

// X returns a copy of the current point, which the next call of X overwrites.
func (w *Walker) X() []float64 { return lend(w.x, w.c.at.x) }

// LogProb returns the log density at the current point, without an evaluation.
func (w *Walker) LogProb() float64 { return w.c.at.logp }

// Rand returns the chain's generator, from which all randomness must come.
func (w *Walker) Rand() *rng.Rand { return &w.c.r }

// Eval returns the log density at y. It is finite or −Inf.
func (w *Walker) Eval(y []float64) float64 {
	w.checkLength("Eval", y)
	logp := w.c.logProb(y)
	w.unwindIfCut()
	return logp
}

// EvalGrad is Eval that also sets grad, unless it returns −Inf. The run ends with an
// error unless the target is a [montecarlo.GradTarget].
func (w *Walker) EvalGrad(grad, y []float64) float64 {
	if w.c.gradient == nil {
		w.c.fail(pkg.Invalid("the Kernel called EvalGrad, which needs a montecarlo.GradTarget"))
	}
	w.checkLength("EvalGrad", grad)
	w.checkLength("EvalGrad", y)
	logp := w.c.logProbGrad(grad, y)
	w.unwindIfCut()
	return logp
}

// Move makes a copy of y the current point. The value logProb must be what Eval or
// EvalGrad returned for it.
func (w *Walker) Move(y []float64, logProb float64) {
	if !check.Finite(logProb) || !check.AllFinite(y) {
		w.c.fail(pkg.NotFinite("the Kernel moved to %v, with the log density %v", y, logProb))
	}
	w.checkLength("Move", y)
	copy(w.c.at.x, y)
	w.c.at.logp = logProb
}

func (w *Walker) checkLength(method string, v []float64) {
	if len(v) != len(w.x) {
		w.c.fail(pkg.Invalid("the Kernel gave %s a slice of length %d for %d parameters", method, len(v), len(w.x)))
	}
	w.unwindIfCut()
}

// stepCut is the value of the panic that unwinds a step.
type stepCut struct{}

func (w *Walker) unwindIfCut() {
	if w.c.cut {
		w.unwinding = true
		panic(stepCut{})
	}
}

// endStep recovers that panic, and leaves any other as it is.
func (w *Walker) endStep() {
	if w.unwinding {
		w.unwinding = false
		if p := recover(); p != nil && p != (stepCut{}) {
			panic(p)
		}
	}
}

func (m Custom) profile(int) (profile, error) {
	if m.New == nil {
		return profile{}, pkg.Invalid("Custom.New is nil")
	}
	return profile{warmup: 1000, draws: 5000, userWidths: true}, nil
}

type custom struct {
	walker Walker
	kernel Kernel
}

func (m Custom) newKernel(c *chain) kernel {
	k := &custom{Walker{c: c, x: arith.NewVector(c.setup.dim)}, m.New(c.setup.dim)}
	if check.IsNil(k.kernel) {
		c.fail(pkg.Invalid("Custom.New returned nil"))
	}
	return k
}

func (*custom) begin() {}

func (k *custom) warm(i int) {
	w := &k.walker
	defer w.endStep()
	acceptance := k.kernel.Step(w)
	if a, ok := k.kernel.(AdaptiveKernel); ok && !w.c.halted() {
		a.Adapt(w, acceptance, i, w.c.setup.Warmup)
	}
}

func (k *custom) step() {
	w := &k.walker
	defer w.endStep()
	w.c.accepted += k.kernel.Step(w)
	w.c.halted()
}

func (k *custom) checkStorable() error {
	if _, adapts := k.kernel.(AdaptiveKernel); adapts {
		return checkStorable(k.kernel)
	}
	return nil
}

func (k *custom) code(c *checkpoint.Codec) {
	if s, ok := k.kernel.(storable); ok {
		c.Binary(s)
	}
}

func (*custom) describe(*ChainStats) {}
