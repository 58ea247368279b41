package optimize

import (
	"testing"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/internal/testfunc"
)

// Unreplayed opens a checkpoint of layout 1, and returns the number of its values
// whose points were not recovered.
func Unreplayed(t *testing.T, box montecarlo.Box, opt Options) int {
	d := testDriver(t.Context(), t, testfunc.Rosenbrock, box, opt)
	defer d.Journal.File.Close()
	return d.unreplayed
}
