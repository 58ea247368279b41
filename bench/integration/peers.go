package main

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"log"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"time"

	"github.com/montecarlo/montecarlo/integrate"
)

var cubaMethods = []string{"vegas", "suave", "divonne", "cuhre"}

// runCuba integrates by one of cubaMethods. It is nil without the build tag cuba.
var runCuba func(method string, f integrand, dim int, budget int64) float64

const (
	// overspend is how many times its budget a peer may use, since Cuba's
	// methods finish the step that they are in. Beyond that it has no answer.
	overspend = 2
	// patience bounds a peer's run: Divonne does not always return.
	patience = 20 * time.Second
)

// A trial names one run of a peer.
type trial struct {
	method, family string
	dim            int
	seed           uint64
	budget         int64
}

func (t trial) String() string {
	return fmt.Sprintf("%s %s %d %d %d", t.method, t.family, t.dim, t.seed, t.budget)
}

// bestPeer returns the name and the relative RMS error of the best peer on a row.
// A peer that fails on any instance is left out.
func bestPeer(r row, seeds []uint64, budget int64, c *cache) (name string, rms float64) {
	name, rms = "Sobol", measure(r, seeds, integrate.Options{Method: integrate.QMC{}, MaxEvals: budget}).rms()
	for _, method := range cubaMethods {
		squares := 0.0
		for _, seed := range seeds {
			exact := r.instance(seed).Exact
			miss := c.value(trial{method, r.name, r.dim, seed, budget}, exact)/exact - 1
			if squares += miss * miss; math.IsNaN(squares) {
				break
			}
		}
		if e := math.Sqrt(squares / float64(len(seeds))); e < rms {
			name, rms = strings.ToUpper(method[:1])+method[1:], e
		}
	}
	return name, rms
}

// A cache holds Cuba's results in a file, one a line.
type cache struct {
	path    string
	values  map[string]float64
	missing int // results that were wanted, and could not be computed
}

func defaultCache() string {
	dir, err := os.UserCacheDir()
	if err != nil {
		dir = os.TempDir()
	}
	return filepath.Join(dir, "montecarlo", "cuba.txt")
}

func openCache(path string) (*cache, error) {
	c := &cache{path: path, values: map[string]float64{}}
	data, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		return c, os.MkdirAll(filepath.Dir(path), 0o750)
	}
	for line := range strings.Lines(string(data)) {
		key, text, _ := strings.Cut(strings.TrimSpace(line), " = ")
		if v, err := strconv.ParseFloat(text, 64); err == nil {
			c.values[key] = v
		}
	}
	return c, err
}

// value returns Cuba's estimate, or NaN. The exact integral is part of the key,
// so that a changed family does not meet old results.
func (c *cache) value(t trial, exact float64) float64 {
	key := fmt.Sprintf("%v %.9g", t, exact)
	if v, ok := c.values[key]; ok {
		return v
	}
	if runCuba == nil {
		c.missing++
		return math.NaN()
	}
	v := t.runApart()
	c.values[key] = v
	file, err := os.OpenFile(c.path, os.O_APPEND|os.O_CREATE|os.O_WRONLY, 0o600)
	if err == nil {
		_, err = fmt.Fprintf(file, "%s = %v\n", key, v)
		err = errors.Join(err, file.Close())
	}
	if err != nil {
		log.Fatal(err)
	}
	return v
}

// runApart runs the trial in a process of its own, which can be ended.
func (t trial) runApart() float64 {
	self, err := os.Executable()
	if err != nil {
		log.Fatal(err)
	}
	ctx, cancel := context.WithTimeout(context.Background(), patience)
	defer cancel()
	cmd := exec.CommandContext(ctx, self, "-trial", t.String())
	cmd.Env = append(os.Environ(), "CUBACORES=0") // or Cuba forks
	out, err := cmd.Output()
	v, parsing := strconv.ParseFloat(strings.TrimSpace(string(out)), 64)
	if err != nil || parsing != nil {
		log.Printf("%v: no answer: %v", t, errors.Join(err, parsing))
		return math.NaN()
	}
	return v
}

// serve is the other side of runApart.
func serve(text string) {
	var t trial
	if _, err := fmt.Sscan(text, &t.method, &t.family, &t.dim, &t.seed, &t.budget); err != nil || runCuba == nil {
		log.Fatalf("cannot run the trial %q", text)
	}
	for _, rows := range sets {
		for _, r := range rows {
			if r.name != t.family || r.dim != t.dim {
				continue
			}
			f, left := r.instance(t.seed).F, overspend*t.budget
			fmt.Println(runCuba(t.method, func(x []float64) float64 {
				if left--; left < 0 {
					fmt.Println(math.NaN())
					os.Exit(0)
				}
				return f(x)
			}, t.dim, t.budget))
		}
	}
}
