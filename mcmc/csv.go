package mcmc

import (
	"bufio"
	"encoding/csv"
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/montecarlo/montecarlo/internal/check"
)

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
