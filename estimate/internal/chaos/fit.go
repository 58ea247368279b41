package chaos

import (
	"cmp"
	"math"
	"slices"

	"github.com/montecarlo/montecarlo/internal/numeric"
)

const (
	// maxTerms bounds the cost of an expansion at about a microsecond a point.
	maxTerms = 192
	// pointsPerTerm keeps the fit far from interpolating its points.
	pointsPerTerm = 6
	// maxPasses bounds the searches through the candidates.
	maxPasses = 24
	// maxCandidates is how many interactions a search hands on to the next.
	maxCandidates = 1024
	// triedPerPass is how many of the best candidates one search may add.
	triedPerPass = 48
	// pairedInputs is how many inputs are tried in every pair, the strongest first.
	pairedInputs = 32
	// exact is the share of the variance that is as good as none.
	exact = 1e-20
)

// Fit returns an expansion for the values y at points of the open unit cube,
// which are row-major with one coordinate for each family.
//
// It is orthogonal matching pursuit, with candidates that grow from the terms
// found so far. A term is kept only if it explains more than the best of so many
// would by chance. Once halted reports true, Fit returns what it has.
func Fit(points, y []float64, families []Family, halted func() bool) *Expansion {
	best := pursue(points, y, families, halted)
	// An output that levels off in an input's tails is better served by Legendre's.
	if slices.Contains(families, Hermite) && best.unexplained() > best.floor {
		if other := pursue(points, y, make([]Family, len(families)), halted); other.unexplained() < best.unexplained() {
			best = other
		}
	}
	return best.expansion()
}

func pursue(points, y []float64, families []Family, halted func() bool) *search {
	s := newSearch(points, y, families)
	for pass := 0; pass < maxPasses && !halted() && s.extend(); {
		pass++
	}
	s.columns = nil
	return s
}

// unexplained is the residual sum of squares that new points would have, by
// generalized cross-validation.
func (s *search) unexplained() float64 {
	free := 1 - float64(len(s.terms))/float64(len(s.residual))
	return numeric.Dot(s.residual, s.residual) / (free * free)
}

// A search holds a QR factorization of the chosen terms at the points.
type search struct {
	families []Family
	columns  [][]float64 // each polynomial at every point, by place
	known    map[term]bool
	pool     []term // candidates

	terms    []term      // the constant first
	q, r     [][]float64 // orthonormal columns, and each term's parts along them
	along    []float64   // the parts of y
	residual []float64
	floor    float64 // a residual sum of squares that is as good as 0
	scratch  []float64
	spare    []float64 // room for the rest of q and r
	most     int       // terms, apart from the constant
}

func newSearch(points, y []float64, families []Family) *search {
	n, dim := len(y), len(families)
	s := &search{families: families, columns: make([][]float64, stride*dim), known: map[term]bool{},
		residual: slices.Clone(y), scratch: make([]float64, n)}
	s.most = min(maxTerms, n/pointsPerTerm)
	s.spare = make([]float64, (s.most+1)*(n+s.most+1))
	var values [stride]float64
	for i, family := range families {
		own := s.columns[stride*i:][:maxDegree[family]]
		for k := range own {
			own[k] = make([]float64, n)
			s.offer(term{}.with(i, k+1))
		}
		for row := range n {
			family.fill(values[:len(own)], points[row*dim+i])
			for k := range own {
				own[k][row] = values[k]
			}
		}
	}
	s.add(term{}, 0)
	s.floor = exact * numeric.Dot(s.residual, s.residual)
	return s
}

// with returns t with the degree of one input set, or the constant if that takes
// too many factors.
func (t term) with(input, degree int) term {
	var buffer [maxFactors + 1]int
	places := buffer[:0]
	for _, place := range t.places() {
		if place/stride != input {
			places = append(places, place)
		}
	}
	if degree > 0 {
		places = append(places, stride*input+degree-1)
	}
	if len(places) > maxFactors {
		return term{}
	}
	slices.Sort(places)
	t = term{factors: len(places)}
	copy(t.place[:], places)
	return t
}

func (t term) degree(input int) int {
	for _, place := range t.places() {
		if place/stride == input {
			return place%stride + 1
		}
	}
	return 0
}

func (s *search) offer(t term) {
	if t.factors > 0 && !s.known[t] {
		s.known[t] = true
		s.pool = append(s.pool, t)
	}
}

