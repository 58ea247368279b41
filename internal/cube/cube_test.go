package cube_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/internal/cube"
	"github.com/montecarlo/montecarlo/rng"
	"github.com/montecarlo/montecarlo/sample"
)

type own struct{ montecarlo.Estimate }

func (own) Dim() int                          { return 1 }
func (own) Sample(r *rng.Rand, dst []float64) { dst[0] = r.Float64() }
func (own) Quantile(dst, p []float64)         { copy(dst, p) }

func TestOf(t *testing.T) {
	normal, err := sample.NewNormal(0, 1)
	require.NoError(t, err)
	plain, err := sample.NewIndependent(normal)
	require.NoError(t, err)
	inPart, err := sample.NewIndependent(normal, struct{ sample.Normal }{normal})
	require.NoError(t, err)
	for _, s := range []montecarlo.Sampler{plain, &plain, own{}} {
		assert.NotNil(t, cube.Of(s), "%T", s)
	}
	for _, s := range []montecarlo.Sampler{inPart, struct{ sample.Independent }{plain}, &struct{ *sample.Independent }{&plain}, struct{ montecarlo.Sampler }{plain}} {
		assert.Nil(t, cube.Of(s), "%T", s)
	}
}
