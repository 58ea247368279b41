package mcmc_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"math"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/internal/stattest"
	"github.com/montecarlo/montecarlo/mcmc"
	"github.com/montecarlo/montecarlo/rng"
)

// A knapsack is a choice of items that fits. All choices have the same energy.
type knapsack struct {
	weights    []int
	room       int
	packed     []bool
	flip, lazy int
}

func newKnapsack(*rng.Rand) *knapsack {
	return &knapsack{weights: []int{5, 11}, room: 15, packed: make([]bool, 2)}
}

func (*knapsack) Energy() float64 { return 0 }

// Propose stays put half of the time, and otherwise packs or unpacks one item.
func (k *knapsack) Propose(r *rng.Rand) (delta, logRatio float64) {
	k.lazy, k.flip = r.IntN(2), r.IntN(len(k.weights))
	if k.lazy == 0 && !k.packed[k.flip] && k.weights[k.flip] > k.room {
		return math.Inf(1), 0
	}
	return 0, 0
}

func (k *knapsack) Accept() {
	if k.lazy == 1 {
		return
	}
	if k.packed[k.flip] = !k.packed[k.flip]; k.packed[k.flip] {
		k.room -= k.weights[k.flip]
	} else {
		k.room += k.weights[k.flip]
	}
}

func (k *knapsack) observe(dst []float64) {
	for i, packed := range k.packed {
		if dst[i] = 0; packed {
			dst[i] = 1
		}
	}
}

func observeKnapsack(dst []float64, k *knapsack) { k.observe(dst) }

// Of two items that weigh 5 and 11, a knapsack that holds 15 can take neither or
// either one. The walk visits the three choices equally often.
func ExampleRunState() {
	result, err := mcmc.RunState(context.Background(), newKnapsack, 2, observeKnapsack,
		mcmc.Options{Names: []string{"light", "heavy"}, Thin: 10})
	if err != nil {
		log.Fatal(err)
	}
	for _, s := range result.Summary() {
		fmt.Printf("the %s item is packed one time in %.0f\n", s.Name, 1/s.Mean.Value)
	}
	// Output:
	// the light item is packed one time in 3
	// the heavy item is packed one time in 3
}

type storedKnapsack struct {
	*knapsack
	eval    func()
	spoiled func() bool
}

func (k *storedKnapsack) Propose(r *rng.Rand) (delta, logRatio float64) {
	if k.eval(); k.spoiled != nil && k.spoiled() {
		return math.NaN(), 0
	}
	return k.knapsack.Propose(r)
}

func (k *storedKnapsack) MarshalBinary() ([]byte, error) { return []byte{byte(k.room)}, nil }

func (k *storedKnapsack) UnmarshalBinary(data []byte) error {
	if len(data) != 1 {
		return errors.New("want one byte")
	}
	k.room = int(data[0])
	k.packed[0], k.packed[1] = k.room == 10, k.room == 4
	return nil
}

func TestKnapsackWalkIsUniform(t *testing.T) {
	// The walk's second eigenvalue is 3/4, so draws 40 steps apart are independent.
	result := must(mcmc.RunState(t.Context(), newKnapsack, 2, observeKnapsack, mcmc.Options{Warmup: 100, Draws: 1000, Thin: 40}))
	counts := make([]int64, 4)
	for _, chain := range result.Derive(func(x []float64) float64 { return x[0] + 2*x[1] }) {
		for _, code := range chain {
			counts[int(code)]++
		}
	}
	stattest.ChiSquare(t, "choices", counts, []float64{1.0 / 3, 1.0 / 3, 1.0 / 3, 0})
	assert.Empty(t, result.Warnings())
}

// A ladder is a count with the energy n/2, whose moves go up twice as often as down.
type ladder struct {
	n, move int
	poison  float64 // added to each change of energy
}

func (l *ladder) Energy() float64 { return float64(l.n) / 2 }
func (l *ladder) Accept()         { l.n += l.move }

func (l *ladder) Propose(r *rng.Rand) (delta, logRatio float64) {
	if l.move = min(1, 2*r.IntN(3)-1); l.n+l.move < 0 {
		return math.Inf(1), 0
	}
	return float64(l.move)/2 + l.poison, -float64(l.move) * math.Ln2
}

func observeLadder(dst []float64, l *ladder) { dst[0] = float64(l.n) }

func TestStateUsesEnergyAndHastingsFactor(t *testing.T) {
	newLadder := func(r *rng.Rand) *ladder { return &ladder{n: r.IntN(10)} }
	result := must(mcmc.RunState(t.Context(), newLadder, 1, observeLadder, mcmc.Options{Draws: 2000, Thin: 20}))
	mean := result.Summary()[0].Mean
	stattest.Near(t, "mean of a geometric law", mean.Value, 1/math.Expm1(0.5), mean.StdErr)
	assert.Equal(t, result.Derive(func(x []float64) float64 { return -x[0]/2 + 0 })[0][:50], result.LogProb()[0][:50])
	assert.Contains(t, result.String(), "Metropolis: 4 × 2000 draws")
}

func TestStateErrors(t *testing.T) {
	run := func(l *ladder, dim int, opt mcmc.Options) error {
		_, err := mcmc.RunState(t.Context(), func(*rng.Rand) *ladder { return l }, dim, observeLadder, opt)
		return err
	}
	require.ErrorIs(t, run(&ladder{poison: math.NaN()}, 1, mcmc.Options{}), montecarlo.ErrNotFinite)
	require.ErrorIs(t, run(nil, 1, mcmc.Options{}), montecarlo.ErrInvalid)
	require.ErrorIs(t, run(&ladder{}, 0, mcmc.Options{}), montecarlo.ErrInvalid)
	require.ErrorIs(t, run(&ladder{}, 1, mcmc.Options{Method: mcmc.NUTS{}}), montecarlo.ErrInvalid)

	path := filepath.Join(t.TempDir(), "run.ckpt")
	require.ErrorIs(t, run(&ladder{}, 1, mcmc.Options{Checkpoint: montecarlo.Checkpoint{Path: path}}), montecarlo.ErrInvalid)
	assert.NoFileExists(t, path)
}
