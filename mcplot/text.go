package mcplot

import (
	"strings"
	"unicode"

	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
)

// printable replaces the characters that would make a file unreadable.
type printable struct{ vg.Canvas }

func (c printable) FillString(f font.Face, at vg.Point, text string) {
	c.Canvas.FillString(f, at, plain(text))
}

func plain(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) || r == 0xfffe || r == 0xffff {
			return ' '
		}
		return r
	}, text)
}

// squaresForMissing marks each character that the font lacks. Liberation's own
// mark is blank in a PNG, so a label would vanish without a trace.
type squaresForMissing struct{ vg.Canvas }

func (c squaresForMissing) FillString(f font.Face, at vg.Point, text string) {
	has := func(r rune) bool {
		glyph, err := f.Face.GlyphIndex(nil, r)
		return err == nil && glyph != 0
	}
	c.Canvas.FillString(f, at, strings.Map(func(r rune) rune {
		switch {
		case has(r):
			return r
		case has('□'):
			return '□'
		}
		return '?'
	}, text))
}
