// Evidence asks whether noisy data hold one sinusoid or two.
//
// It makes two series, one of each kind, and compares the evidence of both models
// on each. A second sinusoid always fits better, but the evidence charges for its
// three parameters, so it is preferred only where it is real. Where it is not, its
// frequency has many small modes, and the run may warn that they are hard to cover.
package main

import (
	"context"
	"fmt"
	"log"
	"math"
	"slices"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/rng"
	"github.com/montecarlo/montecarlo/sample"
	"github.com/montecarlo/montecarlo/smc"
)

const noise = 0.5 // the standard deviation of a measurement

// signal is a sum of sinusoids, each given by its amplitude, frequency and phase.
func signal(params []float64, t float64) (y float64) {
	for p := params; len(p) > 0; p = p[3:] {
		y += p[0] * math.Sin(2*math.Pi*p[1]*t+p[2])
	}
	return y
}

// A series is measurements at irregular times.
type series struct{ times, values []float64 }

func observe(r *rng.Rand, truth []float64) (s series) {
	for range 40 {
		t := 20*r.Float64() - 10
		s.times, s.values = append(s.times, t), append(s.values, signal(truth, t)+noise*r.NormFloat64())
	}
	return s
}

// logLike keeps the normal's constant factor, which is part of the evidence.
func (s series) logLike(params []float64) float64 {
	sum := -float64(len(s.times)) * math.Log(noise*math.Sqrt(2*math.Pi))
	for i, t := range s.times {
		z := (s.values[i] - signal(params, t)) / noise
		sum -= z * z / 2
	}
	return sum
}

// ordered is a prior for two sinusoids that lists the slower one first.
//
// Without an order, each mode of the posterior has a copy with the two exchanged,
// and a run that misses the copy gives half the evidence.
type ordered struct{ montecarlo.Distribution }

func (o ordered) Sample(r *rng.Rand, x []float64) {
	if o.Distribution.Sample(r, x); x[1] > x[4] {
		copy(x, slices.Concat(x[3:], x[:3]))
	}
}

// LogProb doubles the density, since it is left with half the space.
func (o ordered) LogProb(x []float64) float64 {
	if x[1] > x[4] {
		return math.Inf(-1)
	}
	return math.Ln2 + o.Distribution.LogProb(x)
}

// fit returns the evidence for, and the posterior of, a model with count sinusoids.
func fit(s series, count int) (*smc.Result, error) {
	opt := smc.Options{Workers: montecarlo.AllCores}
	var marginals []sample.Continuous
	for k := range count {
		for _, limits := range [][2]float64{{0, 3}, {0.05, 1}, {0, 2 * math.Pi}} {
			uniform, err := sample.NewUniform(limits[0], limits[1])
			if err != nil {
				return nil, err
			}
			marginals = append(marginals, uniform)
		}
		opt.Periodic = append(opt.Periodic, 3*k+2)
	}
	prior, err := sample.NewIndependent(marginals...)
	if err != nil {
		return nil, err
	}
	if count == 2 {
		return smc.Run(context.Background(), s.logLike, ordered{prior}, opt)
	}
	return smc.Run(context.Background(), s.logLike, prior, opt)
}

func main() {
	r := rng.New(1)
	for _, truth := range [][]float64{{1.5, 0.23, 0.1}, {1.5, 0.23, 0.1, 0.8, 0.61, 4}} {
		data := observe(r, truth)
		fmt.Printf("Data from %d sinusoid(s):\n", len(truth)/3)
		var results [2]*smc.Result
		for k := range results {
			res, err := fit(data, k+1)
			if err != nil {
				log.Fatal(err)
			}
			if results[k] = res; len(res.Warnings) > 0 {
				fmt.Println(res.Warnings)
			}
			fmt.Printf("  log evidence for %d: %v\n", k+1, res.LogEvidence)
		}
		odds := results[1].LogEvidence.Value - results[0].LogEvidence.Value
		fmt.Printf("  probability of two, at even prior odds: %.3f\n", 1/(1+math.Exp(-odds)))

		// Other frequencies may fit by chance, so read the heaviest mode.
		winner := results[0]
		if odds > 0 {
			winner = results[1]
		}
		mode := winner.Modes[0]
		for j := 1; j < len(mode.Mean); j += 3 {
			fmt.Printf("  frequency %.3f ± %.3f, in a mode of weight %.2f\n", mode.Mean[j], mode.StdDev[j], mode.Weight.Value)
		}
	}
}
