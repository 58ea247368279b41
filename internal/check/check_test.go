package check

import (
	"io"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/montecarlo/montecarlo"
)

func TestErrorsNameThePackageAndWrapTheirKind(t *testing.T) {
	const pkg = Package("job")
	require.ErrorIs(t, pkg.Invalid("N is %d", 3), montecarlo.ErrInvalid)
	require.EqualError(t, pkg.NotFinite("at %d", 3), "job: value is not finite: at 3")
	require.ErrorIs(t, pkg.Wrap(io.EOF), io.EOF)
	require.NoError(t, pkg.Wrap(nil))
}

func TestFinite(t *testing.T) {
	assert.True(t, AllFinite([]float64{0, -math.MaxFloat64, 5e-324}))
	for _, bad := range []float64{math.NaN(), math.Inf(1), math.Inf(-1)} {
		assert.Equal(t, 1, FirstNotFinite([]float64{0, bad, bad}))
	}
}

func TestIsNilLooksInsideInterfaces(t *testing.T) {
	for _, v := range []any{nil, (*int)(nil), montecarlo.TargetFunc(nil)} {
		assert.True(t, IsNil(v))
	}
	assert.False(t, IsNil(0))
}
