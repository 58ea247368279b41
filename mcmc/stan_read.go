package mcmc

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/montecarlo/montecarlo/internal/numeric"
	"github.com/montecarlo/montecarlo/mcmc/internal/csvtable"
	"github.com/montecarlo/montecarlo/mcmc/internal/hmc"
)

// ReadStanCSV reads the output of CmdStan's or RStan's sampler, or of [Result.WriteStanCSV],
// one file a chain. The result has the summary and the warnings of a run of this package,
// those about divergences, tree depth and E-BFMI included. Saved warm-up is dropped, the
// column a.1.2 is named a[1,2], and Evals counts the leapfrog steps of the draws.
//
// An error about a file wraps [montecarlo.ErrInvalid] and names the file and the line.
func ReadStanCSV(files []io.Reader, opt ReadOptions) (*Result, error) {
	limit, err := opt.limit()
	if err != nil {
		return nil, err
	}
	if len(files) == 0 {
		return nil, pkg.Invalid("there are no files")
	}
	var first *stanFile
	var chains []chainDraws
	var evals int64
	for k, file := range files {
		f, err := readStanFile(file, limit)
		if first = cmp.Or(first, f); err == nil {
			err = f.checkLike(first)
		}
		if err != nil {
			label := strconv.Itoa(k + 1)
			if named, ok := file.(interface{ Name() string }); ok {
				label = named.Name()
			}
			return nil, fmt.Errorf("mcmc: file %s: %w", label, err)
		}
		chains, evals = append(chains, f.chain), evals+f.evals
		limit -= int64(len(f.Lines)) * int64(len(f.Columns))
	}
	first.info.maxStored = opt.MaxStored
	return newResult(first.info, chains, evals, StopFile), nil
}

type stanFile struct {
	*csvtable.Table
	settings map[string]string

	info  runInfo
	chain chainDraws
	evals int64
}

func readStanFile(r io.Reader, limit int64) (*stanFile, error) {
	table, err := csvtable.Read(r, "lp__", limit)
	if err != nil {
		return nil, err
	}
	f := &stanFile{Table: table, settings: stanSettings(table.Preamble)}
	if method := f.settings["method"]; method != "" && !strings.HasPrefix(method, "sampl") {
		return nil, csvtable.Errorf(f.HeaderLine, "the rows come from Stan's method %.40q, and are not a Markov chain", method)
	}
	if table.Column(".chain") != nil || table.Column("chain__") != nil {
		return nil, csvtable.Errorf(f.HeaderLine, "the file holds several chains; give one file a chain, or use ReadCSV")
	}
	f.info = runInfo{
		method: cmp.Or(f.settings["montecarlo_method"], "Stan"), hamiltonian: f.Column("divergent__") != nil,
		warmup: f.count(0, "num_warmup", "warmup"), thin: max(f.count(1, "thin"), 1),
	}
	if err := f.dropWarmup(); err != nil {
		return nil, err
	}
	for i, name := range f.Names {
		if !strings.HasSuffix(name, "__") {
			f.info.names, f.chain.params = append(f.info.names, fromStanName(name)), append(f.chain.params, f.Columns[i])
		}
	}
	if err := checkColumns(f.info.names, table); err != nil {
		return nil, err
	}
	f.chain.logProb, f.chain.steps = f.Column("lp__"), float64(len(f.chain.params[0]))
	f.chain.stats.Acceptance = numeric.Sum(f.columnOr("accept_stat__", math.NaN())) / f.chain.steps
	if f.info.hamiltonian {
		return f, f.readTransitions()
	}
	return f, nil
}

// stanSettings returns the first value of each key in comments such as "#  thin = 1 (Default)".
func stanSettings(preamble []string) map[string]string {
	settings := map[string]string{}
	for _, line := range slices.Backward(preamble) {
		key, value, _ := strings.Cut(line, "=")
		if words := strings.FieldsFunc(value, func(r rune) bool { return strings.ContainsRune(" \t\n,;\"", r) }); len(words) > 0 {
			settings[strings.Trim(key, "#\" \t")] = words[0]
		}
	}
	return settings
}

