package mcmc

import (
	"reflect"
	"strings"

	"github.com/montecarlo/montecarlo/internal/checkpoint"
	"github.com/montecarlo/montecarlo/mcmc/internal/plancodec"
)

// revision numbers the algorithms that go on from a chain's stored state.
const revision = 2

// Layout 2 added periodic parameters, centred limits, noise and the search for a start.
// The layout of a chain also depends on the default numbers of an Ensemble's walkers
// and of Tempering's replicas, which no file records.
var (
	runFormat   = checkpoint.Format{Kind: "mcmc.Run", Layout: 2, Revision: revision}
	shardFormat = checkpoint.Format{Kind: "mcmc.Shard", Layout: 2}
	planFormat  = checkpoint.Format{Kind: "mcmc.Plan", Layout: 2, Revision: revision}
)

// planTypes holds the methods and proposals that a Plan can store, by the names that
// files know them by.
var planTypes = plancodec.Types{}

// storedPrefix begins a type's name in a checkpoint's settings.
const storedPrefix = "mcmc."

func register[T any](name string) {
	checkpoint.RegisterName[T](storedPrefix + name)
	planTypes[name] = reflect.TypeFor[T]()
}

func init() {
	register[AdaptiveMetropolis]("AdaptiveMetropolis")
	register[Ensemble]("Ensemble")
	register[Gibbs]("Gibbs")
	register[HMC]("HMC")
	register[MALA]("MALA")
	register[Metropolis]("Metropolis")
	register[NUTS]("NUTS")
	register[Slice]("Slice")
	register[Tempering]("Tempering")
	register[AR1]("AR1")
	register[Gaussian]("Gaussian")
	register[Levy]("Levy")
	register[Mixture]("Mixture")
	register[Reflect]("Reflect")
	register[StudentT]("StudentT")
	register[Uniform]("Uniform")

	checkpoint.RegisterName[Custom]("mcmc.Custom")
	checkpoint.RegisterName[Independence]("mcmc.Independence")
	checkpoint.RegisterName[VariableGaussian]("mcmc.VariableGaussian")
	checkpoint.RegisterName[gonumProposal]("mcmc.gonumProposal")
	checkpoint.RegisterName[stateMoves]("mcmc.stateMoves")
}

// openCheckpoint opens the file that opt names, and fills the options that are unset
// with the defaults that the file was written with. The caller must Close it.
func openCheckpoint(opt *Options) (*checkpoint.File, error) {
	file, err := runFormat.Open(opt.Checkpoint)
	if err != nil {
		return nil, pkg.Wrap(err)
	}
	if m, err := methodValue(opt.Method); err == nil && m == nil {
		_, saved := file.Saved()
		if t, ok := planTypes[strings.TrimPrefix(saved["Method"], storedPrefix)]; ok {
			opt.Method, _ = reflect.Zero(t).Interface().(Method)
		}
	}
	if len(opt.Starts) == 0 {
		checkpoint.Adopt(file, "Chains", &opt.Chains)
	}
	if !opt.SkipWarmup {
		checkpoint.Adopt(file, "Warmup", &opt.Warmup)
	}
	if opt.Draws == 0 { // otherwise an unset Thin means 1, in every release
		checkpoint.Adopt(file, "Thin", &opt.Thin)
	}
	checkpoint.Adopt(file, "Draws", &opt.Draws)
	return file, nil
}

// centredSetting records that the free scale is centred, which it never is in layout 1.
const centredSetting = "Centred"

// settings lists what decides the draws.
func (s *setup) settings() checkpoint.Settings {
	settings := checkpoint.Settings{}
	for name, value := range map[string]any{
		"Method": s.Method, "Dim": s.dim, "Start": s.start, "Starts": s.Starts,
		"Chains": s.Chains, "Warmup": s.Warmup, "Draws": s.Draws, "Thin": s.Thin,
		"TargetESS": s.TargetESS, "MaxEvals": s.MaxEvals, "Seed": s.Seed,
		"Bounds.Lower": s.Bounds.Lower, "Bounds.Upper": s.Bounds.Upper, "Search": s.Search, "Periodic": s.Periodic, centredSetting: s.centred,
	} {
		settings.Add(name, value)
	}
	return settings
}
