package montecarlo

import (
	"log/slog"
	"time"

	"github.com/montecarlo/montecarlo/internal/encode"
)

// AllCores is the value of a job's Workers option that asks for as many as
// [runtime.GOMAXPROCS] lets run at once.
const AllCores = -1

// Progress is what a job reports to the function in its Progress option.
// That function is called on the goroutine that started the job, at most ten
// times a second and once more at the end. It has no effect on the result.
type Progress struct {
	// Done and Total count the job's own unit of work, such as evaluations.
	// A job may end before Done reaches Total, which is 0 if it has no limit.
	Done, Total int64
	// Value is the current estimate or best value, and StdErr is its standard
	// error. Each is NaN while, or where, there is none.
	Value, StdErr float64
	// Final marks the last report, however the job ended.
	Final bool
}

// MarshalJSON writes NaN and the infinities as strings, as every result does.
func (p Progress) MarshalJSON() ([]byte, error) { return encode.JSON(p) }

// UnmarshalJSON reads what MarshalJSON writes.
func (p *Progress) UnmarshalJSON(data []byte) error { return encode.FromJSON(data, p) }

// LogValue gives the fields as a group.
func (p Progress) LogValue() slog.Value { return encode.LogValue(p) }

// Checkpoint is the option that makes a job save its state to a file, and
// resume from that file if it exists. However often the job is cancelled or
// killed, it ends with the same bits as an unbroken one, with any Workers.
//
// The file stays when the job is done, so that the same call returns the same
// result at once; remove it to start afresh. A file that is damaged, or was
// saved with other settings, is left untouched and gets an error that wraps
// [ErrInvalid]; one that a running job has open gets [ErrInUse]. If saving
// fails, the job stops and returns its result so far with that error.
type Checkpoint struct {
	// Path names the file. If it is empty, nothing is saved.
	Path string
	// Every is the least time between saves; zero means a minute. Saves are
	// spaced further if they would take more than a tenth of the time.
	Every time.Duration
	// Label is stored among the settings. A job cannot tell when your function
	// or its data have changed: name their version here, and it can.
	Label string
}
