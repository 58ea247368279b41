package transport

import (
	"math"
	"slices"

	"github.com/montecarlo/montecarlo/internal/simd"
)

// points holds n points, one slice a coordinate. Coordinates that lie between 0
// and 1 may come with their normal quantiles, in which the uniform distribution
// is normal; other entries of probit are nil.
type points struct {
	n         int
	y, probit [][]float64
}

func (p points) column(j int, probit bool) []float64 {
	if probit {
		return p.probit[j]
	}
	return p.y[j]
}

// gather lends the points that have the given indices.
func (p points) gather(indices []int, s *Scratch) points {
	picked := points{len(indices), s.list(len(p.y)), s.list(len(p.y))}
	for j, y := range p.y {
		picked.y[j] = s.gather(y, indices)
		if p.probit[j] != nil {
			picked.probit[j] = s.gather(p.probit[j], indices)
		}
	}
	return picked
}

// span lends a view of the points from first to end.
func (p points) span(first, end int, s *Scratch) points {
	view := points{end - first, span(p.y, first, end, s), s.list(len(p.y))}
	for j, probit := range p.probit {
		if probit != nil {
			view.probit[j] = probit[first:end]
		}
	}
	return view
}

// reflected lends the mirror image of unbounded points.
func (p points) reflected(h householder, s *Scratch) points {
	if len(h) > 0 {
		p = p.gather(s.upTo(p.n), s)
		h.reflect(p.y, s)
	}
	return p
}

// A component is the density of a triangular map of a standard normal.
type component struct {
	// logWeight multiplies the density. Part of that may lie outside the
	// bounds, and mass is the component's share of what lies inside.
	logWeight, mass float64

	mirror householder // if not empty, the rows see reflected points
	rows   []row
	radial *spline // if not nil, it acts on the log length of the rows' residuals
}

// A row gives the law of one coordinate, given those of the rows before it.
//
// Its variable is the coordinate, or its probit, less centre and over scale. The
// residual (variable − mean)/exp(logScale + spread) is standard normal once it
// has gone through shape, if there is one.
type row struct {
	coordinate    int
	probit        bool
	centre, scale float64
	mean, spread  []term
	logScale      float64
	shape         *spline
}

// A term is a multiple of the product of two variables. Variable i+1 is that of
// row i, and variable 0 is the number 1.
type term struct {
	j, k        int
	coefficient float64
}

// feature returns the product, which is lent unless it is a variable itself.
func (t term) feature(variables [][]float64, s *Scratch) []float64 {
	if t.k == 0 {
		return variables[t.j]
	}
	product := s.vector(len(variables[0]))
	simd.Mul(product, variables[t.j], variables[t.k])
	return product
}

// addTerms adds sign times the sum of the terms to dst.
func addTerms(dst []float64, sign float64, terms []term, variables [][]float64, s *Scratch) {
	defer s.release(s.mark())
	for _, t := range terms {
		simd.AddScaled(dst, t.feature(variables, s), sign*t.coefficient)
	}
}

// widths lends the row's scale at each point, and subtracts its logarithm from
// logJacobian unless that is nil.
func (r *row) widths(variables [][]float64, logJacobian []float64, s *Scratch) []float64 {
	const widest = 25 // keeps a spread from overflowing far from the points that it was fitted to
	n := len(variables[0])
	width := s.filled(n, r.logScale)
	addTerms(width, 1, r.spread, variables, s)
	for i := simd.FirstOutside(width, -widest, widest); i < n; i++ {
		if v := width[i]; math.Abs(v) > widest {
			width[i] = math.Copysign(widest, v)
		}
	}
	if logJacobian != nil {
		simd.Sub(logJacobian, logJacobian, width)
	}
	simd.FillExp(width, width)
	return width
}

