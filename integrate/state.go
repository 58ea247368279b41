package integrate

import (
	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/integrate/internal/domain"
	"github.com/montecarlo/montecarlo/integrate/internal/rule"
	"github.com/montecarlo/montecarlo/integrate/internal/scan"
	"github.com/montecarlo/montecarlo/internal/checkpoint"
)

// The formats of what is stored. Raise runFormat's Revision with any change to the
// points that training evaluates, since a tape is only good for the same points.
// Everything else is plain data, which no revision affects.
var (
	runFormat   = checkpoint.Format{Kind: "integrate.Run", Layout: 2, Revision: 2}
	mapFormat   = checkpoint.Format{Kind: "integrate.Map", Layout: 2, Revision: 1}
	planFormat  = checkpoint.Format{Kind: "integrate.Plan", Layout: 2, Revision: 1}
	shardFormat = checkpoint.Format{Kind: "integrate.Shard", Layout: 2}
)

func init() {
	checkpoint.RegisterName[Auto]("integrate.Auto")
	checkpoint.RegisterName[HighOrder]("integrate.HighOrder")
	checkpoint.RegisterName[Importance]("integrate.Importance")
	checkpoint.RegisterName[Miser]("integrate.Miser")
	checkpoint.RegisterName[Plain](plainName)
	checkpoint.RegisterName[QMC]("integrate.QMC")
	checkpoint.RegisterName[Stratified]("integrate.Stratified")
	checkpoint.RegisterName[Transport]("integrate.Transport")
	checkpoint.RegisterName[Vegas]("integrate.Vegas")
	checkpoint.RegisterName[signature]("integrate.signature")
}

const plainName = "integrate.Plain"

// state is all that a job needs in order to go on.
type state struct {
	earlier     count  // points before the present tape and total
	stages      int64  // stages begun, which numbers the next one's seed
	budget      int64  // of the present attempt
	preliminary bool   // another attempt follows it, whatever its error
	backup      backup // stands in until the total gives an estimate
	history     []Snapshot
	rounds      []Iteration // of training, once it is over

	trained bool
	tape    tape // until trained

	rule         rule.Rule // once trained
	findings     scan.Findings
	logScale     logScale
	stage        stage
	next         int64 // the first block that is not merged
	shard, total tally
	tails        tails
	finished     bool
}

// A backup is the result of the last attempt, or else an estimate from training.
type backup struct {
	summary
	warnings montecarlo.Warnings
}

func (b *backup) code(c *checkpoint.Codec, components int) {
	b.summary.code(c, components)
	if c.Layout() >= 2 {
		checkpoint.Slice(c, (*[]montecarlo.Warning)(&b.warnings), func(w *montecarlo.Warning) {
			c.Text((*string)(&w.Kind))
			c.Text(&w.Detail)
		})
	} else if len(b.parts) > 0 {
		b.warnings = montecarlo.Warnings{unfinished}
	}
}

// A count is of points and of evaluations; a draw outside the box is not evaluated.
type count struct{ points, evals int64 }

func (n *count) code(c *checkpoint.Codec, most int64) {
	c.Int64(&n.points)
	c.Int64(&n.evals)
	c.Check(0 <= n.evals && n.evals <= n.points && n.points <= most, "a count is impossible")
}

func (j *job) clearTallies() {
	j.shard.reset(j.width)
	j.total.reset(j.width)
	j.tails = make(tails, j.width)
}

// adopt fills in the options that were left unset with those that a file was saved
// with, so that a default which has changed since does not orphan it.
func (o Options) adopt(file *checkpoint.File) Options {
	checkpoint.Adopt(file, "MaxEvals", &o.MaxEvals)
	checkpoint.Adopt(file, "MinEvals", &o.MinEvals)
	_, saved := file.Saved()
	switch m := o.Method.(type) {
	case nil, Auto, *Auto:
		if saved["Method"] == plainName && saved["Distribution"] != "" {
			o.Method = Plain{} // a default of Expect
		}
	case interface{ adopt(*checkpoint.File) Method }:
		o.Method = m.adopt(file)
	}
	return o
}

