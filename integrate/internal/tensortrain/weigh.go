package tensortrain

import "math"

// An error in an entry of one matrix reaches the surrogate multiplied by an
// element of the product of the matrices before it, and one of those after it.
// The same products, taken of the integrals of the entries' magnitudes, bound the
// sizes of both. Those are the weights left and right of each cut.

// columnWeight returns the left weight that a column of axis k passes on.
func (f *Fitter) columnWeight(k, b int) (weight float64) {
	for _, p := range f.panels[k] {
		for a, left := range f.left[k] {
			weight += left * (p.upper - p.lower) * p.basis.size(p.entry(a, b))
		}
	}
	return weight
}

// weigh sets the weights, and each panel's mass and error. Every component
// counts in proportion to its own size.
func (f *Fitter) weigh() {
	for k := range f.Dim {
		for b := range f.left[k+1] {
			f.left[k+1][b] = f.columnWeight(k, b)
		}
	}
	f.right[f.Dim] = resized(f.right[f.Dim], f.Width)
	for c, size := range f.left[f.Dim] {
		f.right[f.Dim][c] = ratio(1/float64(f.Width), size)
	}
	for k := f.Dim - 1; k >= 0; k-- {
		if len(f.right[k]) != len(f.left[k]) {
			f.right[k] = f.memory.floats.make(len(f.left[k]))
		}
		clear(f.right[k])
		for _, p := range f.panels[k] {
			p.mass, p.err, p.middle = 0, 0, 0
			for a, left := range f.left[k] {
				for b, right := range f.right[k+1] {
					entry, weight := p.entry(a, b), (p.upper-p.lower)*right
					size := weight * p.basis.size(entry)
					f.right[k][a] += size
					p.mass += left * size
					p.err += left * weight * p.basis.tail(entry)
					p.middle += left * weight * p.basis.pair(p.degree()/2, entry)
				}
			}
		}
	}
}

// ratio is a/b, or 0 if that is no finite number.
func ratio(a, b float64) float64 {
	if r := a / b; math.Abs(r) <= math.MaxFloat64 {
		return r
	}
	return 0
}

// freeze returns the surrogate as of the last call of weigh, less the terms that
// add under the tolerance to it, or nil if it is not finite.
func (f *Fitter) freeze(tolerance float64) *Train {
	t := &Train{axes: make([]axis, f.Dim), bias: rounding * math.Sqrt(float64(f.Dim+2))}
	t.sizes, t.worst = f.memory.floats.make(f.Width), f.memory.floats.make(f.Width)
	for k, panels := range f.panels {
		a := &t.axes[k]
		a.rows, a.columns, a.pieces = len(f.left[k]), len(f.left[k+1]), f.memory.pieces.make(len(panels))
		total, errs, narrowness := 0.0, 0.0, 0.0
		for _, p := range panels {
			errs, narrowness = errs+p.err, narrowness+1/(p.upper-p.lower)
		}
		for i, p := range panels {
			a.pieces[i] = f.piece(k, p, tolerance/math.Sqrt(float64(a.rows*a.columns)))
			a.pieces[i].level = total
			share := f.share(p, len(panels), errs, narrowness)
			total += share
			f.addDoubt(t, k, p, share)
		}
		for i := range a.pieces {
			a.pieces[i].level /= total
		}
	}
	if !t.prepare(&f.memory.floats) {
		return nil
	}
	for c := range t.sizes {
		t.sizes[c] = max(f.sizes[c], math.Abs(t.integrals[c]))
	}
	return t
}

// addDoubt adds to the train's floor what a panel's few points may fail to show.
// Where its coefficients fall slowly, its error lies in a small part of it.
func (f *Fitter) addDoubt(t *Train, k int, p *panel, share float64) {
	spread := p.err / math.Sqrt((share+p.upper-p.lower)/2)
	switch {
	case p.onFace() && !f.canRefine(k, p):
		t.bias += p.err * unresolvedShare
	case p.singular():
		t.roughness = math.Hypot(t.roughness, singularSpread*spread)
	case p.err > roughDecay*p.middle:
		t.roughness = math.Hypot(t.roughness, roughSpread*spread)
	}
}

// share returns how often to sample a panel, given sums over those of its axis: by
// its mass, but often enough to measure its error however narrow it is. The
// narrowest get most, since what the pivots miss of a singular point lies where
// those of every axis meet.
func (f *Fitter) share(p *panel, panels int, errs, narrowness float64) float64 {
	even := min(mostEven, evenAxes/float64(f.Dim))
	return (1-even)*p.mass + even/4*(1/float64(panels)+ratio(p.err, errs)+2/(p.upper-p.lower)/narrowness)
}

func (f *Fitter) piece(k int, p *panel, tolerance float64) piece {
	q := piece{lower: p.lower, centre: p.centre(), scale: p.scale(), lengths: f.memory.bytes.make(len(f.left[k]) * len(f.left[k+1]))[:0]}
	f.powers = f.powers[:0]
	for b, right := range f.right[k+1] {
		for a, left := range f.left[k] {
			before := len(f.powers)
			f.powers = p.basis.appendPowers(f.powers, p.entry(a, b), ratio(tolerance, left*right*(p.upper-p.lower)*float64(len(f.panels[k]))))
			q.lengths = append(q.lengths, uint8(len(f.powers)-before))
		}
	}
	q.coefficients = f.memory.floats.append(nil, f.powers...)
	return q
}
