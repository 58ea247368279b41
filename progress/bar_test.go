package progress

import (
	"bytes"
	"math"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/montecarlo/montecarlo"
)

// screen returns a bar on a made-up terminal whose clock gains a second at each
// look, and a function that gives what was last written to the line.
func screen(label string, columns int) (b *bar, out *bytes.Buffer, last func() string) {
	out, now := new(bytes.Buffer), time.Unix(0, 0)
	b = &bar{out: out, label: label, columns: func() int { return columns }, now: func() time.Time {
		now = now.Add(time.Second)
		return now
	}}
	return b, out, func() string { return out.String()[strings.LastIndex(out.String(), "\r")+1:] }
}

func TestBar(t *testing.T) {
	b, out, last := screen("π", 80)
	nan := math.NaN()
	b.report(montecarlo.Progress{Done: 600, Total: 1000, Value: nan, StdErr: nan}) // resumed
	assert.Regexp(t, `60% \|█+ +\| +π *$`, last())
	b.report(montecarlo.Progress{Done: 700, Total: 1000, Value: 3.14159, StdErr: 0.0012})
	assert.Regexp(t, `70% .* π  3.1416 ± 0.0012  ETA 6s`, last())
	b.report(montecarlo.Progress{Done: 750, Total: 1000, Value: 3.1, StdErr: nan, Final: true})
	assert.Regexp(t, `75% .* 3.1  took 3s *\n$`, last())

	b.report(montecarlo.Progress{Done: 12, Value: nan})
	assert.Contains(t, last(), "12 done")
	b.report(montecarlo.Progress{Done: 1 << 60, Total: 1 << 60, Value: 1, StdErr: nan})
	b.report(montecarlo.Progress{Done: 1 << 60, Total: 1 << 60, Value: 2, StdErr: nan, Final: true})
	assert.Regexp(t, `100% .* 2  took 3s *\n$`, last())
	assert.Equal(t, 2, strings.Count(out.String(), "\n"))
}

func TestBarNeverWraps(t *testing.T) {
	for _, columns := range []int{16, 40, 80} {
		b, out, _ := screen(strings.Repeat("長い名前 ", 30), columns)
		for done := range int64(5) {
			b.report(montecarlo.Progress{Done: done, Total: 1e15, Value: -1.2345678e100, StdErr: 1e93})
		}
		for line := range strings.SplitSeq(out.String(), "\r") {
			assert.Less(t, cells(strings.ReplaceAll(line, "█", "#")), columns, "%q", line)
		}
	}
}

func TestBarIsQuietWithoutATerminal(t *testing.T) {
	file, err := os.CreateTemp(t.TempDir(), "stderr")
	require.NoError(t, err)
	defer func(stderr *os.File) { os.Stderr = stderr }(os.Stderr)
	os.Stderr = file
	Bar("quiet")(montecarlo.Progress{Done: 1, Total: 1, Final: true})
	require.NoError(t, file.Close())
	written, err := os.ReadFile(file.Name())
	require.NoError(t, err)
	assert.Empty(t, written)
}
