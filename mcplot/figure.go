package mcplot

import (
	"bytes"
	"cmp"
	"io"
	"math"
	"os"
	"path/filepath"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgsvg"
)

// A Figure is a picture made of panels. Change its fields, or those of its
// plots, to restyle it. It is not safe for concurrent use.
type Figure struct {
	// Plots holds the panels row by row, from the top. An entry may be nil.
	Plots [][]*plot.Plot
	// Legend, if not nil, is drawn to the right of the panels.
	Legend *plot.Legend
	// Width and Height are the size of the whole, up to 200 inches.
	Width, Height vg.Length
	// DPI is the resolution of a PNG, in pixels an inch. Zero means 144.
	DPI int
}

const (
	maxSide   = 200 * vg.Inch // the limit of PDF readers
	maxPixels = 1 << 26
	margin    = 8 // points
)

// Save writes the figure to a file in the format that its extension names:
// .png, .svg or .pdf. Prefer it to a plot's own Save, whose PDF garbles Greek.
func (f *Figure) Save(path string) error {
	var encoded bytes.Buffer
	if err := f.Encode(&encoded, strings.TrimPrefix(filepath.Ext(path), ".")); err != nil {
		return err
	}
	return pkg.Wrap(os.WriteFile(path, encoded.Bytes(), 0o666))
}

// Encode writes the figure to w in a format: "png", "svg" or "pdf".
func (f *Figure) Encode(w io.Writer, format string) error {
	if valid := 1 <= min(f.Width, f.Height) && max(f.Width, f.Height) <= maxSide; !valid {
		return pkg.Invalid("Width and Height are %v and %v points, want 1 to %v", f.Width, f.Height, maxSide)
	}
	var c vg.CanvasWriterTo
	switch strings.ToLower(format) {
	case "png":
		dpi := cmp.Or(f.DPI, 144)
		if x, y := f.Width.Dots(float64(dpi)), f.Height.Dots(float64(dpi)); min(x, y) < 1 || x*y > maxPixels {
			return pkg.Invalid("DPI is %d, which makes %.0f by %.0f pixels, want 1 to %d in all", dpi, x, y, maxPixels)
		}
		c = vgimg.PngCanvas{Canvas: vgimg.NewWith(vgimg.UseWH(f.Width, f.Height), vgimg.UseDPI(dpi))}
	case "svg":
		c = svgCanvas{vgsvg.New(f.Width, f.Height)}
	case "pdf":
		c = newPDF(f.Width, f.Height)
	default:
		return pkg.Invalid("the format is %q, want png, svg or pdf", format)
	}
	canvas := draw.New(c)
	if _, pixels := c.(vgimg.PngCanvas); pixels {
		canvas.Canvas = squaresForMissing{c}
	}
	f.Draw(canvas)
	_, err := c.WriteTo(w)
	return pkg.Wrap(err)
}

// Draw draws the figure to fill c, whatever its Width and Height.
func (f *Figure) Draw(c draw.Canvas) {
	c.Canvas = printable{c.Canvas}
	panels, columns := f.panels()
	if columns == 0 {
		return
	}
	for _, row := range panels {
		if p := cmp.Or(row...); p != nil && p.BackgroundColor != nil {
			c.SetColor(p.BackgroundColor)
			c.Fill(c.Path())
			break
		}
	}
	c = draw.Crop(c, margin, -margin, margin, -margin)
	if f.Legend != nil {
		strip := c
		strip.Min.X = c.Max.X - min(f.Legend.Rectangle(c).Size().X, c.Size().X/2)
		f.Legend.Draw(strip)
		c.Max.X = strip.Min.X - margin
	}
	tiles := plot.Align(panels, draw.Tiles{Rows: len(panels), Cols: columns, PadX: margin, PadY: margin}, c)
	eachPanel(panels, func(i, j int) { panels[i][j].Draw(tiles[i][j]) })
	// A long label reaches under the next panel, whose background would hide it.
	eachPanel(panels, func(i, j int) { drawLabels(tiles[i][j], panels[i][j].DataCanvas(tiles[i][j]), f.Plots[i][j]) })
}

func eachPanel(panels [][]*plot.Plot, do func(i, j int)) {
	for i, row := range panels {
		for j, p := range row {
			if p != nil {
				do(i, j)
			}
		}
	}
}

// blankLabels returns a copy of p that only leaves room for its centred axis
// labels. Gonum would squeeze the data for a label that is long, or that is on
// a logarithmic axis, where it misjudges the middle.
func blankLabels(p *plot.Plot) *plot.Plot {
	blank := *p
	for _, a := range []*plot.Axis{&blank.X, &blank.Y} {
		if a.Label.Text != "" && a.Label.Position == draw.PosCenter {
			a.Label.Text = strings.Repeat(" \n", strings.Count(a.Label.Text, "\n")) + " "
		}
	}
	return &blank
}

func drawLabels(tile, data draw.Canvas, p *plot.Plot) {
	middle := data.Center()
	if l := p.X.Label; l.Position == draw.PosCenter {
		tile.FillText(l.TextStyle, vg.Point{X: middle.X, Y: tile.Min.Y + l.TextStyle.FontExtents().Descent}, l.Text)
	}
	if l := p.Y.Label; l.Position == draw.PosCenter {
		x := tile.Min.X + l.TextStyle.Height(l.Text) - l.TextStyle.FontExtents().Descent
		l.TextStyle.Rotation += math.Pi / 2
		tile.FillText(l.TextStyle, vg.Point{X: x, Y: middle.Y}, l.Text)
	}
}

// panels returns copies of the plots, in rows of equal length.
func (f *Figure) panels() (panels [][]*plot.Plot, columns int) {
	for _, row := range f.Plots {
		columns = max(columns, len(row))
	}
	for _, row := range f.Plots {
		padded := make([]*plot.Plot, columns)
		for j, p := range row {
			if p != nil {
				padded[j] = blankLabels(p)
			}
		}
		panels = append(panels, padded)
	}
	return panels, columns
}

// svgCanvas names fonts of the same widths for viewers that lack ours.
type svgCanvas struct{ *vgsvg.Canvas }

func (c svgCanvas) WriteTo(w io.Writer) (int64, error) {
	const family = `style="font-family:Liberation Sans`
	var svg strings.Builder
	if _, err := c.Canvas.WriteTo(&svg); err != nil {
		return 0, err
	}
	n, err := io.WriteString(w, strings.NewReplacer(
		family, family+",Arial,Helvetica,sans-serif",
		`href="data:image/jpg;`, `href="data:image/png;`, // which is what the bytes are
	).Replace(svg.String()))
	return int64(n), err
}
