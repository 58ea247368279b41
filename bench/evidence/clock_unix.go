//go:build unix

package main

import (
	"log"
	"syscall"
	"time"
)

// processTime returns the processor time used so far, the garbage collector's included.
func processTime() time.Duration {
	var usage syscall.Rusage
	if err := syscall.Getrusage(syscall.RUSAGE_SELF, &usage); err != nil {
		log.Fatal(err)
	}
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}
