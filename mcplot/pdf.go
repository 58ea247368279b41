package mcplot

import (
	"bytes"
	"fmt"
	"image"
	"image/color"
	"image/png"
	"io"
	"math"
	"strconv"
	"strings"
	"time"
	"unicode"

	"codeberg.org/go-pdf/fpdf"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"

	"github.com/montecarlo/montecarlo"
)

// A pdfCanvas stands in for gonum's, which writes text in a one-byte code page
// and so cannot show a parameter called σ.
//
// Package fpdf counts y from the top and turns it back as it writes. Giving it
// height − y, and transforms as plain matrices, leaves PDF's own coordinates,
// which are also gonum's.
type pdfCanvas struct {
	doc    *fpdf.Fpdf
	size   vg.Point
	pens   []pen // a stack
	fonts  map[string]bool
	images int
}

type pen struct {
	color      color.NRGBA
	width      float64
	dashes     []float64
	dashOffset float64
}

func newPDF(width, height vg.Length) *pdfCanvas {
	doc := fpdf.NewCustom(&fpdf.InitType{UnitStr: "pt", Size: fpdf.SizeType{Wd: width.Points(), Ht: height.Points()}})
	// The same figure gives the same bytes.
	doc.SetCatalogSort(true)
	doc.SetCreationDate(time.Unix(0, 0).UTC())
	doc.SetModificationDate(time.Unix(0, 0).UTC())
	doc.SetLineJoinStyle("round")
	doc.AddPage()
	doc.TransformBegin()
	return &pdfCanvas{doc: doc, size: vg.Point{X: width, Y: height}, pens: []pen{{color: color.NRGBA{A: 255}, width: 1}}, fonts: map[string]bool{}}
}

func (c *pdfCanvas) Size() (width, height vg.Length) { return c.size.X, c.size.Y }

func (c *pdfCanvas) WriteTo(w io.Writer) (int64, error) {
	c.doc.TransformEnd()
	var pdf bytes.Buffer
	if err := c.doc.Output(&pdf); err != nil {
		return 0, err
	}
	return pdf.WriteTo(w)
}

func (c *pdfCanvas) pen() *pen { return &c.pens[len(c.pens)-1] }

func (c *pdfCanvas) SetLineWidth(w vg.Length) { c.pen().width = w.Points() }

func (c *pdfCanvas) SetLineDash(pattern []vg.Length, offset vg.Length) {
	p := c.pen()
	p.dashes, p.dashOffset = nil, offset.Points()
	for _, length := range pattern {
		p.dashes = append(p.dashes, length.Points())
	}
}

func (c *pdfCanvas) SetColor(col color.Color) {
	if col == nil {
		col = color.Black
	}
	c.pen().color = color.NRGBAModel.Convert(col).(color.NRGBA)
}

func (c *pdfCanvas) Rotate(radians float64) {
	sin, cos := math.Sincos(radians)
	c.doc.Transform(fpdf.TransformMatrix{A: cos, B: sin, C: -sin, D: cos})
}

func (c *pdfCanvas) Translate(by vg.Point) {
	c.doc.Transform(fpdf.TransformMatrix{A: 1, D: 1, E: by.X.Points(), F: by.Y.Points()})
}

func (c *pdfCanvas) Scale(x, y float64) { c.doc.Transform(fpdf.TransformMatrix{A: x, D: y}) }

func (c *pdfCanvas) Push() {
	c.pens = append(c.pens, *c.pen())
	c.doc.TransformBegin()
}

func (c *pdfCanvas) Pop() {
	c.pens = c.pens[:len(c.pens)-1]
	c.doc.TransformEnd()
}

// paint draws in the pen's colour. Package fpdf skips setting what it believes
// is set already and knows nothing of Pop, so all is put back afterwards.
func (c *pdfCanvas) paint(draw func()) {
	col := c.pen().color
	c.doc.SetDrawColor(int(col.R), int(col.G), int(col.B))
	c.doc.SetFillColor(int(col.R), int(col.G), int(col.B))
	c.doc.SetTextColor(int(col.R), int(col.G), int(col.B))
	if col.A < 255 {
		c.doc.SetAlpha(float64(col.A)/255, "Normal")
		defer c.doc.SetAlpha(1, "Normal")
	}
	draw()
}