// load resumes from the job's checkpoint, if it has one.
func (j *job) load() error {
	if j.file == nil {
		return nil
	}
	if err := j.file.Load(j.settings(), j.code); err != nil || j.finished {
		return err
	}
	if saved, _ := j.file.Saved(); !j.trained && saved.Revision != runFormat.Revision {
		j.abandonTape()
	}
	return j.file.Writable()
}

// abandonTape starts training afresh, on what an older algorithm's left of the
// budget. The backup and the history stand.
func (j *job) abandonTape() {
	points := int64(len(j.tape.values) / j.width)
	if points == 0 {
		return
	}
	j.earlier.points += points
	j.earlier.evals += j.tape.evals
	j.stages += points // past every seed that it used
	j.tape, j.budget = tape{}, min(j.budget, j.unspent())
}

func (j *job) settings() checkpoint.Settings {
	s := checkpoint.Settings{}
	s.Add("Method", j.opt.Method)
	s.Add("MaxEvals", j.opt.MaxEvals)
	s.Add("MinEvals", j.opt.MinEvals)
	s.Add("RelTol", j.opt.RelTol)
	s.Add("AbsTol", j.opt.AbsTol)
	s.Add("Seed", j.opt.Seed)
	s.Add("Box", j.domain.Box)
	s.Add("Dim", j.dim)
	s.Add("Integrand", j.f.signature)
	if j.f.logarithm {
		s.Add("Logarithm", true)
	}
	if j.f.inputs != nil {
		s.Add("Distribution", j.f.inputs)
	}
	if j.mean != nil {
		s.Add("Distribution", j.mean.sampler)
		s.Add("Normalised", !j.mean.selfNormalised())
	}
	return s
}

func (j *job) code(c *checkpoint.Codec) {
	j.earlier.code(c, j.opt.MaxEvals)
	c.Int64(&j.stages)
	c.Int64(&j.budget)
	j.backup.code(c, j.f.Outs-len(j.f.Known))
	j.codeHistory(c)
	if c.Layout() >= 2 {
		c.Bool(&j.preliminary)
	} else {
		j.preliminary = false
	}
	c.Check(j.least <= j.budget && j.budget <= j.opt.MaxEvals, "the budget is impossible")
	if c.Bool(&j.trained); !j.trained {
		c.Check(j.budget <= j.unspent(), "the budget is impossible")
		j.tape.code(c, j.width, j.budget-j.least)
		return
	}
	j.codeDesign(c)
	c.Int64(&j.next)
	c.Check(0 <= j.next && j.next <= j.stage.blocks(), "the next block is impossible")
	j.shard.code(c)
	j.total.code(c)
	j.tails.code(c)
	c.Bool(&j.finished)
}

func (j *job) codeHistory(c *checkpoint.Codec) {
	checkpoint.Slice(c, &j.history, func(s *Snapshot) {
		c.Estimate(&s.Estimate)
		c.Int64(&s.Evals)
	})
}

// codeDesign moves the outcome of training.
func (j *job) codeDesign(c *checkpoint.Codec) {
	codeIterations(c, &j.rounds)
	if c.Layout() >= 2 {
		domain.CodeChanges(c, &j.domain)
		j.findings.Code(c, j.width)
		j.logScale.code(c)
	}
	j.rule.Code(c, j.dim, j.f.Outs)
	j.stage.code(c)
	r, s := &j.rule, &j.stage
	c.Check(s.size*s.sets <= j.opt.MaxEvals, "the stage exceeds the budget")
	c.Check(s.size == r.Size || r.Layout.Pooled() && (s.size%2 == 0 || !r.Layout.InPairs()), "the stage does not fit its rule")
	c.Check((r.Layout == rule.Drawn) == (j.mean != nil || j.proposal() != nil), "the rule does not fit the method")
}
