package rule

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/montecarlo/montecarlo/internal/checkpoint"
	"github.com/montecarlo/montecarlo/internal/simd"
)

// A Mixture splits an integrand into terms that sum to it, one for each kernel:
// the integrand times that kernel's share of their sum. Each term gets a map of
// its own, as in the multi-channel method of Kleiss and Pittau, "Weight
// optimization in multichannel Monte Carlo" (1994). Any kernels give the right
// sum; those that resemble the peaks leave one smooth peak in each term.
type Mixture []Kernel

// A Kernel is a normal density with independent axes, times a constant.
type Kernel struct {
	LogHeight       float64
	Mean, Sharpness []float64 // Sharpness is 1/σ; both are empty for a flat kernel
}

func (k *Kernel) log(x []float64) float64 {
	sum := 0.0
	for i, mean := range k.Mean {
		z := (x[i] - mean) * k.Sharpness[i]
		sum += z * z
	}
	return k.LogHeight - sum/2
}

// Share multiplies the weight of each point by a kernel's share there.
func (m Mixture) Share(s *Scratch, term int, x, weights []float64) {
	n, dim := len(weights), len(x)/len(weights)
	buffer := s.Floats(3 * n)
	own, ratios, sums := buffer[:n], buffer[n:2*n], buffer[2*n:]
	for i := range own {
		own[i], sums[i] = m[term].log(x[i*dim:]), 1
	}
	for k := range m {
		if k == term {
			continue
		}
		for i := range ratios {
			ratios[i] = min(max(m[k].log(x[i*dim:])-own[i], -600), 600)
		}
		simd.FillExp(ratios, ratios)
		floats.Add(sums, ratios)
	}
	for i, sum := range sums {
		weights[i] /= sum
	}
}

func (m *Mixture) code(c *checkpoint.Codec, dim int) {
	number := func(v *float64) {
		c.Float(v)
		c.Check(math.Abs(*v) < 1e100, "a kernel is impossible")
	}
	checkpoint.Slice(c, (*[]Kernel)(m), func(k *Kernel) {
		number(&k.LogHeight)
		checkpoint.Slice(c, &k.Mean, number)
		checkpoint.Slice(c, &k.Sharpness, number)
		c.Check(len(k.Mean) == len(k.Sharpness) && len(k.Mean) <= dim, "a kernel has the wrong dimension")
	})
}
