// Package progress draws a job's progress on a terminal.
package progress

import (
	"io"
	"math"
	"os"
	"strconv"
	"strings"
	"time"
	"unicode"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"

	"github.com/montecarlo/montecarlo"
)

// Bar returns a function, for any job's Progress option, that draws a bar on
// standard error with the label, the estimate so far and the time left:
//
//	opt.Progress = progress.Bar("π")
//
// The time is that for the whole budget; a job with a tolerance may end sooner.
// Bar draws nothing unless standard error is a terminal. The function may serve
// one job after another, but not several at once.
func Bar(label string) func(montecarlo.Progress) {
	fd := int(os.Stderr.Fd())
	if !term.IsTerminal(fd) || os.Getenv("TERM") == "dumb" {
		return func(montecarlo.Progress) {}
	}
	b := &bar{out: os.Stderr, label: oneLine(label), now: time.Now, columns: func() int {
		if columns, _, err := term.GetSize(fd); err == nil && columns > 0 {
			return columns
		}
		return 80
	}}
	return b.report
}

type bar struct {
	out     io.Writer
	label   string
	now     func() time.Time
	columns func() int

	drawn *progressbar.ProgressBar // nil between jobs
	total int64
	// The rate is measured from the first report, since a job that has resumed
	// did not do its earlier work in this run's time.
	started  time.Time
	doneThen int64
}

// report ignores errors: a terminal that has gone away is no reason to stop a job.
func (b *bar) report(p montecarlo.Progress) {
	if b.drawn == nil {
		b.started, b.doneThen = b.now(), p.Done
	}
	if b.drawn == nil || p.Total != b.total {
		b.restart(p.Total)
	}
	switch {
	case p.Total <= 0:
	case p.Final:
		_ = b.drawn.Set64(min(p.Done, p.Total))
	default: // a full bar takes no more updates
		_ = b.drawn.Set64(min(p.Done, p.Total-1))
	}
	b.drawn.Describe(b.describe(p))
	if p.Final {
		_, _ = io.WriteString(b.out, "\n")
		b.drawn = nil
	}
}

func (b *bar) restart(total int64) {
	if b.drawn != nil {
		_ = b.drawn.Clear()
	}
	if b.total = total; total <= 0 {
		total = -1 // a spinner
	}
	b.drawn = progressbar.NewOptions64(total,
		progressbar.OptionSetWriter(b.out),
		progressbar.OptionSetWidth(b.width()),
		progressbar.OptionShowDescriptionAtLineEnd(),
		progressbar.OptionSetPredictTime(false),
		progressbar.OptionSetElapsedTime(false),
		progressbar.OptionSetSpinnerChangeInterval(0)) // or it would start a goroutine
}

func (b *bar) width() int { return min(max(b.columns()/5, 1), 40) }

// describe returns the text beside the bar. A line that wrapped would scroll at
// every report, so the label gives way, and then the estimate.
func (b *bar) describe(p montecarlo.Progress) string {
	var parts []string
	switch {
	case math.IsNaN(p.Value):
	case math.IsNaN(p.StdErr):
		parts = append(parts, strconv.FormatFloat(p.Value, 'g', 7, 64))
	default:
		parts = append(parts, montecarlo.Estimate{Value: p.Value, StdErr: p.StdErr}.String())
	}
	seconds := b.now().Sub(b.started).Seconds()
	switch {
	case p.Final:
		parts = append(parts, "took "+clock(seconds))
	case p.Total <= 0:
		parts = append(parts, strconv.FormatInt(p.Done, 10)+" done in "+clock(seconds))
	case p.Done > b.doneThen:
		parts = append(parts, "ETA "+clock(seconds*float64(p.Total-p.Done)/float64(p.Done-b.doneThen)))
	}
	room := b.columns() - b.width() - 12 // the percentage, the bar's ends and spaces
	for len(parts) > 0 && cells(strings.Join(parts, "  ")) > room {
		parts = parts[1:] // half a number would be a wrong one
	}
	text := strings.Join(parts, "  ")
	if label := clip(b.label, room-cells(text)-2); label != "" {
		return label + "  " + text
	}
	return text
}

// oneLine blanks the characters that would move the cursor.
func oneLine(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return ' '
		}
		return r
	}, text)
}

func clock(seconds float64) string {
	if days := seconds / 86400; days >= 3 {
		return strconv.FormatFloat(days, 'f', 0, 64) + " days"
	}
	return (time.Duration(math.Round(seconds)) * time.Second).String()
}

// cells returns at least the width of text on a terminal, where East Asian
// characters and emoji take two cells.
func cells(text string) int {
	n := 0
	for _, r := range text {
		if n++; r >= 0x1100 && (r < 0x2000 || r > 0x22ff) {
			n++
		}
	}
	return n
}

func clip(text string, room int) string {
	for i, r := range text {
		if room -= cells(string(r)); room < 0 {
			return text[:i]
		}
	}
	return text
}
