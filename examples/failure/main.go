// Failure finds the chance that a steel cantilever fails, which is too small to count by
// plain simulation, and the ways in which it does: by yielding, or by bending too far.
package main

import (
	"context"
	"errors"
	"fmt"
	"log"
	"math"

	"github.com/montecarlo/montecarlo/estimate"
	"github.com/montecarlo/montecarlo/sample"
)

// The beam is made up. Lengths are in millimetres, forces in newtons, and stresses in
// megapascals.
const length, width, mostDeflection = 2000, 60, 17

// The inputs, in order.
const (
	load = iota
	strength
	stiffness
	depth
)

func spareStrength(x []float64) float64 {
	return x[strength] - 6*x[load]*length/(width*x[depth]*x[depth])
}

func spareDeflection(x []float64) float64 {
	slenderness := length / x[depth]
	return mostDeflection - 4*x[load]*slenderness*slenderness*slenderness/(x[stiffness]*width)
}

// margin is negative if the beam fails in either way. The two need not share their units.
func margin(x []float64) float64 { return min(spareStrength(x), spareDeflection(x)) }

func beam() (sample.Independent, error) {
	var laws [4]sample.Continuous
	var errs [4]error
	laws[load], errs[load] = sample.NewGumbel(4000, 350)
	laws[strength], errs[strength] = sample.NewWeibull(14, 300)
	laws[stiffness], errs[stiffness] = sample.NewLogNormal(math.Log(205_000), 0.04)
	laws[depth], errs[depth] = sample.NewNormal(120, 1)
	if err := errors.Join(errs[:]...); err != nil {
		return sample.Independent{}, err
	}
	return sample.NewIndependent(laws[:]...)
}

func main() {
	inputs, err := beam()
	if err != nil {
		log.Fatal(err)
	}
	res, err := estimate.Rare(context.Background(), margin, inputs, estimate.Options{MaxEvals: 30_000})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("chance of failure: %v, from %d calls\n", res, res.Evals)
	for _, region := range res.Regions {
		x, way := region.Point, "bends too far"
		if spareStrength(x)/x[strength] < spareDeflection(x)/mostDeflection {
			way = "yields"
		}
		fmt.Printf("%3.0f%% %-13s  most likely under %.1f kN, with a strength of %.0f MPa\n", 100*region.Share, way, x[load]/1000, x[strength])
	}
}
