package optimize

import (
	"cmp"
	"fmt"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/internal/check"
	"github.com/montecarlo/montecarlo/internal/checkpoint"
	"github.com/montecarlo/montecarlo/optimize/internal/field"
	"github.com/montecarlo/montecarlo/optimize/internal/search"
)

// minimizeFormat is that of a search among points. The file holds the record,
// which any later revision can go on from, and then the journal, which only this
// one can replay. Raise Revision whenever a solver would visit other points.
var minimizeFormat = checkpoint.Format{Kind: "optimize.Minimize", Layout: 2, Revision: 2}

// searchKind is the kind of a [Search]'s file, which ends with its open trials.
const searchKind = "optimize.Search"

func init() {
	checkpoint.RegisterName[Auto]("optimize.Auto")
	checkpoint.RegisterName[Anneal]("optimize.Anneal")
	checkpoint.RegisterName[BeeColony]("optimize.BeeColony")
	checkpoint.RegisterName[CMAES]("optimize.CMAES")
	checkpoint.RegisterName[CrossEntropy]("optimize.CrossEntropy")
	checkpoint.RegisterName[Custom]("optimize.Custom")
	checkpoint.RegisterName[DifferentialEvolution]("optimize.DifferentialEvolution")
	checkpoint.RegisterName[Genetic]("optimize.Genetic")
	checkpoint.RegisterName[ParticleSwarm]("optimize.ParticleSwarm")
	checkpoint.RegisterName[RandomSearch]("optimize.RandomSearch")
	checkpoint.RegisterName[SimplexAnneal]("optimize.SimplexAnneal")
	checkpoint.RegisterName[TsallisAnneal]("optimize.TsallisAnneal")
	checkpoint.RegisterName[AdaptiveCooling]("optimize.AdaptiveCooling")
	checkpoint.RegisterName[GeometricCooling]("optimize.GeometricCooling")
	checkpoint.RegisterName[LinearCooling]("optimize.LinearCooling")
	checkpoint.RegisterName[LogarithmicCooling]("optimize.LogarithmicCooling")
	checkpoint.RegisterName[ScheduleFunc]("optimize.ScheduleFunc")
}

// adoptDefaults takes from the file the defaults that it was written with.
func (o *Options) adoptDefaults(file *checkpoint.File) {
	checkpoint.Adopt(file, "MaxEvals", &o.MaxEvals)
	if o.RelTol > 0 || o.AbsTol > 0 {
		checkpoint.Adopt(file, "Patience", &o.Patience)
	}
	if o.constraints() > 0 {
		checkpoint.Adopt(file, "ConstraintTol", &o.ConstraintTol)
		o.ConstraintTol = cmp.Or(o.ConstraintTol, defaultConstraintTol)
	}
}

// load resumes the search from the file, or creates that.
func (d *driver) load(file *checkpoint.File, box montecarlo.Box) error {
	settings, o := checkpoint.Settings{}, d.opt
	for name, value := range map[string]any{
		"Maximize": d.Rules.Maximize, "Box": box, "Method": o.Method, "Start": o.Start, "Integer": o.Integer, "Polish": o.Polish, "NoFinalCheck": o.NoFinalCheck,
		"MaxEvals": d.Rules.MaxEvals, "Target": o.Target, "Patience": d.Rules.Patience,
		"RelTol": o.RelTol, "AbsTol": o.AbsTol, "Seed": o.Seed, "Trace": o.Trace,
		"Inequalities": len(o.Inequalities), "Equalities": len(o.Equalities), "ConstraintTol": o.ConstraintTol,
	} {
		settings.Add(name, value)
	}
	if c, ok := d.solver.(*customSolver); ok && c.stored == nil {
		return field.Bad("the Solver", fmt.Sprintf("a %T", c.solver), "one with MarshalBinary and UnmarshalBinary, for a Checkpoint")
	}
	d.KeepJournal(d.codeSnapshot)
	if err := d.Journal.TakeSnapshot(); err != nil {
		return err
	}
	d.Journal.File = file
	return file.Load(settings, d.codeFile)
}

func (d *driver) codeSnapshot(c *checkpoint.Codec) {
	c.Int(&d.phase, phaseStart, phaseMethod)
	search.CodeCounts(c, &d.nextEarly, &d.aliveEvals, &d.aliveNaNs)
	d.check.Code(c)
	if c.Floats(d.typical); c.Loading() && c.Check(check.AllFinite(d.typical), "a scale is not finite") {
		d.applyScale()
	}
	d.Code(c)
	if d.phase == phaseMethod && d.Stop == "" && c.Check(d.Dim > 0, "there is nothing to search") {
		d.solver.Code(c)
	}
}

// behind reports whether the search has yet to catch up with its checkpoint.
func (d *driver) behind() bool { return d.loaded != nil && d.Journal.Replaying() }

func (d *driver) codeFile(c *checkpoint.Codec) {
	if c.Layout() == 1 {
		d.loadVersion1(c)
		return
	}
	record := d.Search
	if c.Loading() {
		d.loaded = search.New(d.Pool, d.Unscaled, d.problem, d.Rules, d.Seed)
	}
	if c.Loading() || d.behind() {
		record = d.loaded
	}
	record.CodeRecord(c)
	var stop montecarlo.StopReason // empty unless the search is finished
	if d.phase == phaseDone {
		stop = d.Stop
	}
	if c.Text((*string)(&stop)); stop == "" {
		d.Journal.Code(c)
		if d.caller != nil {
			d.caller.codeTrials(c)
		}
	}
	switch {
	case !c.Loading() || !c.Check(true, ""):
	case stop != "" || c.Revision() < minimizeFormat.Revision:
		d.goOnFromRecord(c, stop)
	default:
		if err := c.Format().Decode(d.Journal.Snapshot, d.codeSnapshot); err != nil {
			c.Check(false, "in the snapshot: "+err.Error())
		}
	}
}

// goOnFromRecord gives the loaded record to a new solver, or if there is a
// reason for stopping makes it the result.
func (d *driver) goOnFromRecord(c *checkpoint.Codec, stop montecarlo.StopReason) {
	d.TakeRecord(d.loaded)
	if d.Journal.Clear(); stop != "" {
		d.Stop, d.phase = stop, phaseDone
		return
	}
	if d.Evals > 0 {
		d.StartFromRecord()
		d.phase = phaseMethod
	}
	err := d.newSolver()
	if err == nil {
		err = d.Journal.TakeSnapshot()
	}
	c.Check(err == nil, fmt.Sprint(err))
}

// checkResumed returns an error if the search has more to do and cannot save it,
// or if its function is not the one that the checkpoint was written with.
func (d *driver) checkResumed() error {
	if d.loaded == nil || d.phase == phaseDone {
		return nil
	}
	if err := d.Journal.File.Writable(); err != nil || d.caller != nil {
		return err
	}
	now, change := d.loaded.Compare()
	if change == search.Unchanged {
		return nil
	}
	d.drift = fmt.Sprintf("it was %v at %s and is now %v", d.loaded.Value(), showPoint(d.loaded.Point, 7), now)
	if change == search.Drifted {
		return nil
	}
	return fmt.Errorf("checkpoint %s: %w: the function has changed: %s; remove the file to start afresh", d.opt.Checkpoint.Path, montecarlo.ErrInvalid, d.drift)
}
