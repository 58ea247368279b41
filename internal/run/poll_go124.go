//go:build !go1.25

package run

const errIsAtomic = false
