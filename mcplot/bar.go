package mcplot

import (
	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/progress"
)

// Bar is [progress.Bar]. Prefer that one, which links no plotting code.
func Bar(label string) func(montecarlo.Progress) { return progress.Bar(label) }