func (c *pdfCanvas) Stroke(path vg.Path) {
	p := c.pen()
	if p.width <= 0 {
		return
	}
	c.doc.SetLineWidth(p.width)
	c.doc.SetDashPattern(p.dashes, p.dashOffset)
	c.paint(func() { c.drawPath(path, "D") })
}

func (c *pdfCanvas) Fill(path vg.Path) { c.paint(func() { c.drawPath(path, "F") }) }

func (c *pdfCanvas) point(p vg.Point) (x, y float64) { return p.X.Points(), (c.size.Y - p.Y).Points() }

func (c *pdfCanvas) drawPath(path vg.Path, style string) {
	if len(path) == 0 {
		return
	}
	for i, part := range path {
		x, y := c.point(part.Pos)
		switch part.Type {
		case vg.MoveComp:
			c.doc.MoveTo(x, y)
		case vg.LineComp:
			c.doc.LineTo(x, y)
		case vg.ArcComp:
			c.arc(part, i == 0)
		case vg.CurveComp:
			c.curve(part)
		case vg.CloseComp:
			c.doc.ClosePath()
		}
	}
	c.doc.DrawPath(style)
}

// arc draws a cubic curve for each quarter turn or less.
func (c *pdfCanvas) arc(a vg.PathComp, first bool) {
	pieces := max(math.Ceil(math.Abs(a.Angle)/(math.Pi/2)), 1)
	step := a.Angle / pieces
	reach := 4.0 / 3 * math.Tan(step/4)
	// at returns the point that lies so many radii along the tangent at an angle.
	at := func(angle, along float64) vg.Point {
		sin, cos := math.Sincos(angle)
		return a.Pos.Add(vg.Point{X: vg.Length(cos - along*sin), Y: vg.Length(sin + along*cos)}.Scale(a.Radius))
	}
	if first {
		c.doc.MoveTo(c.point(at(a.Start, 0)))
	} else {
		c.doc.LineTo(c.point(at(a.Start, 0)))
	}
	for i := range int(pieces) {
		from := a.Start + float64(i)*step
		c.curve(vg.PathComp{Pos: at(from+step, 0), Control: []vg.Point{at(from, reach), at(from+step, -reach)}})
	}
}

func (c *pdfCanvas) curve(part vg.PathComp) {
	x, y := c.point(part.Pos)
	x1, y1 := c.point(part.Control[0])
	if len(part.Control) == 1 {
		c.doc.CurveTo(x1, y1, x, y)
		return
	}
	x2, y2 := c.point(part.Control[1])
	c.doc.CurveBezierCubicTo(x1, y1, x2, y2, x, y)
}

func (c *pdfCanvas) FillString(face font.Face, at vg.Point, text string) {
	if face.Font.Size == 0 {
		return
	}
	name := face.Name()
	if !c.fonts[name] {
		var file bytes.Buffer
		if _, err := face.Face.WriteSourceTo(nil, &file); err != nil {
			c.doc.SetError(err)
			return
		}
		if bytes.HasPrefix(file.Bytes(), []byte("OTTO")) {
			c.doc.SetError(fmt.Errorf("%w: the font %s has PostScript outlines, and a PDF needs TrueType's: "+
				"use a .ttf font, or save as PNG or SVG", montecarlo.ErrInvalid, name))
			return
		}
		c.doc.AddUTF8FontFromBytes(name, "", file.Bytes())
		c.fonts[name] = true
	}
	c.doc.SetFont(name, "", face.Font.Size.Points())
	text = strings.Map(func(r rune) rune {
		if r > 0xffff { // beyond fpdf's two bytes
			return unicode.ReplacementChar
		}
		return r
	}, text)
	x, y := c.point(at)
	c.paint(func() { c.doc.Text(x, y, text) })
}

func (c *pdfCanvas) DrawImage(rect vg.Rectangle, img image.Image) {
	var file bytes.Buffer
	if err := png.Encode(&file, img); err != nil {
		c.doc.SetError(err)
		return
	}
	c.images++
	name, options := strconv.Itoa(c.images), fpdf.ImageOptions{ImageType: "png", AllowNegativePosition: true}
	c.doc.RegisterImageOptionsReader(name, options, &file)
	x, y := c.point(vg.Point{X: rect.Min.X, Y: rect.Max.Y})
	c.doc.ImageOptions(name, x, y, rect.Size().X.Points(), rect.Size().Y.Points(), false, options, 0, "")
}
