package ad

import (
	"slices"
	"sync/atomic"

	"github.com/montecarlo/montecarlo/internal/check"
)

const pkg = check.Package("ad")

// A tape records the operations of one call.
//
// Each recorded value has an id, and the elements of a vector have consecutive
// ones. An id less the tape's base is the value's slot in the adjoints. No two
// calls use the same ids, so a value kept from another call has no slot. Constants
// have no tape, and the id 0.
//
// Methods that are documented to accept a nil tape return constants from it.
type tape struct {
	_ [cacheLine]byte

	nodes      []node
	offset     uint64 // the last id is offset + len(nodes)
	base       uint64
	linked     int // how many nodes the links cover
	links      []link
	operations []operation
	floats     arena[float64]
	ints       arena[int]
	adjoints   []float64
	inputs     []Var
	norms      normCache

	_ [cacheLine]byte
}

// cacheLine is the span, in bytes, over which one chain's writes slow another.
const cacheLine = 128

var tapesMade atomic.Uint64

// newTape returns a tape whose ids are far from those of any other, and from 0.
func newTape() *tape {
	const golden = 0x9e3779b97f4a7c15 // 2⁶⁴/φ, whose multiples spread most evenly
	base := 1<<63 | tapesMade.Add(1)*golden>>2
	return &tape{base: base, offset: base}
}

// A node is a function of two scalars: their ids, and its partial derivatives.
// A function of one scalar needs no node: see Var.
type node struct {
	a, b   uint64
	da, db float64
}

// A link is a step of the sweep. It is a run of nodes, or the dependence of a
// result on one argument where either is a vector.
type link struct {
	back    func(t *tape, l *link) // adds to the adjoints of the argument
	out, in int                    // the first slots of the result and the argument
	n       int
	scale   float64
	weights []float64
}

// An operation holds what does not fit in a link, whose field in is then the
// operation's index.
type operation struct {
	a, b   Matrix
	result []float64
	index  []int
	custom *Op
}

var errKept = pkg.Invalid("a Var or Vec from one call of a target was used outside that call: " +
	"compute it afresh each time, or keep its value as a constant")

// lastID returns the id of the value that was recorded last.
func (t *tape) lastID() uint64 { return t.offset + uint64(len(t.nodes)) }

// slot returns the index of an id's adjoint.
func (t *tape) slot(id uint64) int { return int(id - t.base) }

// owns reports whether the id is from the call in progress. That of an empty
// vector may be one beyond the last.
func (t *tape) owns(id uint64) bool { return id-t.base <= t.lastID()-t.base+1 }

// join returns the tape of a result, given that of its arguments so far, which
// may be nil, and the tape and the id of one more.
func (t *tape) join(other *tape, id uint64) *tape {
	if other == nil {
		return t
	}
	if t != nil && t != other || !other.owns(id) {
		panic(errKept)
	}
	return other
}

// reserve returns the first of n new ids.
func (t *tape) reserve(n int) uint64 {
	if t.linked < len(t.nodes) {
		t.linkNodes()
	}
	id := t.lastID() + 1
	t.offset += uint64(n)
	return id
}

// linkNodes makes a link of the latest run of nodes, whose ids are consecutive.
func (t *tape) linkNodes() {
	n := len(t.nodes) - t.linked
	l := t.newLink()
	l.back, l.out, l.in, l.n = backNodes, t.slot(t.lastID())+1-n, t.linked, n
	t.linked = len(t.nodes)
}

// newLink adds a link, and the caller must set the fields that its back reads.
// Filling it in place is quicker than appending a whole one.
func (t *tape) newLink() *link {
	n := len(t.links)
	if n == cap(t.links) {
		t.links = append(t.links, link{})
	}
	t.links = t.links[:n+1]
	return &t.links[n]
}

// scalar returns a new result, which links must connect to its arguments. The
// tape may be nil.
func (t *tape) scalar(v float64) Var {
	if t == nil {
		return Var{v: v}
	}
	return Var{v, 1, t, t.reserve(1)}
}

// vector is like scalar. The caller must fill the values that it returns.
func (t *tape) vector(n int) (Vec, []float64) {
	values := t.scratch(n)
	v := Data(values)
	if t != nil {
		v.t, v.id = t, t.reserve(n)
	}
	return v, values
}

// scratch returns n arbitrary numbers that last until the call ends. The tape
// may be nil.
func (t *tape) scratch(n int) []float64 {
	if t == nil {
		return make([]float64, n)
	}
	return t.floats.take(n)
}

