//go:build go1.25

package run

// errIsAtomic reports whether Err of the standard contexts is an atomic load.
const errIsAtomic = true
