// Package traintest lets tests train on a function without a driver.
package traintest

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/montecarlo/montecarlo/integrate/internal/rule"
	"github.com/montecarlo/montecarlo/integrate/internal/train"
	"github.com/montecarlo/montecarlo/internal/check"
	"github.com/montecarlo/montecarlo/internal/moments"
	"github.com/montecarlo/montecarlo/rng"
)

// New returns a trainer for f on the unit cube.
func New(f func(x []float64) float64, dim int, budget int64, seed uint64) *train.Trainer {
	return &train.Trainer{Evaluator: &direct{f: f, dim: dim, random: rng.New(seed)}, Dim: dim, Width: 1, Budget: budget}
}

// Means returns the estimates of so many sets of r, and their scatter.
func Means(t *train.Trainer, r *rule.Rule, sets int) *moments.Moments {
	var means moments.Moments
	for range sets {
		p, _ := t.Probe(r) // only a sequence that does not exist has an error
		means.Add(p.Moments().Component(0).Mean())
	}
	return &means
}

type direct struct {
	f      func(x []float64) float64
	dim    int
	random *rng.Rand
	used   int64
}

func (d *direct) Probe(r *rule.Rule) (train.Probe, error) {
	n, seed := int(r.Size), d.Seed()
	u, x, weights := make([]float64, n*d.dim), make([]float64, n*d.dim), make([]float64, n)
	var s rule.Scratch
	if err := r.Points(&s, rng.New(seed), rule.Position{Seed: seed}, x, weights, u); err != nil {
		return train.Probe{}, err
	}
	values, err := d.Evaluate(x)
	floats.Mul(values, weights)
	r.Finish(&s, values, 1)
	return train.Probe{U: u, Values: values, Width: 1}, err
}

func (d *direct) Evaluate(u []float64) (values []float64, _ error) {
	for x := range slices.Chunk(u, d.dim) {
		values = append(values, d.f(x))
	}
	d.used += int64(len(values))
	return values, nil
}

func (d *direct) Try(u []float64) ([]float64, error) {
	values, err := d.Evaluate(u)
	for i, v := range values {
		if !check.Finite(v) {
			values[i], err = 0, train.ErrBreakdown
		}
	}
	return values, err
}

func (d *direct) Spacing(_ int, _, upper float64) float64 { return max(0x1p-62, upper*0x1p-52) }

func (d *direct) Seed() uint64 { return d.random.Uint64() }
func (d *direct) Used() int64  { return d.used }
