// Integration measures the accuracy and the coverage of package integrate's
// methods on random instances of families of integrands.
//
// Each row's error is set beside that of its best peer on the same instances:
// scrambled Sobol sets, or one of Cuba's Vegas, Suave, Divonne and Cuhre. Those
// four need libcuba and the build tag cuba, and their results are kept in a file.
//
// The set "blemished" tests the error bars, and needs no peers.
//
// The set "twelve" is a guard against regressions instead: its yardstick is the
// error of the first release.
package main

import (
	"context"
	"flag"
	"fmt"
	"log"
	"maps"
	"math"
	"regexp"
	"slices"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/integrate"
	"github.com/montecarlo/montecarlo/internal/testfunc"
)

var methods = map[string]integrate.Method{
	"auto":       integrate.Auto{},
	"highorder":  integrate.HighOrder{},
	"transport":  integrate.Transport{},
	"plain":      integrate.Plain{},
	"stratified": integrate.Stratified{Neyman: true},
	"miser":      integrate.Miser{},
	"vegas":      integrate.Vegas{},
	"qmc":        integrate.QMC{},
}

var sets = map[string][]row{
	"standard":  drawnRows(standard),
	"further":   drawnRows(further),
	"heldout":   drawnRows(heldOut),
	"blemished": drawnRows(blemished),
	"twelve":    fixedRows(testfunc.Integrals()),
	"classics":  fixedRows(classics()),
}

var (
	method    = flag.String("method", "auto", fmt.Sprint("one of ", slices.Sorted(maps.Keys(methods))))
	set       = flag.String("set", "standard", fmt.Sprint("one of ", slices.Sorted(maps.Keys(sets))))
	only      = flag.String("run", "", "a regular expression for the rows, such as peaks/6")
	evals     = flag.Int64("evals", 1<<17, "the budget of a run")
	relTol    = flag.Float64("reltol", 0, "stop on this tolerance, within the budget")
	first     = flag.Uint64("seed", 1000, "the seed of the first instance; tune on those below 1000")
	instances = flag.Int("n", 8, "instances in a row")
	peers     = flag.Bool("peers", true, "compare with peers")
	cachePath = flag.String("cache", defaultCache(), "the file of Cuba's results")
	workers   = flag.Int("workers", 1, "workers in a run")
	verbose   = flag.Bool("v", false, "print every run")
	child     = flag.String("trial", "", "run one trial of Cuba; the program passes this to itself")
)

// leastError is the relative error below which no gain is counted.
const leastError = 1e-10

func main() {
	if flag.Parse(); *child != "" {
		serve(*child)
		return
	}
	pattern, err := regexp.Compile(*only)
	if err != nil || sets[*set] == nil || methods[*method] == nil || *instances < 1 {
		log.Fatal("want a known -set and -method, a valid -run, and -n 1 or more; see -help")
	}
	known, err := openCache(*cachePath)
	if err != nil {
		log.Fatal(err)
	}
	seeds := make([]uint64, *instances)
	for i := range seeds {
		seeds[i] = *first + uint64(i)
	}
	fmt.Println("| Family | d | RMS error | Yardstick | Gain | Covered | Warned | Six errors off, unwarned | Evaluations |\n|---|---|---|---|---|---|---|---|---|")
	var all score
	logGain, rows := 0.0, 0.0
	for _, r := range sets[*set] {
		if !pattern.MatchString(fmt.Sprintf("%s/%d", r.name, r.dim)) {
			continue
		}
		s := measure(r, seeds, integrate.Options{Method: methods[*method], MaxEvals: *evals, RelTol: *relTol, Workers: *workers})
		name, rms := yardstick(r, seeds, known)
		gain := max(rms, leastError) / max(s.rms(), leastError)
		fmt.Printf("| %s | %d | %.1e | %s %.1e | %.3g | %s |\n", r.name, r.dim, s.rms(), name, rms, gain, s.shares())
		all.merge(s)
		logGain, rows = logGain+math.Log(gain), rows+1
	}
	fmt.Printf("| all | | | | %.3g | %s |\n", math.Exp(logGain/rows), all.shares())
	if known.missing > 0 {
		log.Print("Cuba is left out where the cache lacks it. Install libcuba, and run with -tags cuba")
	}
}

// yardstick returns the name and the relative RMS error of what a row is set beside.
func yardstick(r row, seeds []uint64, known *cache) (string, float64) {
	switch {
	case !*peers:
		return "none", math.NaN()
	case *set == "twelve" && *evals == recordedBudget && *relTol == 0:
		return recorded[r.name].matching(*method)
	}
	return bestPeer(r, seeds, *evals, known)
}

// A score sums over runs.
type score struct{ runs, squares, covered, warned, silent, evals float64 }

func (s *score) merge(o score) {
	*s = score{s.runs + o.runs, s.squares + o.squares, s.covered + o.covered, s.warned + o.warned, s.silent + o.silent, s.evals + o.evals}
}

func (s score) rms() float64 { return math.Sqrt(s.squares / s.runs) }

func (s score) shares() string {
	return fmt.Sprintf("%.1f%% | %.1f%% | %.0f of %.0f | %.0f", 100*s.covered/s.runs, 100*s.warned/s.runs, s.silent, s.runs, s.evals/s.runs)
}

func solve(p testfunc.Integral, opt integrate.Options) integrate.Result {
	res, err := integrate.Run(context.Background(), integrate.Func(p.F), montecarlo.Cube(p.Dim, 0, 1), opt)
	if err != nil {
		log.Fatalf("%s: %v", p.Name, err)
	}
	return res
}

// measure integrates each instance once, with the instance's seed.
func measure(r row, seeds []uint64, opt integrate.Options) (s score) {
	for _, opt.Seed = range seeds {
		p := r.instance(opt.Seed)
		res := solve(p, opt)
		lo, hi := res.Interval(0.95)
		miss, warned := res.Value/p.Exact-1, len(res.Warnings) > 0
		far := math.Abs(res.Value-p.Exact) > 6*res.StdErr
		s.merge(score{1, miss * miss, indicator(lo <= p.Exact && p.Exact <= hi), indicator(warned), indicator(far && !warned), float64(res.Evals)})
		if *verbose {
			fmt.Printf("%s/%d, seed %d: off by %.1e, error %.1e %v\n", r.name, r.dim, opt.Seed, miss, res.StdErr/p.Exact, res.Warnings)
		}
	}
	return s
}
