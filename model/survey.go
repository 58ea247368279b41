package model

import (
	"cmp"
	"fmt"
	"path/filepath"
	"runtime"
	"strings"

	"github.com/montecarlo/montecarlo/ad"
	"github.com/montecarlo/montecarlo/internal/check"
	"github.com/montecarlo/montecarlo/rng"
)

// A survey is a slow run of the function that records the declarations,
// chooses a start for each parameter in turn, and notes the first term of the log
// density that is not finite.
type survey struct {
	given  map[string][]float64 // starts on the user's scale
	random *rng.Rand            // if not nil, it replaces the priors' centres

	point        []float64
	observations int
	fault        string
}

// mostStarts is how many points are tried for one with a finite density. Like the
// range of the random ones, it is what Stan uses.
const mostStarts = 100

// newModel surveys f until it finds a start at which the density is finite. If
// there is none, the first survey's fault is the model's.
func newModel(f func(*Scope), given map[string][]float64) (*Model, error) {
	var fault string
	random := rng.New(0)
	for try := range mostStarts {
		m, v := &Model{f: f}, &survey{given: given}
		if try > 0 {
			v.random = random
		}
		s := Scope{model: m, mode: wantSurvey, survey: v}
		ad.VecTarget(s.run).LogProb([]float64{0})
		if v.fault == "" {
			m.start, m.observations = v.point, v.observations
			return m, nil
		}
		fault = cmp.Or(fault, v.fault)
	}
	return nil, pkg.NotFinite("none of %d starts has a finite density; at the first, %s", mostStarts, fault)
}

// start returns the free coordinates at which a parameter starts.
func (v *survey) start(e *entry, c *Constraint, prior *ad.Dist) ad.Vec {
	if c.kind == periodic && !(c.lower.Value() < c.upper.Value() && check.Finite(c.upper.Value()-c.lower.Value())) {
		panic(pkg.Invalid("%q is Periodic from %v to %v, want finite limits that increase", e.name, c.lower, c.upper))
	}
	if c.kind == interval && !(c.lower.Value() < c.upper.Value()) && v.fault == "" {
		v.fault = fmt.Sprintf("the Interval of %q is from %v to %v", e.name, c.lower, c.upper)
	}
	x, isGiven := v.given[e.name]
	if size := e.draw.to - e.draw.from; !isGiven {
		x = make([]float64, size)
		for i := range x {
			x[i] = prior.Center(i)
		}
	} else if len(x) != size {
		panic(pkg.Invalid("the start of %q has %d values, want %d", e.name, len(x), size))
	}
	u := c.free(x, e.n)
	for i := range u {
		switch {
		case isGiven && !check.Finite(u[i]) && v.random == nil:
			panic(pkg.Invalid("the start of %q is %v, which is not strictly within its constraint", e.name, x))
		case !isGiven && v.random != nil:
			u[i] = 4*v.random.Float64() - 2
		case !check.Finite(u[i]):
			u[i] = 0
		}
	}
	v.point = append(v.point, u...)
	return ad.Data(u)
}

func (v *survey) checkTerm(term float64, format string, args ...any) {
	if v.fault == "" && !check.Finite(term) {
		v.fault = fmt.Sprintf(format, args...) + fmt.Sprintf(" has the log density %v", term)
	}
}

func (v *survey) checkLikelihood(terms, data []float64) {
	v.observations += len(terms)
	switch i := check.FirstNotFinite(terms); {
	case i < 0:
	case len(data) == len(terms):
		v.checkTerm(terms[i], "element %d of the data at %s, which is %v,", i, caller(), data[i])
	default:
		v.checkTerm(terms[i], "element %d of the likelihood at %s", i, caller())
	}
}

// caller returns the file and the line that called a method of Scope.
func caller() string {
	var callers [8]uintptr
	frames := runtime.CallersFrames(callers[:runtime.Callers(2, callers[:])])
	for {
		frame, more := frames.Next()
		if !more || !strings.Contains(frame.Function, "montecarlo/model.(*") {
			return fmt.Sprintf("%s:%d", filepath.Base(frame.File), frame.Line)
		}
	}
}
