// Speed times this library beside math/rand/v2, gonum, GSL, NumPy and SciPy on
// the same work, and prints the ratios as a Markdown table:
//
//	go run -tags gsl ./speed [-rows regexp] [-rounds n]
//
// Contenders take turns, for some tens of milliseconds each, and the median
// over the rounds counts. Run it on a machine that is otherwise idle.
package main

import (
	"bufio"
	"flag"
	"fmt"
	"log"
	"math"
	"os"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/montecarlo/montecarlo/internal/simd"
)

// A job does some work and returns how many units, such as draws, that was.
type job func() float64

// A contender returns the nanoseconds that it takes for a unit of the named
// work, or NaN if it has no such thing.
type contender struct {
	name string
	time func(work string) float64
}

const turn = 30 * time.Millisecond

// measure repeats a job for one turn.
func measure(do job) float64 {
	if do == nil {
		return math.NaN()
	}
	units, start := 0.0, time.Now()
	for time.Since(start) < turn {
		units += do()
	}
	return float64(time.Since(start).Nanoseconds()) / units
}

func local(name string, jobs map[string]job) contender {
	return contender{name, func(work string) float64 { return measure(jobs[work]) }}
}

func must[T any](v T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return v
}

func main() {
	log.SetFlags(0)
	pattern := flag.String("rows", "", "time only the rows that match this `regexp`")
	rounds := flag.Int("rounds", 11, "the turns that each contender takes at a row")
	serving := flag.Bool("serve", false, "time the rows named on standard input (used by the program itself)")
	flag.Parse()
	if *serving {
		serve()
		return
	}
	if *rounds < 1 {
		log.Fatal("-rounds must be at least 1")
	}
	chosen := must(regexp.Compile(*pattern))
	peers := append([]contender{local("Go", goJobs())}, append(gslPeer(), pythonPeer()...)...)
	printSpeeds(chosen, *rounds, kernelSets(), peers)
	printScaling(chosen, *rounds)
}

func serve() {
	jobs := ourJobs()
	fmt.Println(simd.Kernels())
	for in := bufio.NewScanner(os.Stdin); in.Scan(); {
		fmt.Println(measure(jobs[in.Text()]))
	}
}

// medians lets the contenders take turns at one row.
func medians(contenders []contender, work string, rounds int) []float64 {
	times := make([][]float64, len(contenders))
	for range rounds {
		for i, c := range contenders {
			times[i] = append(times[i], c.time(work))
		}
	}
	out := make([]float64, len(times))
	for i, t := range times {
		slices.Sort(t)
		out[i] = t[rounds/2]
	}
	return out
}

func printRow(cells ...string) { fmt.Println("| " + strings.Join(cells, " | ") + " |") }

func printHeader(cells ...string) {
	printRow(cells...)
	fmt.Println(strings.Repeat("|---", len(cells)) + "|")
}

func nanoseconds(t float64) string {
	switch {
	case math.IsNaN(t):
		return ""
	case t >= 100:
		return fmt.Sprintf("%.0f", t)
	}
	return fmt.Sprintf("%#.3g", t)
}

func printSpeeds(chosen *regexp.Regexp, rounds int, ours, peers []contender) {
	all := slices.Concat(peers, ours)
	header := []string{"Work, ns each"}
	for _, c := range all {
		header = append(header, c.name)
	}
	printHeader(header...)
	for _, row := range rows {
		if !chosen.MatchString(row) {
			continue
		}
		cells, fastest := []string{row}, math.Inf(1)
		for i, t := range medians(all, row, rounds) {
			cell := nanoseconds(t)
			if i < len(peers) && t < fastest {
				fastest = t
			} else if i >= len(peers) && !math.IsInf(fastest, 1) {
				cell += fmt.Sprintf(" (%.1fx)", fastest/t)
			}
			cells = append(cells, cell)
		}
		printRow(cells...)
	}
}