// residuals lends the residuals of variable i+1, and adds the logarithm of their
// derivative with respect to it to logJacobian unless that is nil.
func (r *row) residuals(i int, variables [][]float64, logJacobian []float64, s *Scratch) []float64 {
	centred := variables[i+1]
	e := s.vector(len(centred))
	defer s.release(s.mark())
	if len(r.mean) > 0 {
		copy(e, centred)
		addTerms(e, -1, r.mean, variables, s)
		centred = e
	}
	if len(r.spread) > 0 {
		simd.Div(e, centred, r.widths(variables, logJacobian, s))
		return e
	}
	simd.ScaleShift(e, centred, simd.Exp(-r.logScale), 0)
	if logJacobian != nil {
		simd.ScaleShift(logJacobian, logJacobian, 1, -r.logScale)
	}
	return e
}

// A pass is the way from some points back to the standard normal.
type pass struct {
	variables, residuals, z [][]float64
	logRadius               []float64 // of the residuals, if there is a radial spline
	logJacobian             []float64
}

// normalise lends the pass of p.
func (c *component) normalise(p points, s *Scratch) pass {
	p = p.reflected(c.mirror, s)
	dim := len(c.rows)
	out := pass{variables: s.matrix(dim+1, p.n), residuals: s.list(dim), z: s.list(dim), logJacobian: s.zeros(p.n)}
	out.variables[0] = s.filled(p.n, 1)
	constant := 0.0
	for i := range c.rows {
		r := &c.rows[i]
		x, variable := p.column(r.coordinate, r.probit), out.variables[i+1]
		if r.probit {
			simd.ScaleShift(variable, x, 0.5, 0)
			simd.AddProduct(out.logJacobian, variable, x)
			constant += logSqrt2Pi
		}
		simd.ScaleShift(variable, x, 1, -r.centre)
		simd.ScaleShift(variable, variable, 1/r.scale, 0)
		constant -= simd.Log(r.scale)
		out.residuals[i] = r.residuals(i, out.variables, out.logJacobian, s)
		if out.z[i] = out.residuals[i]; r.shape != nil {
			out.z[i] = s.vector(p.n)
			r.shape.apply(out.z[i], out.residuals[i], out.logJacobian, s)
		}
	}
	simd.ScaleShift(out.logJacobian, out.logJacobian, 1, constant)
	if c.radial != nil {
		out.logRadius = logLengths(out.residuals, s)
		stretch := s.vector(p.n)
		c.radial.apply(stretch, out.logRadius, out.logJacobian, s)
		simd.Sub(stretch, stretch, out.logRadius)
		simd.AddScaled(out.logJacobian, stretch, float64(dim))
		simd.FillExp(stretch, stretch)
		for i, e := range out.residuals {
			out.z[i] = s.vector(p.n)
			simd.Mul(out.z[i], e, stretch)
		}
	}
	return out
}

func logLengths(columns [][]float64, s *Scratch) []float64 {
	lengths := squaredNorms(columns, len(columns[0]), s)
	simd.ScaleShift(lengths, lengths, 1, aboveZero)
	simd.FillLog(lengths, lengths)
	simd.ScaleShift(lengths, lengths, 0.5, 0)
	return lengths
}

// logDensity lends the log density at each point, with the component's weight.
func (c *component) logDensity(p points, s *Scratch) []float64 {
	logDensity := s.vector(p.n)
	for from := 0; from < p.n; from += chunk {
		before, end := s.mark(), min(from+chunk, p.n)
		c.weigh(logDensity[from:end], c.normalise(p.span(from, end, s), s), s)
		s.release(before)
	}
	return logDensity
}

// weigh sets logDensity from a pass.
func (c *component) weigh(logDensity []float64, back pass, s *Scratch) {
	simd.Add(logDensity, back.logJacobian, logNormal(back.z, len(logDensity), s))
	simd.ScaleShift(logDensity, logDensity, 1, c.logWeight)
}

// fromNormal sets y to the image of the points z, which it overwrites.
func (c *component) fromNormal(y, z [][]float64, s *Scratch) {
	defer s.release(s.mark())
	if c.radial != nil {
		logRadius := logLengths(z, s)
		stretch := s.clone(logRadius)
		c.radial.invert(stretch)
		simd.Sub(stretch, stretch, logRadius)
		simd.FillExp(stretch, stretch)
		for _, column := range z {
			simd.Mul(column, column, stretch)
		}
	}
	c.generate(y, z, nil, nil, s)
}

