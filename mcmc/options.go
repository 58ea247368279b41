package mcmc

import (
	"cmp"
	"fmt"
	"math"
	"math/bits"
	"reflect"
	"slices"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/internal/checkpoint"
	"github.com/montecarlo/montecarlo/internal/run"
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
	// taken care of. Proposals, widths and step sizes apply to that scale.
	Bounds montecarlo.Box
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

// A Method is one of this package's samplers.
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
	workspace           float64 // roughly how many numbers a chain works with, if they are many
}

// Auto is the default method: NUTS{} for a [montecarlo.GradTarget], and
// otherwise AdaptiveMetropolis{}. Later releases may choose differently.
type Auto struct{}

func (Auto) profile(dim int) (profile, error) { return AdaptiveMetropolis{}.profile(dim) }
func (Auto) newKernel(c *chain) kernel        { return AdaptiveMetropolis{}.newKernel(c) }

// resolveMethod returns the method as a value, and never Auto.
func resolveMethod(m Method, hasGradient bool) (Method, error) {
	if v := reflect.ValueOf(m); v.Kind() == reflect.Pointer {
		if v.IsNil() {
			return nil, invalidf("Method is a nil %T", m)
		}
		if value, ok := v.Elem().Interface().(Method); ok {
			m = value
		}
	}
	if _, auto := m.(Auto); m != nil && !auto {
		return m, nil
	}
	if hasGradient {
		return NUTS{}, nil
	}
	return AdaptiveMetropolis{}, nil
}

const (
	defaultChains    = 4
	defaultMaxStored = 1 << (24 + bits.UintSize/16)
	mostStored       = min(1<<40, math.MaxInt/8)
	mostSteps        = 1 << 50 // of one chain, so that the total fits an int64

	// revision numbers the layout of a chain's state and the algorithms that
	// go on from it.
	revision = 1
)

// A setup is a checked request, with its defaults filled in.
type setup struct {
	Options
	profile profile
	start   []float64
	dim     int
	bounds  bounds // nil if no parameter has any
}

func newSetup(start []float64, opt Options, hasGradient bool) (*setup, error) {
	s := &setup{Options: opt, start: slices.Clone(start), dim: len(start)}
	if s.dim == 0 && len(s.Starts) > 0 {
		s.dim = len(s.Starts[0])
	}
	if s.dim == 0 {
		return nil, invalidf("start is empty")
	}
	var err error
	if s.Method, err = resolveMethod(s.Method, hasGradient); err != nil {
		return nil, err
	}
	if s.profile, err = s.Method.profile(s.dim); err != nil {
		return nil, err
	}
	s.profile.walkers = max(s.profile.walkers, 1)
	for _, settle := range []func() error{s.settleChains, s.settleLength, s.settleBounds, s.checkReflection, s.settleNames} {
		if err := settle(); err != nil {
			return nil, err
		}
	}
	return s, nil
}

func (s *setup) settleChains() error {
	s.Chains = cmp.Or(s.Chains, len(s.Starts), defaultChains)
	switch {
	case s.Chains < 0 || s.Chains > run.MaxShards:
		return invalidf("Chains is %d, want 0 to %d", s.Chains, run.MaxShards)
	case len(s.Starts) > 0 && len(s.Starts) != s.Chains:
		return invalidf("Starts has %d points for %d Chains", len(s.Starts), s.Chains)
	case s.Warmup < 0:
		return invalidf("Warmup is %d, want 0 or more; set SkipWarmup for none", s.Warmup)
	case s.SkipWarmup && s.Warmup > 0:
		return invalidf("Warmup is %d and SkipWarmup is set", s.Warmup)
	case !s.SkipWarmup:
		s.Warmup = cmp.Or(s.Warmup, s.profile.warmup)
	}
	return nil
}

