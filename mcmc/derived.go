package mcmc

import (
	"slices"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/internal/run"
)

// A deriver is a target whose result holds functions of its draws, as that of package
// model does. Unlike a Transform after the run, they count against MaxStored before it,
// and are computed by the workers, which stop when it is cancelled.
type deriver interface {
	// Derived returns the arguments of Result.Transform.
	Derived() (names []string, f func(dst, x []float64))
}

func derivedOf(t montecarlo.Target) (tr transform) {
	if d, ok := t.(deriver); ok {
		tr.names, tr.f = d.Derived()
	}
	return tr
}

// derivedDraws holds a deriver's values for the first draws of a chain. No file holds them.
type derivedDraws struct {
	columns [][]float64 // of the first walker, then of the next
	draws   int
	x, dst  []float64
}

// derive catches up with the chain's draws, unless w is halted.
func (c *chain) derive(w *run.Worker) {
	d, tr := &c.derived, c.setup.derived
	if tr.f == nil {
		return
	}
	for n := c.setup.drawsAfter(c.steps); d.draws < n && !w.Halted(); d.draws++ {
		for k := range c.walkers {
			for i, column := range c.columnsOf(k)[:len(d.x)] {
				d.x[i] = column[d.draws]
			}
			if tr.f(d.dst, d.x); w.Halted() {
				return
			}
			for i, v := range d.dst {
				d.columns[k*len(d.dst)+i][d.draws] = v
			}
		}
	}
}

// finalResult is result, with a deriver's values in place of the parameters. After a
// cancellation it ends at the last draw that has them.
func (j *job) finalResult(stop montecarlo.StopReason) *Result {
	names, draws := j.setup.derived.names, j.goal
	if len(names) == 0 {
		return j.result(stop, draws)
	}
	for _, c := range j.chains {
		draws = min(draws, c.derived.draws)
	}
	source := j.result(stop, draws)
	info, chains, k := source.info, slices.Clone(source.chains), 0
	for _, c := range j.chains {
		for params := range slices.Chunk(c.derived.columns, len(names)) {
			chains[k].params = firstDraws(params, draws)
			k++
		}
	}
	info.names, info.bounds = names, nil
	r := newResult(info, chains, source.Evals, stop)
	r.source = source
	return r
}
