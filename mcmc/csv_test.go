package mcmc_test

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"io"
	"os/exec"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/montecarlo/montecarlo/internal/testfunc"
	"github.com/montecarlo/montecarlo/mcmc"
)

func namedDraws(t *testing.T, names ...string) (*mcmc.Result, *bytes.Buffer) {
	r := fromZeros(t, standardNormal, len(names), mcmc.Options{Names: names, Chains: 3, Warmup: 50, Draws: 41})
	var text bytes.Buffer
	require.NoError(t, r.WriteCSV(&text))
	return r, &text
}

func TestCSV(t *testing.T) {
	r, text := namedDraws(t, "b[1,2]", `say "a"`, "two\nlines", "=1+1", " @x", "-σ", "007", "'=1+1", "inf")
	rows := must(csv.NewReader(text).ReadAll())
	assert.Equal(t, []string{
		".chain", ".iteration", ".draw", "b[1,2]", `say "a"`, "two\nlines", "'=1+1", "' @x", "'-σ", "'007", "''=1+1", "inf",
	}, rows[0])
	require.Len(t, rows, 1+3*41)
	assert.Equal(t, []string{"2", "3", "44"}, rows[44][:3])
	assert.Equal(t, r.Param(1)[1][2], must(strconv.ParseFloat(rows[44][4], 64)))

	reader, writer := io.Pipe()
	require.NoError(t, reader.Close())
	assert.ErrorIs(t, r.WriteCSV(writer), io.ErrClosedPipe)
}

func TestRLoadsTheCSVAndAgreesWithTheSummary(t *testing.T) {
	skipIfShort(t)
	const script = `
		if (!requireNamespace("posterior", quietly = TRUE)) quit(status = 7)
		d <- posterior::as_draws_df(read.csv(file("stdin"), check.names = FALSE))
		for (name in posterior::variables(d)) {
			x <- posterior::extract_variable_matrix(d, name)
			cat(name, dim(x), sprintf("%.12g", c(mean(x), posterior::mcse_mean(x), sd(x), quantile(x, c(0.05, 0.5, 0.95)),
				posterior::rhat(x), posterior::ess_bulk(x), posterior::ess_tail(x))), "\n")
		}`
	if _, err := exec.LookPath("Rscript"); err != nil {
		t.Skip("Rscript is not installed")
	}
	r, text := namedDraws(t, "b[1,2]", "sigma")
	command := exec.CommandContext(t.Context(), "Rscript", "-e", strings.ReplaceAll(script, "\t", ""))
	command.Stdin = text
	out, err := command.Output()
	if command.ProcessState.ExitCode() == 7 {
		t.Skip("R's package posterior is not installed")
	}
	require.NoError(t, err)
	lines := strings.Split(strings.TrimSpace(string(out)), "\n")
	require.Len(t, lines, 2)
	for i, s := range r.Summary() {
		fields := strings.Fields(lines[i])
		assert.Equal(t, []string{s.Name, "41", "3"}, fields[:3])
		for j, got := range []float64{s.Mean.Value, s.Mean.StdErr, s.StdDev, s.Q5, s.Median, s.Q95, s.RHat, s.ESSBulk, s.ESSTail} {
			assert.InEpsilon(t, must(strconv.ParseFloat(fields[3+j], 64)), got, 1e-6, "%s, column %d", s.Name, j)
		}
	}
}

func TestTableShowsTheDigitsThatMatter(t *testing.T) {
	p := testfunc.MarkovNormal(3, 0, 1e-9, 1e9)
	r := fromZeros(t, p.Target, 3, mcmc.Options{Names: []string{"tiny", "σ", "huge"}, Draws: 500})
	lines := strings.Split(r.String(), "\n")
	assert.Equal(t, "mean mcse sd 5% 50% 95% R-hat ESS bulk ESS tail", strings.Join(strings.Fields(lines[0]), " "))
	for i, s := range r.Summary() {
		assert.Len(t, []rune(lines[1+i]), len(lines[0]))
		assert.InDelta(t, s.Mean.Value, must(strconv.ParseFloat(strings.Fields(lines[1+i])[1], 64)), s.StdDev/100)
	}
	assert.Contains(t, lines[4], fmt.Sprintf("NUTS: 4 × 500 draws after 303 warm-up steps; %d evaluations", r.Evals))
}

// posterior::reserved_variables() lists .log_weight, whose column it would drop.
func TestANameThatPosteriorReservesStaysAParameter(t *testing.T) {
	var out strings.Builder
	r := must(mcmc.Run(t.Context(), standardNormal, []float64{0}, mcmc.Options{Names: []string{".log_weight"}, Warmup: 1, Draws: 1}))
	require.NoError(t, r.WriteCSV(&out))
	assert.Contains(t, out.String(), ".draw,'.log_weight\n")
}
