// Package tensortrain fits a surrogate to a function on the unit cube, for use
// as a control variate.
//
// The surrogate is a product of matrices, each a piecewise polynomial in one
// variable: s(x) = H₁(x₁)H₂(x₂)…H_d(x_d). Its integral is the product of their
// integrals. The sizes of the matrices, or ranks, are small for most smooth
// functions, and the pieces close in on cusps, singular faces, and steps or kinks
// across an axis. See Oseledets and Tyrtyshnikov, "TT-cross approximation for
// multidimensional arrays" (2010), and Gorodetsky, Karaman and Marzouk, "A
// continuous analogue of the tensor-train decomposition" (2019).
package tensortrain

import (
	"math"

	"github.com/montecarlo/montecarlo/internal/check"
	"github.com/montecarlo/montecarlo/internal/checkpoint"
)

// A Train is a fitted surrogate, with the density from which to sample what it
// leaves of the function. It is never changed once points are drawn for an estimate.
type Train struct {
	axes  []axis
	sizes []float64 // the integral of each component's magnitude, roughly
	// The errors that sampling may not show, relative to the sizes. The first is
	// from rounding, and from faces that the pieces could come no closer to. The
	// second is the spread expected of pieces that hold a step or a singularity.
	bias, roughness float64
	spread          float64   // see [Fit]
	worst           []float64 // the largest weighted residual of each component that training met

	integrals  []float64
	rank       int // the most columns of any matrix
	mostPieces int
}

// An axis is one matrix of the product.
type axis struct {
	rows, columns int
	pieces        []piece
	// edges and levels are where the pieces begin, along the axis and in
	// probability. Each ends with 1.
	edges, levels guide
}

// A piece is an interval on which each entry of the matrix is a polynomial in
// t = (x − centre)·scale.
type piece struct {
	lower, level  float64
	centre, scale float64
	// lengths is the number of coefficients of each entry, column by column, and
	// coefficients holds them in turn, each entry's highest power first.
	lengths      []uint8
	coefficients []float64

	density, spacing float64 // each is the other's inverse
}

// A guide finds a number's place among rising ones (Chen and Asau 1974).
type guide struct {
	bounds []float64
	first  [guideCells + 1]uint16
}

const guideCells = 256

func (g *guide) set(bounds []float64) {
	g.bounds = bounds
	p := 0
	for cell := range g.first {
		for p+2 < len(bounds) && bounds[p+1] <= float64(cell)/guideCells {
			p++
		}
		g.first[cell] = uint16(p)
	}
}

// find returns the interval that holds v, which is from 0 to 1.
func (g *guide) find(v float64) int {
	p := int(g.first[int(v*guideCells)])
	for g.bounds[p+1] < v {
		p++
	}
	return p
}

// Integral returns the integral of a component of the surrogate.
func (t *Train) Integral(component int) float64 { return t.integrals[component] }

// Floor returns the least standard error of a component's estimate from n points.
//
// A place that n points all miss has a chance of a few in n at most. So the error
// is at least what one of them would add, had it met the worst that training did.
func (t *Train) Floor(component int, n int64) float64 {
	return max(t.sizes[component]*(t.bias+t.roughness/math.Sqrt(float64(n))), t.worst[component]/float64(n))
}

// Note records a weighted residual of a component that training met.
func (t *Train) Note(component int, residual float64) {
	t.worst[component] = max(t.worst[component], math.Abs(residual))
}

// Relative returns an amount of a component as a share of its magnitude's integral.
func (t *Train) Relative(component int, amount float64) float64 {
	return ratio(amount, t.sizes[component])
}

// Expected reports whether the surrogate is a close one, and left a component's
// residuals about the spread that it was found to. A few points may then carry
// their variance, and yet be no sign of a feature that was missed.
// It expects nothing of a component that was 0 wherever training looked.
func (t *Train) Expected(component int, spread float64) bool {
	return t.sizes[component] > 0 && t.spread < closeFit && t.Relative(component, spread) <= spreadRange*max(t.spread, t.roughness, Target)
}

