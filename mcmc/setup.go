package mcmc

import (
	"cmp"
	"fmt"
	"math"
	"math/bits"
	"slices"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/internal/check"
	"github.com/montecarlo/montecarlo/internal/run"
	"github.com/montecarlo/montecarlo/mcmc/internal/domain"
)

const (
	defaultChains    = 4
	defaultMaxStored = 1 << (24 + bits.UintSize/16)
	mostStored       = min(1<<40, math.MaxInt/8)
	mostSteps        = 1 << 50 // of one chain, so that the total fits an int64
)

// A setup is a checked request, with its defaults filled in.
type setup struct {
	Options
	profile profile
	start   []float64
	dim     int
	bounds  domain.Map // nil if no parameter has any
	centred bool       // some limits are far
	derived transform  // of a deriver, and otherwise zero
}

func newSetup(start []float64, opt Options, hasGradient bool, derived transform) (*setup, error) {
	s := &setup{Options: opt, start: slices.Clone(start), dim: len(start), derived: derived}
	if s.dim == 0 && len(s.Starts) > 0 {
		s.dim = len(s.Starts[0])
	}
	if s.dim == 0 {
		return nil, pkg.Invalid("start is empty")
	}
	var err error
	if s.Method, err = resolveMethod(s.Method, hasGradient); err != nil {
		return nil, err
	}
	if s.profile, err = s.Method.profile(s.dim); err != nil {
		return nil, err
	}
	s.profile.walkers = max(s.profile.walkers, 1)
	for _, resolve := range []func() error{s.resolveChains, s.resolveLength, s.resolveBounds, s.resolveNames} {
		if err := resolve(); err != nil {
			return nil, err
		}
	}
	return s, nil
}

func (s *setup) resolveChains() error {
	s.Chains = cmp.Or(s.Chains, len(s.Starts), defaultChains)
	switch {
	case s.Chains < 0 || s.Chains > run.MaxShards:
		return pkg.Invalid("Chains is %d, want 0 to %d", s.Chains, run.MaxShards)
	case len(s.Starts) > 0 && len(s.Starts) != s.Chains:
		return pkg.Invalid("Starts has %d points for %d Chains", len(s.Starts), s.Chains)
	case s.Search < 0:
		return pkg.Invalid("Search is %d, want 0 or more", s.Search)
	case s.Warmup < 0:
		return pkg.Invalid("Warmup is %d, want 0 or more; set SkipWarmup for none", s.Warmup)
	case s.SkipWarmup && s.Warmup > 0:
		return pkg.Invalid("Warmup is %d and SkipWarmup is set", s.Warmup)
	case !s.SkipWarmup:
		s.Warmup = cmp.Or(s.Warmup, s.profile.warmup)
	}
	return nil
}

// resolveLength fills in the options that Continue may change.
func (s *setup) resolveLength() error {
	switch {
	case s.Draws < 0:
		return pkg.Invalid("Draws is %d, want 0 or more", s.Draws)
	case s.Thin < 0:
		return pkg.Invalid("Thin is %d, want 0 or more", s.Thin)
	case s.MaxEvals < 0 || 0 < s.MaxEvals && s.MaxEvals < int64(s.Chains):
		return pkg.Invalid("MaxEvals is %d, want 0 or at least one for each of %d chains", s.MaxEvals, s.Chains)
	case s.MaxStored < 0:
		return pkg.Invalid("MaxStored is %d, want 0 or more", s.MaxStored)
	}
	if err := checkSize("TargetESS", s.TargetESS); err != nil {
		return err
	}
	limit := storageLimit(s.MaxStored)
	perDraw := float64(s.Chains) * float64(s.profile.walkers) * float64(s.columns()+len(s.derived.names))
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
		return pkg.Invalid("%d Draws from each of %d Chains would store %.4g numbers, and MaxStored allows %.4g: "+
			"raise it, keep fewer with Thin, or use a Chain", s.Draws, s.Chains, stored, limit)
	case working > max(limit, defaultMaxStored):
		return pkg.Invalid("%d Chains of %T in %d dimensions would work with %.4g numbers: raise MaxStored to allow that",
			s.Chains, s.Method, s.dim, working)
	case float64(s.Warmup)+float64(s.Draws)*float64(s.Thin) > mostSteps:
		return pkg.Invalid("Warmup + Draws × Thin is more than 2⁵⁰ steps")
	}
	return nil
}

func storageLimit(maxStored int64) float64 {
	return float64(min(cmp.Or(maxStored, defaultMaxStored), mostStored))
}

func (s *setup) resolveNames() error {
	if len(s.Names) == 0 {
		s.Names = make([]string, s.dim)
		for i := range s.Names {
			s.Names[i] = fmt.Sprintf("x[%d]", i+1)
		}
		return nil
	}
	s.Names = slices.Clone(s.Names)
	return checkNames(s.Names, s.dim)
}

func checkNames(names []string, dim int) error {
	if len(names) != dim {
		return pkg.Invalid("Names has %d entries for %d parameters", len(names), dim)
	}
	taken := map[string]bool{"": true, ".chain": true, ".iteration": true, ".draw": true}
	for i, name := range names {
		if taken[name] {
			return pkg.Invalid("Names[%d] is %q, which is empty, repeated or reserved", i, name)
		}
		taken[name] = true
	}
	return nil
}

// The columns of a walker's draws that follow its parameters.
const (
	logProbColumn = iota
	energyColumn
	transitionColumn // as packTransition writes it
)

// columns returns how many numbers a walker keeps at each draw.
func (s *setup) columns() int {
	if s.profile.hamiltonian {
		return s.dim + transitionColumn + 1
	}
	return s.dim + logProbColumn + 1
}

// stepsFor returns how many steps a chain takes to keep the given draws.
func (s *setup) stepsFor(draws int) int64 { return int64(s.Warmup) + int64(draws)*int64(s.Thin) }

// drawsAfter returns how many draws a chain has kept after the given steps.
func (s *setup) drawsAfter(steps int64) int {
	return int(max(steps-int64(s.Warmup), 0) / int64(s.Thin))
}

func setupFor(t montecarlo.Target, start []float64, opt Options) (*setup, error) {
	_, hasGradient := t.(montecarlo.GradTarget)
	s, err := newSetup(start, opt, hasGradient, derivedOf(t))
	if err != nil {
		return nil, err
	}
	return s, s.checkTarget(t)
}

func (s *setup) checkTarget(t montecarlo.Target) error {
	if check.IsNil(t) {
		return pkg.Invalid("the target is nil")
	}
	_, hasGradient := t.(montecarlo.GradTarget)
	if s.profile.hamiltonian && !hasGradient {
		return pkg.Invalid("Method %T needs a target with a gradient: a montecarlo.GradTarget", s.Method)
	}
	if _, noisy := t.(NoisyFunc); noisy && needsExactValues(s.Method) {
		return pkg.Invalid("this Method, a %T, needs exact values, and the target is a NoisyFunc", s.Method)
	}
	if s.Search > 0 && !hasGradient && s.dim > maxAdaptiveDim {
		return pkg.Invalid("Search needs a gradient beyond %d parameters", maxAdaptiveDim)
	}
	if sized, ok := t.(interface{ Dim() int }); ok && sized.Dim() != s.dim {
		return pkg.Invalid("start has %d parameters and the target has %d", s.dim, sized.Dim())
	}
	return nil
}
