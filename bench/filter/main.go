//go:build unix

// Filter times smc.Filter against a vectorised NumPy filter on a scalar linear model,
// in processor time, and prints the error of each one's log likelihood against the
// Kalman filter's. Both resample systematically when the ESS falls below half, and take
// the filtered mean at every step.
package main

import (
	"context"
	_ "embed"
	"flag"
	"fmt"
	"log"
	"math"
	"os"
	"os/exec"
	"runtime"
	"strings"
	"syscall"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/montecarlo/montecarlo/rng"
	"github.com/montecarlo/montecarlo/smc"
)

//go:embed peer.py
var peerScript string

// The model is x' = a·x + N(0, q²), y = x' + N(0, s²), from x ~ N(0, 1).
const a, q, s = 0.9, 0.5, 0.8

// work is the number of particles times the number of steps, in each run.
const work = 10_000_000

func simulate(steps int) (ys []float64, logLike float64) {
	r := rng.New(7)
	x, mean, variance := r.NormFloat64(), 0.0, 1.0
	for range steps {
		x = a*x + q*r.NormFloat64()
		y := x + s*r.NormFloat64()
		ys = append(ys, y)
		mean, variance = a*mean, a*a*variance+q*q
		total := variance + s*s
		logLike -= ((y-mean)*(y-mean)/total + math.Log(2*math.Pi*total)) / 2
		mean, variance = mean+variance/total*(y-mean), variance*s*s/total
	}
	return ys, logLike
}

// linear returns the model. It draws its noise in bulk if it has a buffer for it.
func linear(noise []float64) smc.StateSpace[float64, float64] {
	peak := -math.Log(2*math.Pi*s*s) / 2
	return smc.StateSpace[float64, float64]{
		Initial: func(r *rng.Rand, x []float64) { r.FillNorm(x) },
		Transition: func(r *rng.Rand, _ int, x []float64) {
			if noise == nil {
				for i := range x {
					x[i] = a*x[i] + q*r.NormFloat64()
				}
				return
			}
			r.FillNorm(noise)
			floats.Scale(a, x)
			floats.AddScaled(x, q, noise)
		},
		LogLike: func(dst []float64, _ int, x []float64, y float64) {
			for i, v := range x {
				dst[i] = peak - (y-v)*(y-v)*(0.5/(s*s))
			}
		},
	}
}

func processorSeconds() float64 {
	var usage syscall.Rusage
	if err := syscall.Getrusage(syscall.RUSAGE_SELF, &usage); err != nil {
		log.Fatal(err)
	}
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano()).Seconds()
}

// ours draws the noise and takes the mean a particle at a time, or in bulk as NumPy does.
func ours(bulk bool, particles int, ys []float64) (seconds, logLike float64) {
	var noise []float64
	if bulk {
		noise = make([]float64, particles)
	}
	f, err := smc.NewFilter(linear(noise), rng.New(1), smc.FilterOptions{Particles: particles})
	if err != nil {
		log.Fatal(err)
	}
	start, means := processorSeconds(), 0.0
	for _, y := range ys {
		if err := f.Step(y); err != nil {
			log.Fatal(err)
		}
		if bulk {
			means += floats.Dot(f.Particles())
		} else {
			means += f.Mean(func(x float64) float64 { return x })
		}
	}
	runtime.KeepAlive(means) // so that the compiler does not drop the work
	return processorSeconds() - start, f.LogLikelihood()
}

func numpy(python string, particles int, ys []float64) (seconds, logLike float64) {
	command := exec.CommandContext(context.Background(), python, append([]string{"-c", peerScript}, strings.Fields(fmt.Sprint(particles, a, q, s))...)...)
	command.Stdin, command.Stderr = strings.NewReader(strings.Trim(fmt.Sprint(ys), "[]")), os.Stderr
	command.Env = append(os.Environ(), "OMP_NUM_THREADS=1", "OPENBLAS_NUM_THREADS=1")
	out, err := command.Output()
	if err == nil {
		_, err = fmt.Sscan(string(out), &seconds, &logLike)
	}
	if err != nil {
		log.Fatalf("%s with NumPy: %v", python, err)
	}
	return seconds, logLike
}

func main() {
	python := flag.String("python", "python3", "a Python `program` that has NumPy")
	flag.Parse()
	fmt.Println("Nanoseconds for each particle and step, the best of three runs, and the share of NumPy's time.")
	fmt.Println("particles  NumPy  one at a time  in bulk  error of log likelihood: NumPy, ours")
	for _, n := range []int{1000, 10_000, 100_000} {
		ys, exact := simulate(work / n)
		peer, single, bulk := math.Inf(1), math.Inf(1), math.Inf(1)
		var seconds, peerLogLike, logLike float64
		for range 3 {
			seconds, peerLogLike = numpy(*python, n, ys)
			peer = min(peer, seconds)
			seconds, _ = ours(false, n, ys)
			single = min(single, seconds)
			seconds, logLike = ours(true, n, ys)
			bulk = min(bulk, seconds)
		}
		const ns = 1e9 / work
		fmt.Printf("%9d  %5.1f  %5.1f (%.2f)  %3.1f (%.2f)  %+.2f, %+.2f\n",
			n, peer*ns, single*ns, single/peer, bulk*ns, bulk/peer, peerLogLike-exact, logLike-exact)
	}
}
