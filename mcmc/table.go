package mcmc

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/montecarlo/montecarlo/internal/check"
	"github.com/montecarlo/montecarlo/internal/run"
)

// String returns a table of the parameters, a line about the run, and the warnings.
// With more than 30 parameters, long runs of them share a row that gives their worst
// diagnostics. [Result.Table] leaves none out.
func (r *Result) String() string {
	summary := r.diagnosed().summary
	return r.table(summary, shownRows(summary))
}

// Table is String with a row for every parameter.
func (r *Result) Table() string {
	summary := r.diagnosed().summary
	return r.table(summary, slices.Repeat([]bool{true}, len(summary)))
}

func (r *Result) table(summary []Summary, shown []bool) string {
	rows := [][]string{{"", "mean", "mcse", "sd", "5%", "50%", "95%", "R-hat", "ESS bulk", "ESS tail"}}
	for i := 0; i < len(summary); {
		n := 1
		for !shown[i] && i+n < len(summary) && !shown[i+n] {
			n++
		}
		if n == 1 {
			rows = append(rows, summary[i].row())
		} else {
			rows = append(rows, sharedRow(summary[i:i+n]))
		}
		i += n
	}
	return run.Describe(tabulate(rows)+r.footer(), r.Warnings())
}

func (s Summary) row() []string {
	f := s.formatter()
	return []string{
		s.Name, f(s.Mean.Value), fmt.Sprintf("%#.2g", s.Mean.StdErr), f(s.StdDev), f(s.Q5), f(s.Median), f(s.Q95),
		fmt.Sprintf("%.3f", s.RHat), fmt.Sprintf("%.0f", s.ESSBulk), fmt.Sprintf("%.0f", s.ESSTail),
	}
}

// sharedRow gives the worst diagnostics of several parameters, or NaN if one has none.
func sharedRow(summary []Summary) []string {
	rHat, bulk, tail := 0.0, math.Inf(1), math.Inf(1)
	for _, s := range summary {
		rHat, bulk, tail = max(rHat, s.RHat), min(bulk, s.ESSBulk), min(tail, s.ESSTail)
	}
	return []string{
		fmt.Sprintf("… %d more", len(summary)), "", "", "", "", "", "",
		fmt.Sprintf("≤%.3f", rHat), fmt.Sprintf("≥%.0f", bulk), fmt.Sprintf("≥%.0f", tail),
	}
}

// shownRows says which parameters get rows of their own in a table that fits a screen.
// It shortens each long vector to its first elements, and then the whole if need be.
func shownRows(summary []Summary) []bool {
	const mostRows, longVector, firstElements = 30, 8, 3
	shown := slices.Repeat([]bool{true}, len(summary))
	if len(summary) <= mostRows {
		return shown
	}
	stem := func(i int) string { return strings.TrimRight(vectorOf(summary[i].Name), "0123456789") }
	rows := 0
	for from, to := 0, 0; from < len(summary); from = to {
		for to < len(summary) && stem(to) == stem(from) {
			to++
		}
		for i := from; i < to; i++ {
			if shown[i] = rows < mostRows && (to-from <= longVector || i < from+firstElements); shown[i] {
				rows++
			}
		}
	}
	return shown
}

// String returns the summary on one line.
func (s Summary) String() string {
	f := s.formatter()
	text := fmt.Sprintf("mean %v, sd %s, median %s, 90%% interval %s to %s, R-hat %.3f, ESS %.0f bulk and %.0f tail",
		s.Mean, f(s.StdDev), f(s.Median), f(s.Q5), f(s.Q95), s.RHat, s.ESSBulk, s.ESSTail)
	if s.HeavyTails {
		text += ", heavy tails"
	}
	if s.Name == "" {
		return text
	}
	return s.Name + ": " + text
}

// tabulate aligns the first column to the left and the others to the right.
func tabulate(rows [][]string) string {
	widths := make([]int, len(rows[0]))
	for _, row := range rows {
		for i, cell := range row {
			widths[i] = max(widths[i], utf8.RuneCountInString(cell))
		}
	}
	var b strings.Builder
	for _, row := range rows {
		fmt.Fprintf(&b, "%-*s", widths[0], row[0])
		for i := 1; i < len(row); i++ {
			fmt.Fprintf(&b, "  %*s", widths[i], strings.TrimSuffix(row[i], "."))
		}
		b.WriteByte('\n')
	}
	return b.String()
}

// formatter prints numbers down to the place of the third digit of the spread.
func (s Summary) formatter() func(float64) string {
	place := math.Floor(math.Log10(s.StdDev)) - 2
	return func(x float64) string {
		digits := math.Floor(math.Log10(math.Abs(x))) - place + 1
		switch {
		case !check.Finite(place) || !check.Finite(x):
			return fmt.Sprintf("%.6g", x)
		case -7 <= place && place <= 4:
			return fmt.Sprintf("%.*f", int(max(-place, 0)), x)
		}
		return fmt.Sprintf("%.*e", int(max(min(digits, 17), 1))-1, x)
	}
}

func (r *Result) footer() string {
	if len(r.Chains) == 0 {
		return "no chains"
	}
	acceptance, divergences := 0.0, int64(0)
	for _, c := range r.Chains {
		acceptance += c.Acceptance / float64(len(r.Chains))
		divergences += c.Divergences
	}
	text := fmt.Sprintf("%s: %d × %d draws", r.info.method, len(r.Chains), r.draws)
	if r.info.thin > 1 {
		text += fmt.Sprintf(", thinned by %d,", r.info.thin)
	}
	if r.Stop == StopFile { // which may not say how the draws were made
		text = strings.TrimSuffix(text, ",")
	} else {
		text += fmt.Sprintf(" after %d warm-up steps; %d evaluations", r.info.warmup, r.Evals)
	}
	if r.Stop != StopFile || !math.IsNaN(acceptance) {
		text += fmt.Sprintf("; acceptance %.2f", acceptance)
	}
	if r.info.hamiltonian {
		text += fmt.Sprintf("; %d divergent", divergences)
	}
	return text + "; " + string(r.Stop)
}
