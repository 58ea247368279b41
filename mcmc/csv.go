package mcmc

import (
	"bufio"
	"cmp"
	"encoding/csv"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/internal/check"
	"github.com/montecarlo/montecarlo/mcmc/internal/csvtable"
)

// StopFile is the Stop of a result that was read from a file.
const StopFile montecarlo.StopReason = "read from a file"

// ReadOptions are the options of [ReadCSV] and [ReadStanCSV].
type ReadOptions struct {
	// MaxStored limits the numbers, of 8 bytes each, that are read from all the files
	// together. Zero means 2²⁶, which take 512 MiB. Lower it for files that you do not trust.
	MaxStored int64
}

func (opt ReadOptions) limit() (int64, error) {
	if opt.MaxStored < 0 {
		return 0, pkg.Invalid("MaxStored is %d, want 0 or more", opt.MaxStored)
	}
	return min(cmp.Or(opt.MaxStored, 1<<26), mostStored), nil
}

// WriteCSV writes a header and then a row for each draw: the columns .chain,
// .iteration and .draw, which count from 1, and the parameters, to full
// precision. R's package posterior loads it with
//
//	as_draws_df(read.csv(path, check.names = FALSE))
//
// A name that a spreadsheet would take for a formula or a number is written
// after an apostrophe, so that it stays text. So is .log_weight, which posterior
// would take for the weights of the draws.
func (r *Result) WriteCSV(w io.Writer) error {
	out := bufio.NewWriter(w)
	header := []string{".chain", ".iteration", ".draw"}
	for _, name := range r.info.names {
		header = append(header, asText(name))
	}
	err := csv.NewWriter(out).WriteAll([][]string{header})
	var row []byte
	for k, c := range r.chains {
		for t := 0; t < r.draws && err == nil; t++ {
			row = strconv.AppendInt(row[:0], int64(k+1), 10)
			row = strconv.AppendInt(append(row, ','), int64(t+1), 10)
			row = strconv.AppendInt(append(row, ','), int64(k*r.draws+t+1), 10)
			for _, column := range c.params {
				row = strconv.AppendFloat(append(row, ','), column[t], 'g', -1, 64)
			}
			row = append(row, '\n')
			_, err = out.Write(row)
		}
	}
	if err == nil {
		err = out.Flush()
	}
	if err != nil {
		return fmt.Errorf("mcmc: writing draws: %w", err)
	}
	return nil
}

// asText also marks a name that begins with an apostrophe, so that different
// names stay different.
func asText(name string) string {
	trimmed := strings.TrimSpace(name)
	number, err := strconv.ParseFloat(trimmed, 64)
	if name == ".log_weight" || strings.IndexAny(trimmed, "=+-@'") == 0 || strings.IndexAny(name, "\t\r\n") == 0 || err == nil && check.Finite(number) {
		return "'" + name
	}
	return name
}

// fromText undoes asText. A spreadsheet may have done so already.
func fromText(cell string) string {
	if name, ok := strings.CutPrefix(cell, "'"); ok && asText(name) == cell {
		return name
	}
	return cell
}

// ReadCSV reads what [Result.WriteCSV] wrote, also after a spreadsheet or R has saved it
// again: with semicolons or tabs, decimal commas, a title, row names, or its rows or columns
// in another order. It needs the column .chain, and orders each chain by .iteration or
// else .draw. The file says nothing of the sampler, so LogProb is NaN.
//
// An error about the file wraps [montecarlo.ErrInvalid] and names the line.
func ReadCSV(r io.Reader, opt ReadOptions) (*Result, error) {
	limit, err := opt.limit()
	if err != nil {
		return nil, err
	}
	table, err := csvtable.Read(r, ".chain", limit)
	if err != nil {
		return nil, pkg.Wrap(err)
	}
	if table.Column(".log_weight") != nil {
		return nil, pkg.Invalid("line %d: the column .log_weight gives the draws weights; resample them first", table.HeaderLine)
	}
	var names []string
	var columns [][]float64
	for i, name := range table.Names {
		if name != ".chain" && name != ".iteration" && name != ".draw" {
			names, columns = append(names, fromText(name)), append(columns, table.Columns[i])
		}
	}
	if err := checkColumns(names, table); err != nil {
		return nil, pkg.Wrap(err)
	}
	rows, err := rowsByChain(table)
	if err != nil {
		return nil, err
	}
	chains, unknown := make([]chainDraws, len(rows)), slices.Repeat([]float64{math.NaN()}, len(rows[0]))
	for k := range chains {
		chains[k] = chainDraws{logProb: unknown, stats: ChainStats{Acceptance: math.NaN()}}
	}
	for _, column := range columns {
		unsorted := slices.Clone(column)
		for k := range chains {
			draws := column[k*len(unknown):][:len(unknown):len(unknown)]
			for t, row := range rows[k] {
				draws[t] = unsorted[row]
			}
			chains[k].params = append(chains[k].params, draws)
		}
	}
	return newResult(runInfo{names: names, method: "CSV", thin: 1, maxStored: opt.MaxStored}, chains, 0, StopFile), nil
}

// checkColumns checks the names of the parameters in a file.
func checkColumns(names []string, table *csvtable.Table) error {
	if len(names) == 0 {
		return csvtable.Errorf(table.HeaderLine, "no column holds a parameter")
	}
	if checkNames(names, len(names)) != nil {
		return csvtable.Errorf(table.HeaderLine, "two columns name the same parameter, or one has a reserved name")
	}
	return nil
}

// rowsByChain returns the rows of each chain, in order.
func rowsByChain(table *csvtable.Table) ([][]int, error) {
	chain, step := table.Column(".chain"), table.Column(".iteration")
	if step == nil {
		step = table.Column(".draw")
	}
	order := make([]int, len(chain))
	for row := range order {
		order[row] = row
		if !isWhole(chain[row]) || step != nil && !isWhole(step[row]) {
			return nil, pkg.Invalid("line %d: the numbers of the chain and of the draw must be whole", table.Lines[row])
		}
	}
	slices.SortStableFunc(order, func(a, b int) int {
		if step == nil || chain[a] != chain[b] {
			return cmp.Compare(chain[a], chain[b])
		}
		return cmp.Compare(step[a], step[b])
	})
	var rows [][]int
	for from, to := 0, 1; from < len(order); from, to = to, to+1 {
		for ; to < len(order) && chain[order[to]] == chain[order[from]]; to++ {
			if a, b := order[to-1], order[to]; step != nil && step[a] == step[b] {
				return nil, pkg.Invalid("line %d: draw %v of chain %v is also on line %d", table.Lines[b], step[b], chain[b], table.Lines[a])
			}
		}
		if rows = append(rows, order[from:to]); to-from != len(rows[0]) {
			return nil, pkg.Invalid("line %d: chain %v ends after %d draws, and chain %v has %d",
				table.Lines[order[to-1]], chain[order[from]], to-from, chain[order[0]], len(rows[0]))
		}
	}
	return rows, nil
}

func isWhole(x float64) bool { return check.Finite(x) && x == math.Trunc(x) }
