//go:build !unix

package main

import "time"

var began = time.Now()

// processTime falls back on the clock.
func processTime() time.Duration { return time.Since(began) }
