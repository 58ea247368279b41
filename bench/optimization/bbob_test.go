package main

import (
	"math"
	"testing"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/rng"
)

func TestEachBBOBFunctionIsLeastAtItsOptimum(t *testing.T) {
	for n := 1; n <= bbobFunctions; n++ {
		for _, dim := range []int{2, 5, 20} {
			r := rng.NewStream(1, uint64(n))
			p := newInstance(r, dim)
			f := p.bbob(n)
			if y := f(p.best); math.Abs(y) > 1e-10 || !montecarlo.Cube(dim, -5, 5).Contains(p.best) {
				t.Errorf("f%d is %v at its optimum %v", n, y, p.best)
			}
			x := make([]float64, dim)
			for range 100 {
				for i := range x {
					x[i] = 10*r.Float64() - 5
				}
				if y := f(x); !(y > 0) {
					t.Fatalf("f%d is %v at %v", n, y, x)
				}
			}
		}
	}
}
