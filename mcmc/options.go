package mcmc

import (
	"reflect"

	"github.com/montecarlo/montecarlo"
)

// Options controls a run. The zero value is a good one.
type Options struct {
	// Method is the sampler. Nil means Auto{}.
	Method Method

	// Chains is the number of independent chains, at most 4096. Zero means 4.
	// Several chains begin at random points scattered around the start, so
	// that they disagree if they have not converged. A single one begins at
	// the start itself.
	Chains int
	// Starts, if not empty, holds the exact point at which each chain begins.
	// Chains may then be left 0, and the start given to Run may be nil.
	Starts [][]float64

	// Search, if positive, makes each chain look for the best place to begin, for
	// a target whose minor modes can trap it. The chain climbs from its start, and
	// from this many random points around that, and begins at the highest top. Each
	// climb takes up to some hundreds of gradients, or thousands of values; 20 is a
	// good first choice. The chains then no longer show lower modes by disagreeing.
	// It is not for parameters that keep to the integers, or to the box of a Reflect.
	Search int

	// Warmup is the number of steps that each chain takes to find the bulk of
	// the target and to tune itself, before any draw is kept. Zero lets the
	// method choose.
	Warmup int
	// SkipWarmup makes the chains keep draws from their first step.
	SkipWarmup bool
	// Draws is the number of draws that each chain keeps. Zero lets the method
	// choose.
	Draws int
	// Thin is the number of steps for each draw that is kept. Zero means 1,
	// unless Draws is zero too: then the method chooses both.
	Thin int

	// TargetESS, if positive, ends the run once every parameter has a bulk and
	// a tail effective sample size of this much, and an R-hat below 1.01. Draws
	// is then the most that a chain keeps; zero means a hundred times the
	// method's usual number, or as many as MaxStored allows.
	TargetESS float64
	// MaxEvals limits the calls of the target, warm-up included. Each chain
	// gets an equal share. Zero means no limit.
	MaxEvals int64
	// MaxStored limits the numbers, of 8 bytes each, that the run keeps as
	// draws. A request for more is refused at once. Zero means 2²⁸ (2 GiB), or
	// 2²⁶ on a 32-bit machine.
	MaxStored int64

	// Bounds, if not empty, confines the parameters to the inside of a box,
	// whose limits may be infinite. The target, its gradient, the start and the
	// draws stay on your scale. The method moves on an unbounded one, reached
	// by a logarithm for one limit and a logit for two, and the Jacobian is
	// taken care of. Proposals, widths and step sizes apply to that scale, but
	// for limits that lie either side of 0 and over 1e8 from it: those leave the
	// scale as it is near the start. A start on a limit is moved inside.
	Bounds montecarlo.Box
	// Periodic lists the indices of parameters, such as angles, whose two Bounds
	// are one period apart. Chains pass freely from one end to the other, and the
	// draws are wrapped into the Bounds. Proposals must be plain random walks.
	Periodic []int
	// Names labels the parameters. If empty, they are x[1], x[2] and so on.
	Names []string

	// Seed chooses the random streams.
	Seed uint64
	// Workers is the most chains that run at once. Zero means 1.
	Workers int
	// Progress, if not nil, is told the steps taken by all chains together.
	Progress func(montecarlo.Progress)
	// Checkpoint saves the run, in warm-up too, and resumes it.
	Checkpoint montecarlo.Checkpoint
}

// A Method is one of this package's samplers. [Custom] makes one of your own.
type Method interface {
	// profile checks the method's fields against the number of parameters.
	profile(dim int) (profile, error)
	newKernel(c *chain) kernel
}

// A profile is what the driver must know of a method.
type profile struct {
	warmup, draws, thin int     // the defaults
	walkers             int     // points that a chain keeps at each draw; 0 means 1
	hamiltonian         bool    // it needs gradients, and records energies and divergences
	userWidths          bool    // its moves may have widths or places that are given on the free scale
	workspace           float64 // roughly how many numbers a chain works with, if they are many
}

// Auto is the default method: NUTS{} for a [montecarlo.GradTarget], and
// otherwise AdaptiveMetropolis{}. Later releases may choose differently.
type Auto struct{}

func (Auto) profile(dim int) (profile, error) { return AdaptiveMetropolis{}.profile(dim) }
func (Auto) newKernel(c *chain) kernel        { return AdaptiveMetropolis{}.newKernel(c) }

// methodValue returns the method as a value, or nil for the default.
func methodValue(m Method) (Method, error) {
	if v := reflect.ValueOf(m); v.Kind() == reflect.Pointer {
		if v.IsNil() {
			return nil, pkg.Invalid("Method is a nil %T", m)
		}
		if value, ok := v.Elem().Interface().(Method); ok {
			m = value
		}
	}
	if _, auto := m.(Auto); auto {
		return nil, nil
	}
	return m, nil
}

// resolveMethod returns the method as a value, and never Auto.
func resolveMethod(m Method, hasGradient bool) (Method, error) {
	switch m, err := methodValue(m); {
	case m != nil || err != nil:
		return m, err
	case hasGradient:
		return NUTS{}, nil
	}
	return AdaptiveMetropolis{}, nil
}
