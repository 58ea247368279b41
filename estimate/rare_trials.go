package estimate

import (
	"math"

	"github.com/montecarlo/montecarlo/estimate/internal/form"
	"github.com/montecarlo/montecarlo/internal/run"
	"github.com/montecarlo/montecarlo/internal/simd"
)

// drawnTogether is how many points go through the mixture at once.
const drawnTogether = 128

// The sums of the trials are the weight of the points whose margin is NaN, and then a
// count and a total for each set.
const undefinedSum, firstSet = 0, 1

// negligibleWeight is the share of the chance under which the weight of a point is too
// small for its NaN to end the job.
const negligibleWeight = 0.1

func (s *search) newBlock() blockFunc {
	var scratch form.Scratch
	m, read, d := s.newModel(), s.newReader(), s.dim
	cube, z := make([]float64, drawnTogether*(d+1)), make([]float64, drawnTogether*d)
	logs, values, failed := make([]float64, drawnTogether), make([]float64, drawnTogether), make([]int, 0, drawnTogether)
	return func(w *run.Worker, first, end int64, part *tally) error {
		for ; first < end && !w.Halted(); first += drawnTogether {
			n := int(min(end-first, drawnTogether))
			for i := range n {
				copy(cube[i*(d+1):], read(first+int64(i)))
			}
			s.mixture.Draw(z, logs[:n], cube, &scratch)
			// Only failures need their weights, so gather them at the front.
			if failed = failed[:0]; w.Halted() {
				break
			}
			for i := 0; i < n; i++ {
				values[i] = m.at(z[i*d:][:d])
				if part.evals++; w.Halted() {
					n = i
				} else if values[i] >= 0 {
					values[i] = 0
				} else {
					copy(z[len(failed)*d:], z[i*d:][:d])
					logs[len(failed)], failed = logs[i], append(failed, i)
				}
			}
			s.mixture.LogWeights(logs, z[:len(failed)*d], &scratch)
			for k, i := range failed {
				weight := simd.Exp(logs[k])
				if math.IsNaN(values[i]) {
					if part.sums[undefinedSum] += weight; weight > negligibleWeight*s.rough {
						return m.blame(z[k*d:][:d])
					}
				}
				values[i] = weight
			}
			for i, v := range values[:n] {
				own := part.sums[firstSet+2*s.layout.Replicate(first+int64(i)):]
				own[0], own[1] = own[0]+1, own[1]+v
			}
			part.joint.AddRows(values[:n])
			part.tails[0].AddSlice(values[:n])
		}
		return nil
	}
}
