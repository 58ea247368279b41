package mcplot_test

import (
	"bytes"
	"io"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/image/font/opentype"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/mcplot"
)

func titled(title string) *mcplot.Figure {
	f := must(mcplot.Histogram([]float64{1, 2, 3}, nil))
	f.Plots[0][0].Title.Text = title
	return f
}

func TestCharactersThatTheFontLacksLeaveAMark(t *testing.T) {
	blank := encode(t, titled(" "), "blank", "png")
	for _, title := range []string{"均值", "وسط"} {
		assert.False(t, bytes.Equal(blank, encode(t, titled(title), "missing", "png")), title)
	}
}

func TestAFontWithPostScriptOutlinesIsAClearErrorInPDF(t *testing.T) {
	f := titled("mean")
	style := &f.Plots[0][0].Title.TextStyle
	var file bytes.Buffer
	must(font.DefaultCache.Lookup(style.Font, 1).Face.WriteSourceTo(nil, &file))
	// The first four bytes say what the outlines are. The parser has read the
	// tables by the time that they change.
	data := slices.Clone(file.Bytes())
	face := must(opentype.Parse(data))
	copy(data, "OTTO")
	style.Font.Typeface = "Outlines"
	style.Handler = text.Plain{Fonts: font.NewCache(font.Collection{{Font: font.Font{Typeface: "Outlines", Variant: "Sans"}, Face: face}})}
	err := f.Encode(io.Discard, "pdf")
	require.ErrorIs(t, err, montecarlo.ErrInvalid)
	assert.ErrorContains(t, err, ".ttf")
}