// fromCube sets y to the image of the uniform points u, which it overwrites.
//
// Where it can, it draws each bounded coordinate from the part of its law that
// is in bounds, and multiplies mass by the probability of that part (Genz 1992).
// That is smooth, where dropping the points that fall outside would not be.
func (c *component) fromCube(y, u [][]float64, bounded []bool, mass []float64, s *Scratch) {
	if c.radial == nil {
		c.generate(y, u, bounded, mass, s)
		return
	}
	for _, column := range u {
		simd.FillNormalQuantile(column, column)
	}
	c.fromNormal(y, u, s)
}

// generate goes through the rows. The points z are normal if mass is nil, and
// uniform if not.
func (c *component) generate(y, z [][]float64, bounded []bool, mass []float64, s *Scratch) {
	defer s.release(s.mark())
	n := len(z[0])
	variables := s.list(len(c.rows) + 1)
	variables[0] = s.filled(n, 1)
	for i := range c.rows {
		r, e := &c.rows[i], z[i]
		variable := s.zeros(n)
		before := s.mark()
		addTerms(variable, 1, r.mean, variables, s)
		var width []float64
		if len(r.spread) > 0 {
			width = r.widths(variables, nil, s)
		}
		switch {
		case mass == nil:
		case bounded[r.coordinate] && !r.probit:
			toTruncatedNormal(e, r.limit(0, variable, width, s), r.limit(1, variable, width, s), mass)
		default:
			simd.FillNormalQuantile(e, e)
		}
		if r.shape != nil {
			r.shape.invert(e)
		}
		if width != nil {
			simd.AddProduct(variable, e, width)
		} else {
			simd.AddScaled(variable, e, simd.Exp(r.logScale))
		}
		variables[i+1] = variable
		x := y[r.coordinate]
		simd.ScaleShift(x, variable, r.scale, r.centre)
		if r.probit {
			for k, v := range x {
				x[k] = normalCDF(v)
			}
		}
		s.release(before)
	}
	c.mirror.reflect(y, s)
}

// limit lends the normal scores at which the row's coordinate equals bound.
func (r *row) limit(bound float64, mean, width []float64, s *Scratch) []float64 {
	z, variable := s.vector(len(mean)), (bound-r.centre)/r.scale
	if width != nil {
		simd.ScaleShift(z, mean, -1, variable)
		simd.Div(z, z, width)
	} else {
		inverse := simd.Exp(-r.logScale)
		simd.ScaleShift(z, mean, -inverse, variable*inverse)
	}
	if r.shape != nil {
		r.shape.apply(z, z, nil, s)
	}
	return z
}

// widened returns c with its standard normal stretched by as much as adds about
// waste to the relative variance of the weights, if c was exact.
func (c *component) widened(waste float64) *component {
	d, factor := *c, 1+math.Sqrt(waste/float64(2*len(c.rows)))
	if h := c.radial; h != nil {
		d.radial = newSpline(h.knots, h.slopes, h.middle-simd.Log(factor))
		return &d
	}
	d.rows = slices.Clone(c.rows)
	for i := range d.rows {
		if r := &d.rows[i]; r.shape == nil {
			r.logScale += simd.Log(factor)
		} else {
			r.shape = newSpline(r.shape.knots, r.shape.slopes, r.shape.middle/factor)
			simd.ScaleShift(r.shape.slopes, r.shape.slopes, 1/factor, 0)
			r.shape.tabulate()
		}
	}
	return &d
}

// parameters returns how many numbers were fitted.
func (c *component) parameters() int {
	count := 1
	for _, r := range c.rows {
		count += 2 + len(r.mean) + len(r.spread)
		if r.shape != nil {
			count += len(r.shape.knots) - 1
		}
	}
	if c.radial != nil {
		count += len(c.radial.knots)
	}
	return count
}
