package integrate

import (
	"github.com/montecarlo/montecarlo/integrate/internal/rule"
	"github.com/montecarlo/montecarlo/internal/checkpoint"
)

var (
	runFormat   = checkpoint.Format{Kind: "integrate.Run", Layout: 1, Revision: 1}
	mapFormat   = checkpoint.Format{Kind: mapKind, Layout: 1, Revision: 1}
	planFormat  = checkpoint.Format{Kind: planKind, Layout: 1, Revision: 1}
	shardFormat = checkpoint.Format{Kind: shardKind, Layout: 1}
)

// state is all that a job needs in order to go on.
type state struct {
	earlier count   // points before the present tape and total
	stages  int64   // stages begun, which numbers the next one's seed
	budget  int64   // of the present attempt
	backup  summary // stands in until the total gives an estimate
	history []Snapshot
	rounds  []Iteration // of training, once it is over

	trained bool
	tape    tape // until trained

	rule         rule.Rule // once trained
	stage        stage
	next         int64 // the first block that is not merged
	shard, total tally
	tails        tails
	finished     bool
}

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

func (j *job) settings() checkpoint.Settings {
	s := checkpoint.Settings{}
	s.Add("Method", j.opt.Method)
	s.Add("MaxEvals", j.opt.MaxEvals)
	s.Add("RelTol", j.opt.RelTol)
	s.Add("AbsTol", j.opt.AbsTol)
	s.Add("Seed", j.opt.Seed)
	s.Add("Box", j.box)
	s.Add("Dim", j.dim)
	s.Add("Integrand", j.f.signature)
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
	checkpoint.Slice(c, &j.history, func(s *Snapshot) {
		codeEstimate(c, &s.Estimate)
		c.Int64(&s.Evals)
	})
	if c.Bool(&j.trained); !j.trained {
		c.Check(j.least <= j.budget && j.budget <= j.unspent(), "the budget is impossible")
		j.tape.code(c, j.width, j.budget)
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

// codeDesign moves the outcome of training.
func (j *job) codeDesign(c *checkpoint.Codec) {
	codeIterations(c, &j.rounds)
	j.rule.Code(c, j.dim, j.f.Outs)
	j.stage.code(c)
	r, s := &j.rule, &j.stage
	c.Check(s.size*s.sets <= j.opt.MaxEvals, "the stage exceeds the budget")
	c.Check(s.size == r.Size || r.Layout.Pooled() && (s.size%2 == 0 || !r.Layout.InPairs()), "the stage does not fit its rule")
	c.Check((r.Layout == rule.Drawn) == (j.mean != nil || j.proposal() != nil), "the rule does not fit the method")
}
