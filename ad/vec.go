package ad

import (
	"fmt"
	"slices"
	"sync"
	"unsafe"
)

// A Vec is a vector whose derivatives are tracked. Operations return a new Vec
// and never change their arguments. The zero Vec is empty.
type Vec struct {
	// A slice would make five words, and the compiler keeps at most four in registers.
	first *float64
	n     int
	t     *tape
	id    uint64
}

func (v Vec) values() []float64 { return unsafe.Slice(v.first, v.n) }

// tape returns the tape of a function of v alone, which is nil for a constant.
func (v Vec) tape() *tape { return (*tape)(nil).join(v.t, v.id) }

// Data returns a constant vector that shares the memory of x.
//
// An operation on constant vectors alone has no tape to hold its result, and
// allocates. Do such work once, outside the target.
func Data(x []float64) Vec { return Vec{first: unsafe.SliceData(x), n: len(x)} }

// Vector returns the vector of the given numbers.
func Vector(x ...Var) Vec {
	var t *tape
	for i := 0; i < len(x) && t == nil; i++ {
		t = x[i].t
	}
	y, values := t.vector(len(x))
	for i := range x {
		values[i] = x[i].v
	}
	if t == nil {
		return y
	}
	slots, slopes := t.ints.take(len(x)), t.scratch(len(x))
	for i := range x {
		a := &x[i]
		switch slot := a.id - t.base; {
		case a.t == nil:
			slots[i], slopes[i] = 0, 0 // no value has slot 0
		case slot < y.id-t.base:
			slots[i], slopes[i] = int(slot), a.d
		default:
			panic(errKept)
		}
	}
	t.record(backPack, y, operation{index: slots})
	t.links[len(t.links)-1].weights = slopes
	return y
}

var varBuffers = sync.Pool{New: func() any { return new([]Var) }}

// Tabulate returns the vector of f(0), …, f(n−1), which it calls in that order.
// Unlike making a slice for [Vector], it does not allocate.
func Tabulate(n int, f func(i int) Var) Vec {
	if n < 0 {
		panic(pkg.Invalid("Tabulate: the length is %d", n))
	}
	buffer := varBuffers.Get().(*[]Var)
	x := slices.Grow((*buffer)[:0], n)[:n]
	for i := range x {
		x[i] = f(i)
	}
	y := Vector(x...)
	*buffer = x
	varBuffers.Put(buffer)
	return y
}

// Concat returns the elements of the vectors, one vector after another.
func Concat(parts ...Vec) Vec {
	var t *tape
	n := 0
	for _, v := range parts {
		t, n = t.join(v.t, v.id), n+v.n
	}
	y, values := t.vector(n)
	at := 0
	for _, v := range parts {
		t.link(backScale, y.id+uint64(at), v.id, v.n, 1, nil)
		at += copy(values[at:], v.values())
	}
	return y
}

// Len returns the number of elements.
func (v Vec) Len() int { return v.n }

// Values returns the elements as plain numbers, through which no derivative
// flows. Do not modify the slice, or keep it after the target returns.
func (v Vec) Values() []float64 {
	v.tape()
	return v.values()
}

// String formats the values.
func (v Vec) String() string { return fmt.Sprint(v.Values()) }

// At returns element i.
func (v Vec) At(i int) Var {
	if uint(i) >= uint(v.n) {
		panic(pkg.Invalid("At: the index is %d, and the length %d", i, v.n))
	}
	if v.tape() == nil {
		return Var{v: v.values()[i]}
	}
	return Var{v.values()[i], 1, v.t, v.id + uint64(i)}
}

// Slice returns the elements from i up to but not including j.
func (v Vec) Slice(i, j int) Vec {
	if i < 0 || i > j || j > v.n {
		panic(pkg.Invalid("Slice: the range is %d to %d, and the length %d", i, j, v.n))
	}
	part := Data(v.values()[i:j])
	if v.t != nil {
		part.t, part.id = v.t, v.id+uint64(i)
	}
	return part
}

// Index returns the vector of v[index[i]]. If v has an element for each group
// and index holds the group of each observation, the result has an element for
// each observation. Indices count from 0.
func (v Vec) Index(index []int) Vec {
	t, x := v.tape(), v.values()
	y, values := t.vector(len(index))
	values = values[:len(index)]
	for i, j := range index {
		if uint(j) >= uint(len(x)) {
			panic(pkg.Invalid("Index: index[%d] is %d, and the length %d; indices count from 0", i, j, len(x)))
		}
		values[i] = x[j]
	}
	if t != nil {
		kept := t.ints.take(len(index))
		copy(kept, index)
		t.record(backGather, y, operation{a: Matrix{elements: v}, index: kept})
	}
	return y
}

// Map returns f of each element. It is as slow as a loop, so prefer a method
// that does the same.
func (v Vec) Map(f func(Var) Var) Vec {
	return Tabulate(v.n, func(i int) Var { return f(v.At(i)) })
}