// Cost returns the mean number of coefficients that are read at a point.
func (t *Train) Cost() (cost float64) {
	for k := range t.axes {
		a := &t.axes[k]
		for p := range a.pieces {
			share := (a.edges.bounds[p+1] - a.edges.bounds[p] + a.levels.bounds[p+1] - a.levels.bounds[p]) / 2
			cost += share * float64(len(a.pieces[p].coefficients))
		}
	}
	return cost
}

// prepare derives what is not stored, and reports whether the train is sound.
func (t *Train) prepare(floats *arena[float64]) bool {
	t.integrals = []float64{1}
	for k := range t.axes {
		a := &t.axes[k]
		edges, levels := floats.make(len(a.pieces)+1), floats.make(len(a.pieces)+1)
		edges[len(a.pieces)], levels[len(a.pieces)] = 1, 1
		next := floats.make(a.columns)
		for i := len(a.pieces) - 1; i >= 0; i-- {
			p := &a.pieces[i]
			edges[i], levels[i] = p.lower, p.level
			width, share := edges[i+1]-edges[i], levels[i+1]-levels[i]
			if ordered := width > 0 && share > 0; !ordered {
				return false
			}
			p.density, p.spacing = share/width, width/share
			p.addIntegral(next, t.integrals, edges[i+1])
		}
		if edges[0] != 0 || levels[0] != 0 {
			return false
		}
		a.edges.set(edges)
		a.levels.set(levels)
		t.integrals, t.rank, t.mostPieces = next, max(t.rank, a.columns), max(t.mostPieces, len(a.pieces))
	}
	return check.AllFinite(t.integrals) && check.AllFinite(t.sizes) && check.AllFinite(t.worst) && check.Finite(t.bias+t.roughness)
}

// addIntegral adds to dst the product of a row vector and the piece's integral.
func (p *piece) addIntegral(dst, row []float64, upper float64) {
	var moments [maxDegree + 1]float64
	from, to := (p.lower-p.centre)*p.scale, (upper-p.centre)*p.scale
	a, b := from, to
	for n := range moments {
		moments[n] = (b - a) / float64(n+1) / p.scale
		a, b = a*from, b*to
	}
	rest := p.coefficients
	for entry, n := range p.lengths {
		sum := 0.0
		for j, c := range rest[:n] {
			sum += c * moments[int(n)-1-j]
		}
		dst[entry/len(row)] += row[entry%len(row)] * sum
		rest = rest[n:]
	}
}

// Code saves or loads a train of the given numbers of variables and components.
func (t *Train) Code(c *checkpoint.Codec, dim, width int) {
	rows := 1
	checkpoint.Slice(c, &t.axes, func(a *axis) {
		a.rows = rows
		c.Int(&a.columns, 1, max(maxRank, width))
		checkpoint.Slice(c, &a.pieces, func(p *piece) { p.code(c, a.rows*a.columns) })
		c.Check(0 < len(a.pieces) && len(a.pieces) <= maxPanels, "a surrogate has an impossible number of pieces")
		rows = a.columns
	})
	checkpoint.Slice(c, &t.sizes, c.Float)
	checkpoint.Slice(c, &t.worst, c.Float)
	c.Float(&t.bias)
	c.Float(&t.roughness)
	c.Float(&t.spread)
	if c.Check(len(t.axes) == dim && rows == width && len(t.sizes) == width && len(t.worst) == width, "a surrogate has the wrong shape") && c.Loading() {
		c.Check(t.prepare(new(arena[float64])), "a surrogate is impossible")
	}
}

func (p *piece) code(c *checkpoint.Codec, entries int) {
	for _, v := range []*float64{&p.lower, &p.level, &p.centre, &p.scale} {
		c.Float(v)
	}
	lengths := string(p.lengths)
	c.Text(&lengths)
	checkpoint.Slice(c, &p.coefficients, c.Float)
	if !c.Loading() {
		return
	}
	p.lengths = []uint8(lengths)
	total, longest := 0, 0
	for _, n := range p.lengths {
		total, longest = total+int(n), max(longest, int(n))
	}
	c.Check(len(p.lengths) == entries && longest <= maxDegree+1 && total == len(p.coefficients) && p.scale > 0 && !math.IsInf(p.scale, 0),
		"a piece of a surrogate is impossible")
}