// count returns a setting that CmdStan and RStan name differently.
func (f *stanFile) count(otherwise int, keys ...string) int {
	for _, key := range keys {
		if n, err := strconv.Atoi(f.settings[key]); err == nil && n >= 0 {
			return n
		}
	}
	return otherwise
}

func (f *stanFile) dropWarmup() error {
	saved := f.settings["save_warmup"] == "1" || strings.EqualFold(f.settings["save_warmup"], "true")
	if !saved || f.info.warmup == 0 || f.settings["algorithm"] == "fixed_param" {
		return nil
	}
	rows := (f.info.warmup-1)/f.info.thin + 1
	if rows >= len(f.Lines) {
		return csvtable.Errorf(f.Lines[len(f.Lines)-1], "the file ends within its %d rows of warm-up", rows)
	}
	f.Lines = f.Lines[rows:]
	for i := range f.Columns {
		f.Columns[i] = f.Columns[i][rows:]
	}
	return nil
}

// columnOr stands a constant in for a column that older versions of Stan lack.
func (f *stanFile) columnOr(name string, value float64) []float64 {
	if column := f.Column(name); column != nil {
		return column
	}
	return slices.Repeat([]float64{value}, len(f.Lines))
}

func (f *stanFile) readTransitions() error {
	c, maxDepth := &f.chain, f.count(stanMaxDepth, "max_depth", "max_treedepth")
	acceptances, depths, leapfrogs := f.columnOr("accept_stat__", 0), f.columnOr("treedepth__", 0), f.columnOr("n_leapfrog__", 0)
	for t, divergent := range f.Column("divergent__") {
		acceptance := acceptances[t]
		if math.IsNaN(acceptance) {
			acceptance = 0
		}
		if !isWhole(depths[t]) || !isWhole(leapfrogs[t]) || leapfrogs[t] < 0 || acceptance < 0 || divergent != 0 && divergent != 1 {
			return csvtable.Errorf(f.Lines[t], "accept_stat__, treedepth__, n_leapfrog__ and divergent__ cannot be %v, %v, %v and %v",
				acceptances[t], depths[t], leapfrogs[t], divergent)
		}
		step := hmc.Transition{
			Acceptance: min(acceptance, 1), Depth: int(min(max(depths[t], 0), depthMask)),
			Leapfrogs: int(min(leapfrogs[t], leapfrogMask)), Divergent: divergent == 1,
		}
		c.transitions, f.evals = append(c.transitions, packTransition(step)), f.evals+int64(step.Leapfrogs)
		if step.Divergent {
			c.stats.Divergences, c.stats.Divergent = c.stats.Divergences+1, append(c.stats.Divergent, t)
		}
		if step.Depth >= maxDepth {
			c.stats.MaxDepthHits++
		}
	}
	c.energy = f.columnOr("energy__", math.NaN())
	c.stats.StepSize = Quantiles([][]float64{f.columnOr("stepsize__", 0)}, 0.5)[0] // Stan may jitter it
	c.stats.TreeDepth, c.stats.EBFMI = numeric.Sum(depths)/c.steps, EBFMI(c.energy)
	return nil
}

// checkLike returns an error unless f can be a chain of the same run as first.
func (f *stanFile) checkLike(first *stanFile) error {
	switch {
	case !slices.Equal(f.Names, first.Names):
		return csvtable.Errorf(f.HeaderLine, "the columns are not those of the first file")
	case len(f.Lines) != len(first.Lines):
		return csvtable.Errorf(f.Lines[len(f.Lines)-1], "the chain ends after %d draws, and the first file has %d", len(f.Lines), len(first.Lines))
	}
	return nil
}
