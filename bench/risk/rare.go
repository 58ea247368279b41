package main

import (
	"context"
	"fmt"
	"math"
	"os"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/estimate"
	"github.com/montecarlo/montecarlo/rng"
)

// A failure is a margin, its inputs, and the exact chance that it is negative.
type failure struct {
	inputs montecarlo.Sampler
	margin func([]float64) float64
	chance float64
	detail string
}

// A family draws problems.
type family struct {
	name string
	draw func(r *rng.Rand) failure
}

func fixed(name string, dim int, chance float64, margin func([]float64) float64) family {
	return family{name, func(*rng.Rand) failure { return failure{normals(dim), margin, chance, ""} }}
}

// rare runs five problems with standard normal inputs. The first three are after
// OpenTURNS' otbenchmark, and the chances are by quadrature.
func rare() {
	rareTable(100, []family{
		fixed("Four branches", 2, 3.629936e-7, func(x []float64) float64 {
			u, v := (x[0]+x[1])/math.Sqrt2, x[0]-x[1]
			return min(5+0.1*v*v-math.Abs(u), 5.5*math.Sqrt2-math.Abs(v))
		}),
		fixed("abs(x₁x₂) > 12.5", 2, 8.035086e-7, func(x []float64) float64 { return 12.5 - math.Abs(x[0]*x[1]) }),
		fixed("x₁ > 4 or x₂ > 5", 2, 3.195788e-5, func(x []float64) float64 { return min(4-x[0], 5-x[1]) }),
		fixed("abs(Σx)/√10 > 5", 10, 5.733031e-7, func(x []float64) float64 { return 5 - math.Abs(floats.Sum(x))/math.Sqrt(10) }),
		fixed("Σx/10 > 6", 100, 9.865876e-10, func(x []float64) float64 { return 6 - floats.Sum(x)/10 }),
	})
}

// onlyDensity hides a distribution's quantiles. Rare would not trust an embedded LogProb.
type onlyDensity struct{ law montecarlo.Distribution }

func (d onlyDensity) Dim() int                          { return d.law.Dim() }
func (d onlyDensity) Sample(r *rng.Rand, dst []float64) { d.law.Sample(r, dst) }
func (d onlyDensity) LogProb(x []float64) float64       { return d.law.LogProb(x) }

func margins() { rareTable(50, families) }

func rareTable(usual int, families []family) {
	fmt.Println("| Fails when | Relative RMS error | Median error | Covers | Warns | Silently wrong | By subset simulation |\n|---|--:|--:|--:|--:|--:|--:|")
	for k, f := range families {
		if !chosen(f.name) {
			continue
		}
		var s score
		var errors []float64
		fallbacks := 0
		for seed := range seeds(usual) {
			seed += uint64(k) << 24 // families that shared their scrambles would share their luck
			p := f.draw(rng.NewStream(seed, 1<<40))
			inputs := p.inputs
			if law, ok := inputs.(montecarlo.Distribution); ok && *hide == "quantile" {
				inputs = onlyDensity{law}
			} else if *hide != "" {
				inputs = struct{ montecarlo.Sampler }{inputs}
			}
			r := must(estimate.Rare(context.Background(), p.margin, inputs, estimate.Options{MaxEvals: *calls, Seed: seed}))
			s.add(r.Estimate, p.chance, p.chance, r.Warnings)
			errors = append(errors, math.Abs(r.Value/p.chance-1))
			if r.Subset {
				fallbacks++
			}
			if *verbose {
				fmt.Fprintf(os.Stderr, "run %d, d = %d, chance %.1e %s: ratio %.4f ± %.4f, z = %.1f, %d regions, subset %t, %d warnings\n", uint32(seed), inputs.Dim(),
					p.chance, p.detail, r.Value/p.chance, r.StdErr/p.chance, (r.Value-p.chance)/r.StdErr, len(r.Regions), r.Subset, len(r.Warnings))
			}
		}
		slices.Sort(errors)
		fmt.Printf("| %s | %.2f%% | %.2f%% | %s | %s | %s | %s |\n", f.name, 100*s.rms(), 100*errors[len(errors)/2],
			s.percent(s.covered), s.percent(s.warned), s.percent(s.silent), s.percent(fallbacks))
	}
}
