package plancodec

import (
	"reflect"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/montecarlo/montecarlo/internal/checkpoint"
)

type (
	before struct {
		Width float64
		Parts []any
	}
	// after is the same type in a later release, renamed and with another field.
	after struct {
		Added int
		Parts []any
		Width float64
	}
)

func TestValuesOutliveTheirTypes(t *testing.T) {
	older, newer := Types{"walk": reflect.TypeFor[before]()}, Types{"walk": reflect.TypeFor[after]()}
	convert := func(v any, from, to Types) (got any, err error) {
		data, err := checkpoint.Encode(func(c *checkpoint.Codec) { from.Code(c, &v) })
		require.NoError(t, err)
		err = checkpoint.Decode(data, func(c *checkpoint.Codec) { to.Code(c, &got) })
		return got, err
	}
	got, err := convert(before{2, []any{&before{Width: 3}, nil}}, older, newer)
	require.NoError(t, err)
	assert.Equal(t, after{Width: 2, Parts: []any{after{Width: 3}, nil}}, got)
	_, err = convert(after{Added: 1}, newer, older)
	require.ErrorContains(t, err, "field is unknown")
	assert.ErrorContains(t, older.Check("Method", before{Parts: []any{after{}}}), "Method.Parts")
}
