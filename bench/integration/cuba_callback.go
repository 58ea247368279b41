//go:build cuba

package main

import "C"

import "unsafe"

// current is the integrand that Cuba is working on.
var current integrand

// cgo wants an exported function in a file that defines nothing in C.
//
//export evaluate
func evaluate(dim *C.int, x *C.double, components *C.int, f *C.double, _ unsafe.Pointer, n *C.int) C.int {
	d := int(*dim)
	points, values := unsafe.Slice((*float64)(x), int(*n)*d), unsafe.Slice((*float64)(f), int(*n**components))
	for i := range values {
		values[i] = current(points[i*d:][:d])
	}
	return 0
}
