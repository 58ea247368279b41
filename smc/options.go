package smc

import (
	"fmt"
	"math"
	"slices"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/internal/check"
	"github.com/montecarlo/montecarlo/internal/checkpoint"
)

const pkg = check.Package("smc")

// Options control [Run] and [FromChains]. The zero value works.
type Options struct {
	// MaxEvals is the most calls of the likelihood, at least 200. Zero means
	// 100,000, or 250·d² beyond d = 20 parameters. With AbsTol it means ten times that.
	// [Run] warns if it is under 100·(d + 4)·(k + 1), where k modes were found.
	MaxEvals int64
	// AbsTol, if positive, stops the run once the standard error of the log
	// evidence is no larger.
	AbsTol float64

	// Gradient, if not nil, returns what the log likelihood does and overwrites grad
	// with its gradient. [Run] then climbs to the peaks and measures their curvature
	// in far fewer calls, which matters most with many parameters or a small budget.
	// A call of it counts as one evaluation.
	Gradient montecarlo.GradFunc

	// Names labels the parameters. The default is x[0], x[1] and so on.
	Names []string
	// Periodic lists the indices of parameters, such as angles, whose two limits
	// are the same point.
	Periodic []int
	// Bounds, if not empty, is a box outside which the prior is zero. [Run] finds
	// the limits of the prior by itself, and [FromChains] takes those of the chains,
	// so it is needed only if a periodic parameter's density has none.
	Bounds montecarlo.Box

	// Particles is the size of the population for one mode, up to a million, and it
	// grows by up to three times for many. More find smaller modes, and need a
	// budget of some tens of times their number. Zero means 1,024 + 128·d.
	Particles int
	// Draws is the most weighted draws to keep, up to ten million. Zero means 20,000.
	Draws int

	Seed uint64
	// Workers is how many goroutines call the likelihood. See [montecarlo.AllCores].
	Workers int
	// Progress counts calls of the likelihood. Its value is the log evidence, which
	// is NaN until training is over.
	Progress   func(montecarlo.Progress)
	Checkpoint montecarlo.Checkpoint
}

const (
	// mostDim is far beyond where importance sampling works for all but normal
	// posteriors, and bounds the time of a fit, which grows as its cube.
	mostDim       = 256
	fewestEvals   = 200
	mostParticles = 1_000_000
	mostDraws     = 10_000_000
	defaultDraws  = 20_000
)

func (o *Options) validate(dim int) error {
	switch {
	case dim < 1 || dim > mostDim:
		return pkg.Invalid("there are %d parameters, want 1 to %d", dim, mostDim)
	case o.MaxEvals != 0 && o.MaxEvals < fewestEvals:
		return pkg.Invalid("MaxEvals is %d, want 0 or at least %d", o.MaxEvals, fewestEvals)
	case !(o.AbsTol >= 0) || math.IsInf(o.AbsTol, 1):
		return pkg.Invalid("AbsTol is %v, want 0 or a positive number", o.AbsTol)
	case o.Particles != 0 && o.Particles < 64 || o.Particles > mostParticles:
		return pkg.Invalid("Particles is %d, want 0, or 64 to %d", o.Particles, mostParticles)
	case o.Draws != 0 && o.Draws < 100 || o.Draws > mostDraws:
		return pkg.Invalid("Draws is %d, want 0, or 100 to %d", o.Draws, mostDraws)
	case len(o.Names) != 0 && len(o.Names) != dim:
		return pkg.Invalid("there are %d Names for %d parameters", len(o.Names), dim)
	}
	for _, j := range o.Periodic {
		if j < 0 || j >= dim {
			return pkg.Invalid("Periodic lists parameter %d, want 0 to %d", j, dim-1)
		}
	}
	if len(o.Bounds.Lower)+len(o.Bounds.Upper) == 0 {
		return nil
	}
	if err := o.Bounds.Validate(); err != nil {
		return fmt.Errorf("smc: Bounds: %w", err)
	}
	if o.Bounds.Dim() != dim {
		return pkg.Invalid("Bounds has %d dimensions for %d parameters", o.Bounds.Dim(), dim)
	}
	for j, lower := range o.Bounds.Lower {
		if lower == o.Bounds.Upper[j] {
			return pkg.Invalid("Bounds fixes parameter %d at %v: leave it out of the model", j, lower)
		}
	}
	return nil
}

// resolve fills in the defaults, from the checkpoint if there is one.
func (o *Options) resolve(dim int, file *checkpoint.File) {
	checkpoint.Adopt(file, "MaxEvals", &o.MaxEvals)
	checkpoint.Adopt(file, "Draws", &o.Draws)
	if o.MaxEvals == 0 {
		if o.MaxEvals = max(100_000, 250*int64(dim*dim)); o.AbsTol > 0 {
			o.MaxEvals *= 10
		}
	}
	if o.Draws == 0 {
		o.Draws = defaultDraws
	}
	if o.Names = slices.Clone(o.Names); len(o.Names) == 0 {
		for j := range dim {
			o.Names = append(o.Names, fmt.Sprintf("x[%d]", j))
		}
	}
}

func (o *Options) settings(dim int) checkpoint.Settings {
	s := checkpoint.Settings{}
	s.Add("Dim", dim)
	s.Add("MaxEvals", o.MaxEvals)
	s.Add("AbsTol", o.AbsTol)
	s.Add("Gradient", o.Gradient)
	s.Add("Periodic", o.Periodic)
	s.Add("Bounds", o.Bounds)
	s.Add("Particles", o.Particles)
	s.Add("Draws", o.Draws)
	s.Add("Seed", o.Seed)
	return s
}
