// Calibration draws random ordinary problems with known answers, and counts for
// every method how often it is right, how often it warns, and how often it is
// wrong without a warning.
//
//	go run ./calibration -job integrals -runs 2000
package main

import (
	"flag"
	"fmt"
	"os"
	"regexp"
	"slices"
)

func main() {
	var (
		job      = flag.String("job", "", "a regular expression for the jobs to run")
		method   = flag.String("method", "", "a regular expression for the methods")
		family   = flag.String("family", "", "a regular expression for the families of problems")
		runs     = flag.Int("runs", 2000, "runs of each default")
		named    = flag.Int("named", 400, "runs of each other method")
		seed     = flag.Uint64("seed", 1, "the seed of the problems and the jobs")
		byFamily = flag.Bool("families", false, "print a row for each family")
		verbose  = flag.Bool("v", false, "describe each run that is not plainly right")
	)
	flag.Parse()
	fmt.Println("| Job | Method | Runs | Right | Right, warned | Wrong, warned | Untouched | Refused | Silently wrong: budget | Silently wrong: tolerance |")
	fmt.Println("|---|---|--:|--:|--:|--:|--:|--:|--:|--:|")
	for _, s := range suites {
		if s.families = matching(*family, s.families); len(matching(*job, []string{s.job})) == 0 || len(s.families) == 0 {
			continue
		}
		for _, m := range matching(*method, slices.Concat(s.defaults, s.named)) {
			n := *named
			if slices.Contains(s.defaults, m) {
				n = *runs
			}
			all, families := new(row), map[string]*row{}
			for _, f := range s.families {
				families[f] = new(row)
			}
			for i := range n {
				t := s.trial(m, *seed, i)
				o := s.solve(t)
				families[t.family].add(t, o)
				if class := all.add(t, o); class != "" && *verbose {
					fmt.Fprintf(os.Stderr, "%s: %s, run %d, %s, tolerance %t: %s %q %v\n", class, m, i, t.family, t.tolerance, o.detail, o.warnings, o.err)
				}
			}
			all.print(s.job, m)
			for _, f := range s.families {
				if *byFamily {
					families[f].print(f, m)
				}
			}
		}
	}
}

func matching(pattern string, names []string) []string {
	re := regexp.MustCompile(pattern)
	return slices.DeleteFunc(slices.Clone(names), func(name string) bool { return !re.MatchString(name) })
}

// A row counts all runs, and those with a budget and with a tolerance apart.
type row struct{ all, budget, tolerance counts }

func (r *row) add(t trial, o outcome) (class string) {
	if t.tolerance {
		r.tolerance.add(o)
	} else {
		r.budget.add(o)
	}
	return r.all.add(o)
}

func (r *row) print(label, method string) {
	percent := func(n int, of counts) string {
		if of.runs() == 0 {
			return "–"
		}
		return fmt.Sprintf("%.1f%%", 100*float64(n)/float64(of.runs()))
	}
	c := r.all
	fmt.Printf("| %s | %s | %d ", label, method, c.runs())
	for _, n := range []int{c.right, c.rightWarned, c.wrongWarned, c.untouched, c.refused} {
		fmt.Printf("| %s ", percent(n, c))
	}
	fmt.Printf("| %s | %s |\n", percent(r.budget.silent, r.budget), percent(r.tolerance.silent, r.tolerance))
}
