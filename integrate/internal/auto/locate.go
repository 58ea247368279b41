package auto

import (
	"github.com/montecarlo/montecarlo/integrate/internal/train"
	"github.com/montecarlo/montecarlo/internal/numeric"
	"github.com/montecarlo/montecarlo/internal/simd"
	"github.com/montecarlo/montecarlo/internal/transport"
	"github.com/montecarlo/montecarlo/rng"
)

// Locate searches, with at most so many points of the unit cube, for where a
// function that is given by its logarithm is large. If uniform points do not show
// that, it tempers the function and sets t.Tempered: the values themselves would
// underflow, so no later training could.
func Locate(t *train.Trainer, most int64, logs func(u []float64) ([]float64, error)) error {
	n := min(max(t.Share(locateParts), min(t.Share(smallLocateParts), smallLocate), 1), most)
	if n < 1 {
		return nil
	}
	u := make([]float64, int(n)*t.Dim)
	rng.New(t.Seed()).FillFloat64(u)
	values, err := logs(u)
	if err != nil {
		return err
	}
	shares := make([]float64, len(values))
	simd.ScaleShift(shares, values, 1, -numeric.LogSumExp(values))
	simd.FillExp(shares, shares)
	if numeric.KishESS(shares) >= peakedPoints || t.Budget < leastPerAxis*int64(t.Dim) || t.Dim > maxLocateDim {
		return nil
	}
	t.Tempered, err = temper(t, (most-n)/2, u, values, logs)
	return err
}

// temper trains a mixture on at most so many points, from some uniform ones.
func temper(t *train.Trainer, most int64, u, values []float64, logs func(u []float64) ([]float64, error)) (*transport.Trainer, error) {
	mixture := transport.NewTrainer(transport.Config{
		Dim: t.Dim, Space: transport.Cube, MaxComponents: mostComponents, Seed: t.Seed(), Budget: min(most, mostTransportValues/int64(t.Width)),
	})
	mixture.Start(u, values)
	for x := mixture.Ask(); x != nil; x = mixture.Ask() {
		values, err := logs(x)
		if err != nil {
			return nil, err
		}
		mixture.Tell(values)
	}
	return mixture, nil
}
