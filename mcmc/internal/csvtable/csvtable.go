// Package csvtable reads a table of numbers as programs and spreadsheets save it: in UTF-8
// or UTF-16, with any line ends, separated by commas, semicolons, tabs or bars, with decimal
// points or commas, below a title, and among blank rows and comments that begin with "# ".
package csvtable

import (
	"bufio"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/montecarlo/montecarlo"
)

// mostPreamble is how many lines may come before the header. CmdStan writes about 50.
const mostPreamble = 1000

// A Table is a file's named columns, which have at least one row.
type Table struct {
	Preamble   []string // the lines before the header
	HeaderLine int
	Names      []string
	Columns    [][]float64
	Lines      []int // where each row is in the file
}

// Column returns the column with the given name, or nil.
func (t *Table) Column(name string) []float64 {
	if i := slices.Index(t.Names, name); i >= 0 {
		return t.Columns[i]
	}
	return nil
}

// Errorf returns an error about a line, which wraps [montecarlo.ErrInvalid].
func Errorf(line int, format string, args ...any) error {
	return fmt.Errorf("%w: line %d: %s", montecarlo.ErrInvalid, line, fmt.Sprintf(format, args...))
}

// Read reads the table whose header is the first line that has a column named key. It
// gives up once there are more cells than limit.
func Read(r io.Reader, key string, limit int64) (*Table, error) {
	if r == nil {
		return nil, fmt.Errorf("%w: the reader is nil", montecarlo.ErrInvalid)
	}
	p := &parser{text: newText(r)}
	if err := p.findHeader(key); err != nil {
		return nil, err
	}
	for cells := int64(0); ; {
		record, err := p.next()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return nil, err
		}
		if cells += int64(len(record)); cells > limit {
			return nil, Errorf(p.line, "there are more numbers than MaxStored allows; thin the draws, or raise it")
		}
		if err := p.addRow(record); err != nil {
			return nil, err
		}
	}
	if len(p.Lines) == 0 {
		return nil, Errorf(p.HeaderLine, "no rows follow the header")
	}
	return &p.Table, p.numbers.checkAmbiguous()
}

type parser struct {
	Table
	text    *text
	records *csv.Reader
	line    int // of the last record
	numbers numbers

	header  []string // with the cells that are empty
	shifted bool     // rows begin with a name that has no cell in the header, as from R's write.table
}

func newRecords(r io.Reader, separator rune) *csv.Reader {
	records := csv.NewReader(r)
	records.Comma, records.FieldsPerRecord, records.ReuseRecord = separator, -1, true
	records.TrimLeadingSpace = separator != '\t'
	return records
}

// separatorOf returns the separator that makes key one of a line's cells, or 0.
func separatorOf(line, key string) rune {
	if strings.HasPrefix(line, "#") || !strings.Contains(line, key) {
		return 0
	}
	for _, separator := range ",;\t|" {
		for cell := range strings.SplitSeq(line, string(separator)) {
			if strings.Trim(strings.TrimSpace(cell), `"`) == key {
				return separator
			}
		}
	}
	return 0
}

func (p *parser) findHeader(key string) error {
	in := bufio.NewReader(p.text)
	for p.HeaderLine = 1; p.HeaderLine <= mostPreamble; p.HeaderLine++ {
		line, err := in.ReadString('\n')
		if err != nil && !errors.Is(err, io.EOF) {
			return p.explain(err, p.HeaderLine)
		}
		if separator := separatorOf(line, key); separator != 0 {
			p.records, p.line = newRecords(io.MultiReader(strings.NewReader(line), in), separator), p.HeaderLine-1
			return p.readHeader()
		}
		if strings.Contains(line, "\x00") {
			return Errorf(p.HeaderLine, "the file is not text; unpack it, or save it as CSV")
		}
		if err != nil {
			break
		}
		p.Preamble = append(p.Preamble, line)
	}
	return fmt.Errorf("%w: lines 1 to %d have no header with the column %s", montecarlo.ErrInvalid, max(len(p.Preamble), 1), key)
}

func (p *parser) readHeader() error {
	record, err := p.next()
	if err != nil {
		return err
	}
	taken := map[string]bool{}
	for _, cell := range record {
		name := cleanName(cell)
		if p.header = append(p.header, name); name == "" {
			continue
		}
		if taken[name] {
			return Errorf(p.line, "two columns are named %.40q", name)
		}
		taken[name], p.Names = true, append(p.Names, name)
	}
	p.Columns = make([][]float64, len(p.Names))
	return nil
}

// next returns the next record, and sets line.
func (p *parser) next() ([]string, error) {
	p.text.left = mostRowBytes
	record, err := p.records.Read()
	if err != nil {
		return nil, p.explain(err, p.line+1)
	}
	line, _ := p.records.FieldPos(0)
	p.line = line + p.HeaderLine - 1
	return record, nil
}

func (p *parser) explain(err error, line int) error {
	var syntax *csv.ParseError
	switch {
	case errors.Is(err, io.EOF):
		return err
	case errors.Is(err, errLongRow):
		return Errorf(line, "a row does not end within %d MiB; is a quote left open?", mostRowBytes>>20)
	case errors.As(err, &syntax):
		return Errorf(syntax.StartLine+p.HeaderLine-1, "%v", syntax.Err)
	}
	return fmt.Errorf("reading line %d: %w", line, err)
}

func (p *parser) addRow(record []string) error {
	for len(record) > 0 && strings.TrimSpace(record[len(record)-1]) == "" {
		record = record[:len(record)-1]
	}
	if len(record) == 0 || record[0] == "#" || strings.HasPrefix(record[0], "# ") { // but #N/A is no comment
		return nil
	}
	if len(p.Lines) == 0 {
		p.shifted = len(record) == len(p.header)+1 && strings.TrimSpace(record[0]) == "1" && p.quotedFirstCell()
	}
	if p.shifted {
		record = record[1:]
	}
	if len(record) > len(p.header) {
		return Errorf(p.line, "there are %d cells, and the header has %d", len(record), len(p.header))
	}
	column := 0
	for i, name := range p.header {
		text := ""
		if i < len(record) {
			text = record[i]
		}
		if name == "" {
			if i > 0 && strings.TrimSpace(text) != "" { // the first holds the row names of R or pandas
				return Errorf(p.line, "column %d holds %.40q but has no name", i+1, text)
			}
			continue
		}
		value, ok := p.numbers.parse(text, p.line)
		if !ok && strings.TrimSpace(text) == "" {
			return Errorf(p.line, "%.40q has no value; was the file cut short?", name)
		} else if !ok {
			return Errorf(p.line, "%.40q is %.40q, which is not a number", name, text)
		}
		p.Columns[column] = append(p.Columns[column], value)
		column++
	}
	p.Lines = append(p.Lines, p.line)
	return p.numbers.checkMixed()
}

// quotedFirstCell reports whether the last record began with one character in quotes, as
// R's first row name is. That tells it from a row that has a cell too many.
func (p *parser) quotedFirstCell() bool {
	_, second := p.records.FieldPos(1)
	return second == len(`"1",`)+1
}
