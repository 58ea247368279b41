package encode

import (
	"encoding/json"
	"log/slog"
	"math"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// A search is a result that holds a type of the user's.
type search[S any] struct {
	X S
	F float64
}

func TestAUsersTagsAreKept(t *testing.T) {
	type state struct {
		ID    int64 `json:"id,string"`
		Spare int   `json:",omitzero"`
	}
	want := search[state]{state{ID: 7}, math.Inf(1)}
	data, err := JSON(want)
	require.NoError(t, err)
	assert.JSONEq(t, `{"X":{"id":"7"},"F":"Infinity"}`, string(data))
	var got search[state]
	require.NoError(t, FromJSON(data, &got))
	assert.Equal(t, want, got)
}

func TestAUsersStateMayHaveCycles(t *testing.T) {
	type node struct {
		Cost       float64
		Next, Prev *node
		Distance   func() float64 `json:"-"`
		*node
	}
	for _, cost := range []float64{1, math.NaN()} {
		a, b := &node{Cost: cost}, &node{Cost: cost}
		a.Next, a.Prev, a.node, b.Next, b.Prev = b, b, b, a, a
		_, err := JSON(search[*node]{X: a})
		var refused *json.UnsupportedValueError
		require.ErrorAs(t, err, &refused)

		var log strings.Builder
		slog.New(slog.NewJSONHandler(&log, nil)).Info("done", "result", LogValue(search[*node]{a, 3}))
		assert.Contains(t, log.String(), `"F":3`)
		assert.Less(t, log.Len(), 500)
	}
}