// offerNeighbours adds the candidates that differ from t in one input. Steps of
// two reach the next term of an even or an odd function.
func (s *search) offerNeighbours(t term, inputs []int) {
	for _, i := range inputs {
		now := t.degree(i)
		for degree := max(now-2, 0); degree <= min(now+2, maxDegree[s.families[i]]); degree++ {
			s.offer(t.with(i, degree))
		}
	}
}

// strongest returns the inputs with the most variance so far.
func (s *search) strongest(count int) []int {
	strength, inputs := make([]float64, len(s.families)), make([]int, len(s.families))
	for k, t := range s.terms {
		for _, place := range t.places() {
			strength[place/stride] += float64(s.along[k] * s.along[k])
		}
	}
	for i := range inputs {
		inputs[i] = i
	}
	slices.SortStableFunc(inputs, func(a, b int) int { return cmp.Compare(strength[b], strength[a]) })
	return inputs[:min(count, len(inputs))]
}

// column sets the scratch space to a term at every point.
func (s *search) column(t term) []float64 {
	for row := range s.scratch {
		s.scratch[row] = 1
	}
	for _, place := range t.places() {
		for row, v := range s.columns[place][:len(s.scratch)] {
			s.scratch[row] *= v
		}
	}
	return s.scratch
}

// extend adds the best candidates, and reports whether to try again.
func (s *search) extend() bool {
	type scored struct {
		term
		gain float64
	}
	ranked := make([]scored, len(s.pool))
	for k, t := range s.pool {
		ranked[k] = scored{t, math.Abs(numeric.Dot(s.column(t), s.residual))}
	}
	slices.SortStableFunc(ranked, func(a, b scored) int { return cmp.Compare(b.gain, a.gain) })

	n, before, offered := len(s.residual), len(s.terms), len(s.known)
	chance := 2 * math.Log(float64(len(s.known)+1)) / float64(n)
	for _, best := range ranked[:min(triedPerPass, len(ranked))] {
		left := numeric.Dot(s.residual, s.residual)
		if len(s.terms) > s.most || left <= s.floor {
			return false
		}
		s.add(best.term, chance*left)
	}
	added := s.terms[before:]
	s.pool = s.pool[:0]
	for k, c := range ranked {
		if (k < maxCandidates || c.factors == 1) && !slices.Contains(added, c.term) {
			s.pool = append(s.pool, c.term)
		}
	}

	inputs := s.strongest(pairedInputs)
	for k, i := range inputs { // an interaction need not come with main effects
		for _, other := range inputs[:k] {
			s.offer(term{}.with(i, 1).with(other, 1))
		}
	}
	for _, t := range added {
		s.offerNeighbours(t, inputs[:min(len(inputs), pairedInputs/2)])
	}
	return len(added) > 0 || len(s.known) > offered
}

// add takes in a term if it lowers the residual sum of squares by least or more.
func (s *search) add(t term, least float64) {
	column := s.column(t)
	q, parts := s.spare[:len(column)], s.spare[len(column):][:len(s.q)+1]
	for k, q := range s.q {
		parts[k] = numeric.Dot(q, column)
		subtract(column, parts[k], q)
	}
	// The terms are orthonormal over the cube. One that is mostly a sum of the
	// others at these points would get a coefficient that holds nowhere else.
	const leastNew = 0.1
	squares := numeric.Dot(column, column)
	if squares < leastNew*float64(len(column)) {
		return
	}
	norm := math.Sqrt(squares)
	along := numeric.Dot(column, s.residual) / norm
	if along*along < least {
		return
	}
	s.spare = s.spare[len(q)+len(parts):]
	for row, v := range column {
		q[row] = v / norm
	}
	parts[len(s.q)] = norm
	subtract(s.residual, along, q)
	s.terms, s.q, s.r, s.along = append(s.terms, t), append(s.q, q), append(s.r, parts), append(s.along, along)
}

func subtract(dst []float64, scale float64, x []float64) {
	for i, v := range x[:len(dst)] {
		dst[i] -= float64(scale * v)
	}
}

func (s *search) expansion() *Expansion {
	weights := slices.Clone(s.along)
	for k := len(weights) - 1; k >= 0; k-- {
		weights[k] /= s.r[k][k]
		subtract(weights[:k], weights[k], s.r[k])
	}
	e := &Expansion{Mean: weights[0], families: s.families, degrees: make([]int, len(s.families)), terms: s.terms[1:], weights: weights[1:]}
	for _, t := range e.terms {
		for _, place := range t.places() {
			e.degrees[place/stride] = max(e.degrees[place/stride], place%stride+1)
		}
	}
	return e
}
