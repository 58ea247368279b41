package mcmc

import (
	"fmt"
	"math"
	"strings"
	"unicode/utf8"

	"github.com/montecarlo/montecarlo/internal/check"
	"github.com/montecarlo/montecarlo/internal/run"
)

// String returns a table of the parameters, a line about the run, and the
// warnings.
func (r *Result) String() string {
	rows := [][]string{{"", "mean", "mcse", "sd", "5%", "50%", "95%", "R-hat", "ESS bulk", "ESS tail"}}
	for _, s := range r.judged().summary {
		f := s.formatter()
		rows = append(rows, []string{
			s.Name, f(s.Mean.Value), fmt.Sprintf("%#.2g", s.Mean.StdErr), f(s.StdDev), f(s.Q5), f(s.Median), f(s.Q95),
			fmt.Sprintf("%.3f", s.RHat), fmt.Sprintf("%.0f", s.ESSBulk), fmt.Sprintf("%.0f", s.ESSTail),
		})
	}
	return run.Describe(tabulate(rows)+r.footer(), r.Warnings())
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
	text += fmt.Sprintf(" after %d warm-up steps; %d evaluations; acceptance %.2f", r.info.warmup, r.Evals, acceptance)
	if r.info.hamiltonian {
		text += fmt.Sprintf("; %d divergent", divergences)
	}
	return text + "; " + string(r.Stop)
}
