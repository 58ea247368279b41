package estimate

import "github.com/montecarlo/montecarlo/internal/checkpoint"

// jobFormat returns the format of a job's checkpoint. Layout 2 added the floor
// under a tolerance.
//
// A file counts blocks, so a job's schedule is part of its layout. How a trial
// uses its random numbers is not: the trials of any revision are as good as
// those of any other. The revision concerns only the working state of a pilot.
func jobFormat(name string) checkpoint.Format {
	return checkpoint.Format{Kind: "estimate." + name, Layout: 2, Revision: pilotRevision}
}

// pilotRevision rises when a pilot would no longer go on from its state as it did.
const pilotRevision = 2

var (
	momentsFormat = checkpoint.Format{Kind: "estimate.Moments", Layout: 1}
	// Shards name their plan by the hash of its bytes, which hold these numbers.
	planFormat  = checkpoint.Format{Kind: "estimate.Plan", Layout: 1, Revision: 1}
	shardFormat = checkpoint.Format{Kind: "estimate.Shard", Layout: 1}
)

func init() {
	checkpoint.RegisterName[Auto]("estimate.Auto")
	checkpoint.RegisterName[Block]("estimate.Block")
	checkpoint.RegisterName[Stationary]("estimate.Stationary")
	checkpoint.RegisterName[Smoothed]("estimate.Smoothed")
}

func (j *job) code(c *checkpoint.Codec) {
	if j.pilot != nil && !j.codePilot(c) {
		return
	}
	c.Int64(&j.next)
	if !c.Check(0 <= j.next && j.next <= j.schedule.blocks(), "there is no such block") {
		return
	}
	t := j.total
	t.code(c, j.shape)
	j.shard.Code(c)
	trials := j.schedule.start(j.next)
	lead := min(trials, j.schedule.lead)
	if !c.Check(t.evals == j.cost*trials &&
		(j.shape.dim == 0 || t.joint.Count()+j.shard.Count() == trials) &&
		(!j.shape.top || t.given == trials) &&
		int64(len(t.lead)) == lead && int64(len(t.kept)) == int64(j.keep)*(trials-lead),
		"the counts do not match the blocks done") {
		return
	}
	if c.Layout() >= 2 {
		c.Int64(&j.floor)
	} else if j.opt.hasTolerance() && j.next == j.schedule.roundEnd(j.next) && j.precise(j.soFar()) {
		j.floor = 0 // it finished before there was a floor, and stays finished
	}
}
