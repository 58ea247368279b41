package inputs

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/rng"
)

// drawn has three coordinates, which are a function of three uniform ones.
type drawn func(dst, p []float64)

func (drawn) Dim() int { return 3 }

func (f drawn) Sample(r *rng.Rand, dst []float64) {
	f(dst, []float64{r.Float64(), r.Float64(), r.Float64()})
}

type driven struct{ drawn }

func (f driven) Quantile(dst, p []float64) { f.drawn(dst, p) }

type declines struct{ driven }

func (declines) HasQuantile() bool { return false }

func separate(dst, p []float64) { copy(dst, p) }

func TestJudge(t *testing.T) {
	shared := func(dst, p []float64) { dst[0], dst[1], dst[2] = p[0], p[1], p[2]+0.2*p[0] }
	scaled := func(dst, p []float64) { dst[0], dst[1], dst[2] = p[0], p[1], (p[2]-0.5)*p[0] }
	// Any two of these are independent, and all three are not.
	parity := func(dst, p []float64) { dst[0], dst[1], dst[2] = p[0], p[1], math.Mod(p[0]+p[1], 1) }
	for i, c := range []struct {
		s    montecarlo.Sampler
		want Independence
	}{
		{driven{separate}, Independent}, {drawn(separate), Uncorrelated}, {declines{driven{separate}}, Uncorrelated},
		{driven{shared}, Dependent}, {drawn(scaled), Dependent}, {driven{parity}, Uncorrelated},
	} {
		got, err := Judge(t.Context(), c.s)
		require.NoError(t, err)
		assert.Equal(t, c.want, got, i)
	}
}

func TestFromNormalStaysInsideTheCube(t *testing.T) {
	m, ok := NewMap(driven{separate})
	require.True(t, ok)
	p := make([]float64, 3)
	m.FromNormal(p, []float64{-50, -7, 50}, make([]float64, 3))
	assert.True(t, 0 < p[0] && p[2] < 1)
	assert.InEpsilon(t, 1.279812543885835e-12, p[1], 1e-12) // SciPy's ndtr(-7)
}