// settleLength fills in the options that Continue may change.
func (s *setup) settleLength() error {
	switch {
	case s.Draws < 0:
		return invalidf("Draws is %d, want 0 or more", s.Draws)
	case s.Thin < 0:
		return invalidf("Thin is %d, want 0 or more", s.Thin)
	case s.MaxEvals < 0 || 0 < s.MaxEvals && s.MaxEvals < int64(s.Chains):
		return invalidf("MaxEvals is %d, want 0 or at least one for each of %d chains", s.MaxEvals, s.Chains)
	case s.MaxStored < 0:
		return invalidf("MaxStored is %d, want 0 or more", s.MaxStored)
	}
	if err := checkSize("TargetESS", s.TargetESS); err != nil {
		return err
	}
	limit := float64(min(cmp.Or(s.MaxStored, defaultMaxStored), mostStored))
	perDraw := float64(s.Chains) * float64(s.profile.walkers) * float64(s.columns())
	if s.Draws == 0 {
		s.Draws, s.Thin = s.profile.draws, cmp.Or(s.Thin, s.profile.thin)
		if s.TargetESS > 0 {
			s.Draws = int(max(1, min(100*float64(s.Draws), limit/perDraw)))
		}
	}
	s.Thin = max(s.Thin, 1)

	stored := perDraw * float64(s.Draws)
	working := float64(s.Chains) * (s.profile.workspace + 8*float64(s.dim))
	switch {
	case stored > limit:
		return invalidf("%d Draws from each of %d Chains would store %.4g numbers, and MaxStored allows %.4g: "+
			"raise it, keep fewer with Thin, or use a Chain", s.Draws, s.Chains, stored, limit)
	case working > max(limit, defaultMaxStored):
		return invalidf("%d Chains of %T in %d dimensions would work with %.4g numbers: raise MaxStored to allow that",
			s.Chains, s.Method, s.dim, working)
	case float64(s.Warmup)+float64(s.Draws)*float64(s.Thin) > mostSteps:
		return invalidf("Warmup + Draws × Thin is more than 2⁵⁰ steps")
	}
	return nil
}

func (s *setup) settleBounds() (err error) {
	if s.bounds, err = newBounds(s.Bounds, s.dim); err != nil {
		return err
	}
	if len(s.Starts) == 0 {
		return s.checkStart("start", s.start)
	}
	for k, x := range s.Starts {
		if err := s.checkStart(fmt.Sprintf("Starts[%d]", k), x); err != nil {
			return err
		}
	}
	return nil
}

func (s *setup) checkStart(name string, x []float64) error {
	if len(x) != s.dim {
		return invalidf("%s has %d parameters, want %d", name, len(x), s.dim)
	}
	for i, v := range x {
		if !isFinite(v) {
			return invalidf("%s[%d] is %v, want a finite number", name, i, v)
		}
		if s.bounds != nil && (v <= s.bounds[i].lower || v >= s.bounds[i].upper) {
			return invalidf("%s[%d] is %v, want it strictly between its Bounds, %v and %v",
				name, i, v, s.bounds[i].lower, s.bounds[i].upper)
		}
	}
	return nil
}

func (s *setup) settleNames() error {
	if len(s.Names) == 0 {
		s.Names = make([]string, s.dim)
		for i := range s.Names {
			s.Names[i] = fmt.Sprintf("x[%d]", i+1)
		}
		return nil
	}
	if len(s.Names) != s.dim {
		return invalidf("Names has %d entries for %d parameters", len(s.Names), s.dim)
	}
	taken := map[string]bool{"": true, ".chain": true, ".iteration": true, ".draw": true}
	for i, name := range s.Names {
		if taken[name] {
			return invalidf("Names[%d] is %q, which is empty, repeated or reserved", i, name)
		}
		taken[name] = true
	}
	s.Names = slices.Clone(s.Names)
	return nil
}

// The columns of a walker's draws that follow its parameters.
const (
	logProbColumn = iota
	energyColumn
	divergentColumn
)

// columns returns how many numbers a walker keeps at each draw.
func (s *setup) columns() int {
	if s.profile.hamiltonian {
		return s.dim + divergentColumn + 1
	}
	return s.dim + logProbColumn + 1
}

// stepsFor returns how many steps a chain takes to keep the given draws.
func (s *setup) stepsFor(draws int) int64 { return int64(s.Warmup) + int64(draws)*int64(s.Thin) }

// drawsAfter returns how many draws a chain has kept after the given steps.
func (s *setup) drawsAfter(steps int64) int {
	return int(max(steps-int64(s.Warmup), 0) / int64(s.Thin))
}

// settings lists what decides the draws.
func (s *setup) settings() checkpoint.Settings {
	settings := checkpoint.Settings{}
	for name, value := range map[string]any{
		"Method": s.Method, "Dim": s.dim, "Start": s.start, "Starts": s.Starts,
		"Chains": s.Chains, "Warmup": s.Warmup, "Draws": s.Draws, "Thin": s.Thin,
		"TargetESS": s.TargetESS, "MaxEvals": s.MaxEvals, "Seed": s.Seed,
		"Bounds.Lower": s.Bounds.Lower, "Bounds.Upper": s.Bounds.Upper,
	} {
		settings.Add(name, value)
	}
	return settings
}
