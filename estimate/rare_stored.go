package estimate

import (
	"github.com/montecarlo/montecarlo/estimate/internal/form"
	"github.com/montecarlo/montecarlo/estimate/internal/subset"
	"github.com/montecarlo/montecarlo/internal/checkpoint"
)

// code stores a finished search as plain data. The working state of one that is under
// way is kept apart, so that a later algorithm can skip it.
func (s *search) code(c *checkpoint.Codec, left int64) bool {
	done := s.stage == finished
	if c.Bool(&done); done {
		s.close()
		s.stage = finished
		s.findings.code(c, s.dim)
		_, hasScores := s.space.(subset.Scores)
		c.Check(s.mixture == nil || hasScores && left >= replicates, "the mixture does not fit the job")
		return true
	}
	var state []byte
	if !c.Loading() {
		state, _ = checkpoint.Encode(s.codeStages) // only a marshaler can fail, and there is none
	}
	switch c.Bytes(&state); {
	case !c.Loading() || !c.Check(true, ""):
	case c.Revision() < pilotRevision:
		s.start(left)
		return false
	default:
		if err := c.Format().Decode(state, s.codeStages); err != nil {
			c.Check(false, err.Error())
		}
	}
	return true
}

func (s *search) codeStages(c *checkpoint.Codec) {
	if c.Loading() {
		s.close()
	}
	st := int(s.stage)
	c.Int(&st, int(training), int(simulating))
	c.Int64(&s.left)
	c.Bool(&s.cutShort)
	first := training
	if s.stage = stage(st); s.stage == simulating {
		first = simulating
	}
	_, hasScores := s.space.(subset.Scores)
	for st := first; st <= s.stage; st++ {
		c.Int64(&s.budgets[st])
		most := min(allowances[st].most+allowances[st].perInput*float64(s.dim), float64(s.opt.MaxEvals))
		if !c.Check(0 <= min(s.left, s.budgets[st]) && s.left <= s.opt.MaxEvals && float64(s.budgets[st]) <= most && (hasScores || st == simulating),
			"a stage does not fit the job") {
			return
		}
		if c.Loading() {
			s.askers[st] = s.newAsker(st)
		}
		s.askers[st].Code(c)
	}
	if simulation, ok := s.askers[s.stage].(*subset.Simulation); ok {
		s.subset = simulation.Result()
	}
}

func (f *findings) code(c *checkpoint.Codec, dim int) {
	sampled := f.mixture != nil
	if c.Bool(&sampled); sampled {
		if c.Loading() {
			f.mixture = new(form.Mixture)
		}
		f.mixture.Code(c, dim)
	}
	c.Estimate(&f.subset.Estimate)
	for _, p := range []*float64{&f.subset.Ancestors, &f.subset.Bound, &f.rough} {
		c.Float(p)
	}
	c.Bool(&f.cutShort)
	checkpoint.Slice(c, &f.regions, func(r *Region) {
		c.Float(&r.Share)
		checkpoint.Slice(c, &r.Point, c.Float)
	})
}
