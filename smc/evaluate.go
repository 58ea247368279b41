package smc

import (
	"math"

	"github.com/montecarlo/montecarlo/internal/check"
	"github.com/montecarlo/montecarlo/internal/run"
)

// A batch is the points that the trainer asked for, cut into blocks.
type batch struct {
	run.Blocks[batchPart]
	y         []float64 // row-major coordinates
	size      int       // of a block
	gradients bool
}

type batchPart struct {
	values, gradients []float64
	calls             int
}

// evaluate completes j.values, and j.gradients if asked, for the coordinates y.
func (j *job) evaluate(y []float64, gradients bool) error {
	b, n := &j.batch, len(y)/j.dim
	// Even a small batch is shared among the workers.
	b.y, b.size, b.gradients = y, min(max(n/64, 1), 32), gradients
	if done := len(j.values); done > n || done%b.size != 0 && done != n || gradients && len(j.gradients) != done*j.dim {
		return pkg.Invalid("the checkpoint's batch does not fit this job: was it saved with another prior?")
	}
	if b.Do == nil {
		b.Do = j.evaluateBlock
		b.Merge = func(_ int64, p *batchPart) error {
			j.values, j.gradients = append(j.values, p.values...), append(j.gradients, p.gradients...)
			return j.merged(p.calls)
		}
	}
	err := b.Run(j.pool, int64((len(j.values)+b.size-1)/b.size), int64((n+b.size-1)/b.size))
	if err != nil {
		for _, p := range b.Unmerged {
			j.unmerged += int64(p.calls)
		}
	}
	return err
}

func (j *job) evaluateBlock(w *run.Worker, k int64, p *batchPart) error {
	b, own := &j.batch, j.worker(w)
	p.values, p.gradients, p.calls = p.values[:0], p.gradients[:0], 0
	for i := int(k) * b.size; i < min(int(k+1)*b.size, len(b.y)/j.dim) && !w.Halted(); i++ {
		y := b.y[i*j.dim:]
		j.chart.toParameters(own.x, y)
		var gradient []float64
		if b.gradients {
			p.gradients = append(p.gradients, make([]float64, j.dim)...)
			end := len(p.gradients)
			gradient = p.gradients[end-j.dim : end : end]
		}
		p.calls++
		value, err := j.call(w, gradient, own.x)
		if err != nil {
			return err
		}
		if p.values = append(p.values, value); b.gradients {
			j.chart.chain(gradient, y)
		}
	}
	return nil
}

// call returns the log likelihood at x, and sets its gradient unless that is nil.
// Neither means anything if w is then halted.
func (j *job) call(w *run.Worker, gradient, x []float64) (float64, error) {
	var value float64
	name := j.name
	if gradient == nil {
		value = j.logLike(x)
	} else {
		value, name = j.opt.Gradient(gradient, x), "Gradient"
	}
	switch {
	case math.IsInf(value, -1) || check.Finite(value) && check.AllFinite(gradient) || w.Halted():
		return value, nil
	case check.Finite(value):
		return 0, pkg.NotFinite("Gradient gave %v at %v", gradient, x)
	}
	return 0, pkg.NotFinite("%s is %v at %v; where the likelihood is zero, return -Inf", name, value, x)
}
