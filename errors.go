package montecarlo

import (
	"errors"

	"github.com/montecarlo/montecarlo/rng"
)

var (
	// ErrInvalid is wrapped by every error that reports a bad argument,
	// including stored state that is damaged or belongs to something else.
	ErrInvalid = rng.ErrInvalid

	// ErrNotFinite is wrapped by every error that reports that the caller's
	// function or data gave NaN or an unusable infinity.
	ErrNotFinite = errors.New("value is not finite")

	// ErrInUse is wrapped by the error of a job whose [Checkpoint] has the same
	// path as that of a job that is still running.
	ErrInUse = errors.New("in use by another job: wait for that one to end, or choose another path")
)
