package mcplot

import (
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// The colours are those of Okabe and Ito, "Color universal design" (2008),
// which readers with any common colour blindness can tell apart. Their yellow
// is too faint on white, and is left out.
var (
	blue      = color.NRGBA{0x00, 0x72, 0xb2, 0xff}
	vermilion = color.NRGBA{0xd5, 0x5e, 0x00, 0xff}
	sky       = color.NRGBA{0x56, 0xb4, 0xe9, 0xff}
	black     = color.NRGBA{A: 0xff}
	grey      = color.NRGBA{0x77, 0x77, 0x77, 0xff}
	red       = color.NRGBA{0xb0, 0x00, 0x00, 0xff} // not theirs: darker than any chain, to mark trouble
	palette   = []color.NRGBA{blue, {0xe6, 0x9f, 0x00, 0xff}, {0x00, 0x9e, 0x73, 0xff}, {0xcc, 0x79, 0xa7, 0xff}, vermilion, sky, black}
)

func nth(i int) color.NRGBA { return palette[i%len(palette)] }

func faded(c color.NRGBA, opacity float64) color.NRGBA {
	c.A = uint8(255 * opacity)
	return c
}

// textStyle restyles s. Its handler is the plain one even if the program's
// default is LaTeX, so that a name with $ in it stays as it is.
func textStyle(s *text.Style, size vg.Length) {
	s.Font = font.Font{Typeface: "Liberation", Variant: "Sans", Size: size}
	s.Handler = text.Plain{Fonts: font.DefaultCache}
}

func newPlot(xLabel, yLabel string) *plot.Plot {
	p := plot.New()
	p.X.Label.Text, p.Y.Label.Text = xLabel, yLabel
	textStyle(&p.Title.TextStyle, 11)
	textStyle(&p.Legend.TextStyle, 9)
	p.TextHandler = p.Title.TextStyle.Handler
	p.Title.Padding = 4
	for _, a := range []*plot.Axis{&p.X, &p.Y} {
		textStyle(&a.Label.TextStyle, 10)
		textStyle(&a.Tick.Label, 8)
		a.Label.Padding, a.Padding, a.Tick.Length, a.Tick.Marker = 3, 3, 4, linearTicks{most: 6}
	}
	return p
}

func newLegend() *plot.Legend {
	l := plot.NewLegend()
	textStyle(&l.TextStyle, 9)
	l.Top, l.Left, l.Padding, l.ThumbnailWidth = true, true, 3, 16
	return &l
}

func single(p *plot.Plot, width, height vg.Length) *Figure {
	return &Figure{Plots: [][]*plot.Plot{{p}}, Width: width, Height: height}
}

func line(points plotter.XYs, c color.Color, width vg.Length) *plotter.Line {
	return &plotter.Line{XYs: points, LineStyle: draw.LineStyle{Color: c, Width: width}}
}

// upright returns a vertical line from 0 to top.
func upright(x, top float64, c color.Color, width vg.Length) *plotter.Line {
	return line(plotter.XYs{{X: x}, {X: x, Y: top}}, c, width)
}

func guide(points plotter.XYs) *plotter.Line {
	l := line(points, grey, 0.7)
	l.Dashes = []vg.Length{4, 3}
	return l
}

func dots(points plotter.XYs, c color.Color, radius vg.Length) *plotter.Scatter {
	return &plotter.Scatter{XYs: points, GlyphStyle: draw.GlyphStyle{Color: c, Radius: radius, Shape: draw.CircleGlyph{}}}
}

func area(outline plotter.XYs, c color.Color) *plotter.Polygon {
	return &plotter.Polygon{XYs: []plotter.XYs{outline}, Color: c}
}

// A span is a range of values.
type span struct{ lo, hi float64 }

// roomy widens a span that is too narrow to divide into pixels.
func (s span) roomy() span {
	size := max(math.Abs(s.lo), math.Abs(s.hi))
	switch {
	case size < 1e-290:
		return span{-1, 1}
	case s.lo == s.hi:
		return span{s.lo - size/10, s.hi + size/10}
	case s.hi-s.lo < 1e-13*size:
		return span{s.lo - 1e-13*size, s.hi + 1e-13*size}
	}
	return s
}

// padded leaves a little room at each end.
func (s span) padded() span {
	room := (s.hi - s.lo) / 30
	return span{s.lo - room, s.hi + room}.roomy()
}

// reaching widens a span so that marks at the given values lie clear of its ends.
func (s span) reaching(values ...float64) span {
	if len(values) == 0 {
		return s
	}
	lo, hi := slices.Min(values), slices.Max(values)
	room := (max(s.hi, hi) - min(s.lo, lo)) / 30
	return span{min(s.lo, lo-room), max(s.hi, hi+room)}
}

func (s span) setOn(a *plot.Axis) { a.Min, a.Max = s.lo, s.hi }

// fitAxes makes the ranges that the plotters set fit to draw.
func fitAxes(p *plot.Plot) {
	for _, a := range []*plot.Axis{&p.X, &p.Y} {
		if _, logarithmic := a.Scale.(plot.LogScale); !logarithmic {
			span{a.Min, a.Max}.roomy().setOn(a)
		} else if a.Max < 2*a.Min {
			a.Min, a.Max = a.Min/2, a.Max*2
		}
	}
}

func logarithmic(a *plot.Axis) { a.Scale, a.Tick.Marker = plot.LogScale{}, logTicks{} }

// unlabelled keeps the ticks of an axis whose neighbour has the labels.
func unlabelled(a *plot.Axis) {
	a.Label.Text = ""
	a.Tick.Marker = bareTicks{a.Tick.Marker}
}
