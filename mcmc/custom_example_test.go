package mcmc_test

import (
	"context"
	"encoding/binary"
	"fmt"
	"log"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/mcmc"
	"github.com/montecarlo/montecarlo/rng"
)

// hitAndRun is slice sampling along a random line, in an interval whose width it
// learns.
type hitAndRun struct {
	width        float64
	direction, y []float64
	moved        float64 // in the last step
}

func newHitAndRun(dim int) mcmc.Kernel {
	return &hitAndRun{width: 1, direction: make([]float64, dim), y: make([]float64, dim)}
}

func (k *hitAndRun) Step(w *mcmc.Walker) (acceptance float64) {
	r, x := w.Rand(), w.X()
	r.FillNorm(k.direction)
	level := w.LogProb() - r.ExpFloat64()
	left := -k.width * r.Float64()
	for right := left + k.width; ; {
		k.moved = left + (right-left)*r.Float64()
		if logp := w.Eval(floats.AddScaledTo(k.y, x, k.moved, k.direction)); logp >= level {
			w.Move(k.y, logp)
			return 1
		}
		if k.moved < 0 {
			left = k.moved
		} else {
			right = k.moved
		}
	}
}

// Adapt keeps the width at about ten times the usual move.
func (k *hitAndRun) Adapt(_ *mcmc.Walker, _ float64, _, _ int) {
	k.width += (10*math.Abs(k.moved) - k.width) / 50
}

// With these two methods, a checkpoint can hold what the kernel has learned.

func (k *hitAndRun) MarshalBinary() ([]byte, error) {
	return binary.Append(nil, binary.LittleEndian, k.width)
}

func (k *hitAndRun) UnmarshalBinary(data []byte) error {
	_, err := binary.Decode(data, binary.LittleEndian, &k.width)
	return err
}

func ExampleCustom() {
	// Two exponential distributions, with the means 1 and 4.
	target := montecarlo.TargetFunc(func(x []float64) float64 { return -x[0] - x[1]/4 })
	result, err := mcmc.Run(context.Background(), target, []float64{1, 1}, mcmc.Options{
		Method: mcmc.Custom{New: newHitAndRun, Name: "hit-and-run"},
		Bounds: montecarlo.Cube(2, 0, math.Inf(1)),
	})
	if err != nil {
		log.Fatal(err)
	}
	for _, s := range result.Summary() {
		fmt.Printf("%s: mean %.0f, converged: %t\n", s.Name, s.Mean.Value, s.RHat < 1.01)
	}
	// Output:
	// x[1]: mean 1, converged: true
	// x[2]: mean 4, converged: true
}

// multiply proposes to multiply a positive number by a random factor.
type multiply struct{}

func (m multiply) Propose(r *rng.Rand, dst, x []float64) float64 {
	return m.ProposeScaled(r, dst, x, 1)
}

func (multiply) ProposeScaled(r *rng.Rand, dst, x []float64, scale float64) (logRatio float64) {
	logFactor := scale * r.NormFloat64()
	dst[0] = x[0] * math.Exp(logFactor)
	return logFactor
}

func ExampleTunableProposal() {
	// A gamma distribution of shape 10,000, for which a scale of 1 is far too wide.
	target := montecarlo.TargetFunc(func(x []float64) float64 { return 9999*math.Log(x[0]) - 100*x[0] })
	result, err := mcmc.Run(context.Background(), target, []float64{90}, mcmc.Options{
		Method: mcmc.Metropolis{Proposal: multiply{}, TargetAcceptance: 0.4}, Warmup: 10000,
	})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("mean %.0f, scale %.2f, acceptance %.1f\n",
		result.Summary()[0].Mean.Value, result.Chains[0].StepSize, result.Chains[0].Acceptance)
	// Output: mean 100, scale 0.03, acceptance 0.4
}
