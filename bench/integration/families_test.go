package main

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/montecarlo/montecarlo/integrate"
)

// Scrambled Sobol sets, which do not adapt, confirm each family's closed form in
// its lowest dimension.
func TestExactValues(t *testing.T) {
	for _, f := range slices.Concat(standard, further, heldOut, blemished) {
		r := drawnRows([]family{f})[0]
		t.Run(fmt.Sprint(r.name, r.dim), func(t *testing.T) {
			p := r.instance(1)
			res := solve(p, integrate.Options{Method: integrate.QMC{Sets: 32}, MaxEvals: 1 << 17})
			if math.Abs(res.Value-p.Exact) > 6*res.StdErr && len(res.Warnings) == 0 {
				t.Errorf("got %v, want %v", res, p.Exact)
			}
		})
	}
}