// keep returns the values of v for the sweep to use. It copies a constant, since
// the caller may reuse its slice before then.
func (t *tape) keep(v Vec) []float64 {
	if v.t != nil {
		return v.values()
	}
	kept := t.scratch(v.n)
	copy(kept, v.values())
	return kept
}

// link records how the result with the id out depends on the argument with the
// id in. It does nothing for a constant argument.
func (t *tape) link(back func(*tape, *link), out, in uint64, n int, scale float64, weights []float64) {
	if in == 0 {
		return
	}
	l := t.newLink()
	l.back, l.out, l.in, l.n, l.scale, l.weights = back, t.slot(out), t.slot(in), n, scale, weights
}

// record is link for an operation that needs more than a link holds.
func (t *tape) record(back func(*tape, *link), out Vec, op operation) {
	if t == nil {
		return
	}
	op.result = out.values()
	t.links = append(t.links, link{back: back, out: t.slot(out.id), in: len(t.operations), n: out.n})
	t.operations = append(t.operations, op)
}

// sweep returns the derivative of y by every slot.
func (t *tape) sweep(y Var) []float64 {
	n := t.slot(t.reserve(0))
	t.adjoints = slices.Grow(t.adjoints[:0], n)[:n]
	clear(t.adjoints)
	if y.t != nil {
		t.adjoints[t.slot(y.id)] = y.d
	}
	for k := len(t.links) - 1; k >= 0; k-- {
		l := &t.links[k]
		l.back(t, l)
	}
	return t.adjoints
}

// backNodes sweeps a run of nodes. Scalar operations are too quick to check their
// arguments, so it is here that one from another call is found.
func backNodes(t *tape, l *link) {
	nodes, adjoints, base := t.nodes[l.in:][:l.n], t.adjoints, t.base
	results := adjoints[l.out:][:len(nodes)]
	// What a node passes to the value just before it stays in a register. That
	// halves the time of a sum or a recurrence.
	previous, carry := uint64(l.out+l.n-1), 0.0
	for i := len(nodes) - 1; i >= 0; i-- {
		n, g := &nodes[i], results[i]+carry
		a, b := n.a-base, n.b-base
		if a >= uint64(len(adjoints)) || b >= uint64(len(adjoints)) {
			panic(errKept)
		}
		previous--
		carry = 0
		if g == 0 {
			continue // a value that is not used must not turn an infinite derivative into NaN
		}
		switch da, db := g*n.da, g*n.db; previous {
		case a:
			carry = da
			adjoints[b] += db
		case b:
			carry = db
			adjoints[a] += da
		default:
			adjoints[a] += da
			adjoints[b] += db
		}
	}
	adjoints[previous] += carry
}

// checkNodes makes the check of backNodes when there is to be no sweep.
func (t *tape) checkNodes() {
	for _, n := range t.nodes {
		if !t.owns(n.a) || !t.owns(n.b) {
			panic(errKept)
		}
	}
}

// adjoint returns the adjoints of a vector, or nil for a constant.
func (t *tape) adjoint(v Vec) []float64 {
	if v.t == nil {
		return nil
	}
	return t.adjoints[t.slot(v.id):][:v.n:v.n]
}

// reset ends a call, and readies the tape for another.
func (t *tape) reset() {
	t.base = t.lastID() + 2
	t.offset, t.linked = t.base, 0
	t.nodes, t.links, t.operations = t.nodes[:0], t.links[:0], t.operations[:0]
	t.norms.next = 0
	t.floats.reset()
	t.ints.reset()
}

// An arena hands out slices that all last until it is reset.
type arena[T any] struct {
	block []T
	used  int // of the present block and those before it
	start int // how much the blocks before it had used
}

func (a *arena[T]) take(n int) []T {
	// Whole multiples of a vector register keep every slice aligned.
	const align = 8
	i := a.used - a.start
	a.used += (n + align - 1) &^ (align - 1)
	if a.used-a.start > len(a.block) {
		// Slices of the old block stay valid. The new one holds all of this call.
		a.block, a.start, i = make([]T, 2*a.used), a.start+i, 0
	}
	return a.block[i : i+n : i+n]
}

func (a *arena[T]) reset() {
	if a.used > len(a.block) {
		a.block = make([]T, a.used)
	}
	a.used, a.start = 0, 0
}
