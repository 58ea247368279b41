//go:build unix

// Gradients times a log density with its gradient, for four models written with
// package model, beside Stan and JAX if they are named. It checks that the peers'
// gradients equal ours, and also times single scalar operations.
//
// Both peers are in conda-forge:
//
//	micromamba create -p ~/peers -c conda-forge cmdstan jax
//	gradients/peers/build-stan.sh ~/peers ~/peers/gradients
//	go run ./gradients -stan ~/peers/gradients -python ~/peers/bin/python
package main

import (
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"log"
	"math"
	"os"
	"path/filepath"
	"slices"
	"syscall"
	"text/tabwriter"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/ad"
	"github.com/montecarlo/montecarlo/internal/simd"
	"github.com/montecarlo/montecarlo/model"
	"github.com/montecarlo/montecarlo/rng"
)

func main() {
	stan := flag.String("stan", "", "the program that peers/build-stan.sh built")
	python := flag.String("python", "", "a Python that has JAX")
	rounds := flag.Int("rounds", 15, "the turns that each contestant takes")
	flag.Parse()
	log.SetFlags(0)
	if *rounds < 1 {
		flag.Usage()
		os.Exit(2)
	}
	if err := run(*stan, *python, *rounds); err != nil {
		log.Fatal(err)
	}
}

func run(stan, python string, rounds int) (err error) {
	dir, err := os.MkdirTemp("", "gradients")
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(dir)) }()
	var peers []*peer
	text := fmt.Sprintf("ns a gradient (%s)\tours", simd.Kernels())
	for _, command := range [][]string{{"Stan", stan}, {"JAX", python, "-c", jaxProgram}} {
		if command[1] == "" {
			continue
		}
		p, startErr := startPeer(command[0], dir, command[1], command[2:]...)
		if startErr != nil {
			return startErr
		}
		defer func() { err = errors.Join(err, p.stop()) }()
		peers, text = append(peers, p), text+fmt.Sprintf("\t%s\t%[1]s/ours", p.title)
	}
	for _, p := range problems() {
		times, err := compare(p, peers, dir, rounds)
		if err != nil {
			return fmt.Errorf("%s: %w", p.title, err)
		}
		text += fmt.Sprintf("\n%s\t%.0f", p.title, times[0])
		for _, t := range times[1:] {
			text += fmt.Sprintf("\t%.0f\t%.2f", t, t/times[0])
		}
	}
	text += "\n\nns a scalar operation, forward and back\n"
	for _, p := range scalarProblems {
		x := slices.Repeat([]float64{0.9}, scalarDim)
		times, _, err := race(rounds, ours(ad.Target(p.f), x))
		if err != nil {
			return err
		}
		text += fmt.Sprintf("%s\t%.2f\n", p.title, times[0]/float64(p.operations))
	}
	table := tabwriter.NewWriter(os.Stdout, 0, 0, 2, ' ', 0)
	_, err = table.Write([]byte(text))
	return errors.Join(err, table.Flush())
}

// compare returns our time and then those of the peers.
func compare(p problem, peers []*peer, dir string, rounds int) ([]float64, error) {
	m, err := model.New(p.describe)
	if err != nil {
		return nil, err
	}
	at := normals(rng.New(0), m.Dim(), 0.3)
	p.data["at"] = at
	text, err := json.Marshal(p.data)
	if err == nil {
		err = os.WriteFile(filepath.Join(dir, p.name+".json"), text, 0o600)
	}
	if err != nil {
		return nil, err
	}
	contestants := []contestant{ours(m, at)}
	if p.direct != nil {
		contestants[0] = ours(ad.Target(p.direct), at)
	}
	for _, peer := range peers {
		contestants = append(contestants, func(calls int) (float64, []float64, error) { return peer.run(p.name, calls) })
	}
	times, grads, err := race(rounds, contestants...)
	if err != nil {
		return nil, err
	}
	for k, peer := range peers {
		if !floats.EqualApprox(grads[0], grads[k+1], 1e-9) {
			return nil, fmt.Errorf("our gradient is %v, and that of %s is %v", grads[0], peer.title, grads[k+1])
		}
	}
	return times, nil
}

// A contestant computes a gradient so many times, and returns the processor time.
type contestant func(calls int) (seconds float64, grad []float64, err error)

func ours(target montecarlo.GradTarget, x []float64) contestant {
	grad := make([]float64, len(x))
	return func(calls int) (float64, []float64, error) {
		var before, after syscall.Rusage
		err := syscall.Getrusage(syscall.RUSAGE_SELF, &before)
		for range calls {
			target.LogProbGrad(grad, x)
		}
		err = errors.Join(err, syscall.Getrusage(syscall.RUSAGE_SELF, &after))
		used := after.Utime.Nano() + after.Stime.Nano() - before.Utime.Nano() - before.Stime.Nano()
		return time.Duration(used).Seconds(), grad, err
	}
}

// race lets the contestants take turns, and returns the nanoseconds a call in the
// best turn of each: other work on the machine only ever adds time.
func race(rounds int, contestants ...contestant) (times []float64, grads [][]float64, err error) {
	const turn, firstCalls = 0.02, 1000 // seconds, and calls to find how many fill them
	times, grads = slices.Repeat([]float64{math.Inf(1)}, len(contestants)), make([][]float64, len(contestants))
	for range rounds {
		for k, c := range contestants {
			calls := max(firstCalls, int(turn*1e9/times[k]))
			seconds, grad, err := c(calls)
			if err != nil {
				return nil, nil, err
			}
			if grads[k] = grad; seconds > 0 {
				times[k] = min(times[k], 1e9*seconds/float64(calls))
			}
		}
	}
	return times, grads, nil
}
