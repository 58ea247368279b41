package main

import (
	"hash/fnv"
	"math"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/rng"
)

// A suite is one job's random problems with known answers.
type suite struct {
	job      string
	defaults []string // methods that a user gets without asking
	named    []string // the other methods
	families []string
	// solve draws a problem of the trial's family, and judges the method on it.
	solve func(t trial) outcome
}

// suites is filled by each job's file.
var suites []suite

// A trial is one run of one method.
type trial struct {
	method, family string
	tolerance      bool      // stop on a tolerance, not on a fixed budget
	rand           *rng.Rand // draws the problem, which is the same for every method
	seed           uint64    // for the job
}

// trial returns run i of a method. Runs take the families in turn, first with a
// budget and then with a tolerance.
func (s suite) trial(method string, seed uint64, i int) trial {
	n := len(s.families)
	t := trial{method: method, family: s.families[i%n], tolerance: i/n%2 == 1, rand: new(rng.Rand)}
	name := fnv.New64a() // so that a new family leaves the others' problems alone
	_, _ = name.Write([]byte(t.family))
	t.rand.SeedStream(seed^name.Sum64(), uint64(i/n))
	t.seed = t.rand.Uint64()
	return t
}

// An outcome is the judgement of one run.
type outcome struct {
	wrong    bool
	warnings montecarlo.Warnings
	err      error // the job refused an ordinary problem
	// untouched is set if the answer hangs on a feature that no point came near,
	// which no method can know of. It must be established from the points.
	untouched bool
	skipped   bool   // the method does not apply to the problem
	detail    string // the problem and the answer, for -v
}

// silentErrors is how many standard errors off an estimate is wrong.
const silentErrors = 5

// judge compares an estimate with the exact value, allowing for rounding.
func judge(e montecarlo.Estimate, exact float64, warnings montecarlo.Warnings, err error) outcome {
	right := math.Abs(e.Value-exact) <= silentErrors*e.StdErr+1e-13*math.Abs(exact)
	return outcome{wrong: !right, warnings: warnings, err: err}
}

// counts sorts runs by their outcome.
type counts struct{ right, rightWarned, wrongWarned, silent, untouched, refused int }

// add counts a run, and returns its class unless it was plainly right.
func (c *counts) add(o outcome) (class string) {
	switch warned := len(o.warnings) > 0; {
	case o.skipped:
	case o.err != nil:
		c.refused, class = c.refused+1, "refused"
	case !o.wrong && !warned:
		c.right++
	case !o.wrong:
		c.rightWarned, class = c.rightWarned+1, "right, warned"
	case warned:
		c.wrongWarned, class = c.wrongWarned+1, "wrong, warned"
	case o.untouched:
		c.untouched, class = c.untouched+1, "untouched"
	default:
		c.silent, class = c.silent+1, "silently wrong"
	}
	return class
}

func (c counts) runs() int {
	return c.right + c.rightWarned + c.wrongWarned + c.silent + c.untouched + c.refused
}
