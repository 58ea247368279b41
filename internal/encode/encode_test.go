package encode

import (
	"encoding/json"
	"log/slog"
	"math"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

type (
	Estimate struct{ Value, StdErr float64 }
	Extra    struct{ Note string }
	plain    struct {
		Estimate
		*Extra
		StdErr  float32 // hides the embedded one
		X       []float64
		Rows    [][2]float64
		Parts   []Estimate
		ByName  map[string]float64
		Best    *Estimate
		Raw     []byte
		When    time.Time
		Renamed int   `json:"n"`
		Omitted []int `json:",omitempty"`
		Skipped int   `json:"-"`
		hidden  int
	}
	result struct{ plain }
)

func (r result) MarshalJSON() ([]byte, error)     { return JSON(r) }
func (r *result) UnmarshalJSON(data []byte) error { return FromJSON(data, r) }
func (r result) LogValue() slog.Value             { return LogValue(r) }

func filled(x float64) result {
	return result{plain{
		Estimate: Estimate{Value: x}, Extra: &Extra{"<θ>"}, StdErr: 0.1, X: []float64{1e-7, x}, Rows: [][2]float64{{x, -x}},
		Parts: []Estimate{{x, 1}}, ByName: map[string]float64{"b": x, "a": 1}, Best: &Estimate{2, x}, Raw: []byte{1, 2},
		When: time.Unix(1e9, 0).UTC(), Renamed: 3,
	}}
}

func TestFiniteValuesAreWrittenAsTheStandardLibraryWritesThem(t *testing.T) {
	for _, r := range []result{{}, filled(1e21), {plain{X: []float64{}, Omitted: []int{1}, Skipped: 1, hidden: 1}}} {
		want, err := json.Marshal(r.plain)
		require.NoError(t, err)
		got, err := json.Marshal(r)
		require.NoError(t, err)
		assert.Equal(t, string(want), string(got))
	}
}

func TestEveryValueComesBack(t *testing.T) {
	for _, x := range []float64{0.1, math.Inf(1), math.Inf(-1)} {
		data, err := json.MarshalIndent(filled(x), "", "\t")
		require.NoError(t, err)
		var got result
		require.NoError(t, json.Unmarshal(data, &got))
		assert.Equal(t, filled(x), got)
	}
	got := filled(1)
	require.NoError(t, json.Unmarshal([]byte(`{"value": "NaN", "n": null, "Best": null, "Later": 1}`), &got))
	assert.True(t, math.IsNaN(got.Value))
	assert.Equal(t, 3, got.Renamed)
	assert.Nil(t, got.Best)
	require.ErrorContains(t, json.Unmarshal([]byte(`{"Parts": [{"Value": "one"}]}`), &got), "Parts: element 0: Value")
}

func TestLogsAreShortAndHoldNoErrors(t *testing.T) {
	r := filled(math.NaN())
	r.Rows, r.Raw, r.Extra = make([][2]float64, 1000), nil, nil
	var text, structured strings.Builder
	slog.New(slog.NewTextHandler(&text, nil)).Info("", "r", r)
	slog.New(slog.NewJSONHandler(&structured, nil)).Info("", "r", &r)
	assert.Contains(t, text.String(), `r.Value=NaN r.StdErr=0.10000000149011612 r.X="[1e-07 NaN]" r.Rows="1000 entries" r.Parts.0.Value=NaN`)
	assert.Contains(t, structured.String(), `"X":[1e-7,"NaN"],"Rows":"1000 entries","Parts":{"0":{"Value":"NaN","StdErr":1}},"ByName":{"a":1,"b":"NaN"}`)
	assert.NotContains(t, structured.String(), "ERROR")
}
