package stratify

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"

	"github.com/montecarlo/montecarlo/integrate/internal/rule"
	"github.com/montecarlo/montecarlo/integrate/internal/train"
	"github.com/montecarlo/montecarlo/integrate/internal/train/traintest"
	"github.com/montecarlo/montecarlo/internal/testfunc"
)

// corner is x in the quarter of the square by the origin. Its integral is 1/16.
func corner(x []float64) float64 {
	if x[0] < 0.5 && x[1] < 0.5 {
		return x[0]
	}
	return 0
}

func TestRulesAreUnbiasedAndSpendTheirPointsWhereValuesVary(t *testing.T) {
	for name, design := range map[string]func(*train.Trainer) (rule.Rule, int64, error){
		"grid": Allocation{Pilot: 1000, Cuts: []int{4, 4}, Power: 1, Sets: 4}.Design,
		"tree": func(t *train.Trainer) (rule.Rule, int64, error) { return Miser(t, 2000) },
	} {
		trainer := traintest.New(corner, 2, 10000, 1)
		r, sets, err := design(trainer)
		require.NoError(t, err)
		assert.InDelta(t, trainer.Left(), sets*r.Size, 8, name)
		volume, inside := 0.0, int64(0)
		for _, c := range r.Cells {
			if volume += c.Volume; c.Lower[0] < 0.5 && c.Lower[1] < 0.5 {
				inside += 2 * c.Pairs
			}
		}
		assert.InDelta(t, 1, volume, 1e-12, name)
		assert.Greater(t, inside, r.Size*2/3, name)
		means := traintest.Means(trainer, &r, 50)
		assert.InDelta(t, 1.0/16, means.Mean(), 6*means.StdErr(), name)
	}
}

func TestLocateFindsTheCellOfDivide(t *testing.T) {
	whole := rule.UnitCell(3)
	whole.Cuts = []int{2, 5, 3}
	for i, c := range divide(&whole, nil) {
		assert.Equal(t, i, locate(&whole, floats.AddScaledTo(make([]float64, 3), c.Lower, 0.5, c.Width)))
	}
}

// The first points to meet this peak do so in only some of the four quadrants.
func TestTreeFollowsAPeakAcrossItsCuts(t *testing.T) {
	peak := testfunc.Peaks("", 1e5, []float64{0.5, 0.5})
	for seed := range uint64(6) {
		trainer := traintest.New(peak.F, 2, 40000, seed)
		r, _, err := Miser(trainer, 8000)
		require.NoError(t, err)
		means := traintest.Means(trainer, &r, 16)
		assert.InDelta(t, peak.Exact, means.Mean(), 8*means.StdErr(), "seed %d", seed)
		assert.Less(t, means.StdErr(), 0.1*peak.Exact)
	}
}
