package design

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestLayoutsUseMostOfTheBudget(t *testing.T) {
	for _, budget := range []int64{16, 31, 1000, 1e6, 1 << 26} {
		l, points := SobolLayout(budget, 16)
		each := points / l.Round()
		assert.True(t, 16 <= l.Replicates && l.Replicates < 32 && each&(each-1) == 0 && points <= budget && points > budget*15/16, budget)
		l, points = LatinLayout(budget, 16, 3)
		assert.True(t, points%l.Round() == 0 && points <= budget && budget-points < max(16, budget/1000), budget)
	}
}

// Both kinds put one point of a replicate in each interval of each axis.
func TestEveryReplicateIsStratified(t *testing.T) {
	const replicates, each, dim = 3, 128, 5
	sobol, latin := Layout{replicates, 1}, Layout{replicates, each}
	for l, newReader := range map[Layout]func() Reader{sobol: Sobol(sobol, dim, 1), latin: Latin(latin, dim, 1)} {
		var counts [replicates][dim][each]int
		read := newReader()
		for i := range int64(replicates * each) {
			for k, p := range read(i) {
				counts[l.Replicate(i)][k][int(p*each)]++
				require.Equal(t, 1, counts[l.Replicate(i)][k][int(p*each)])
			}
		}
		assert.Equal(t, newReader()(77), read(77), "a point does not depend on what was read before")
		assert.NotEqual(t, slices.Clone(read(0)), read(l.Run), "the replicates differ")
	}
}
