package search

import (
	"math"

	"github.com/montecarlo/montecarlo/internal/checkpoint"
)

// A TracePoint has the fields of package optimize's.
type TracePoint struct {
	Evals                      int64
	Current, Best, Temperature float64
}

const maxTracePoints = 2048

// A Trace keeps evenly spaced points in bounded memory: when it is full, it
// drops every other one and doubles their spacing.
type Trace struct {
	points []TracePoint
	stride int64
	due    int64 // call add once the evaluations reach this
}

// newTrace returns a trace which, unless on, is never due.
func newTrace(on bool) Trace {
	if !on {
		return Trace{due: math.MaxInt64}
	}
	return Trace{points: make([]TracePoint, 0, maxTracePoints), stride: 1, due: 1}
}

func (t *Trace) add(p TracePoint) {
	if len(t.points) == maxTracePoints {
		for i := range maxTracePoints / 2 {
			t.points[i] = t.points[2*i]
		}
		t.points = t.points[:maxTracePoints/2]
		t.stride *= 2
	}
	t.points = append(t.points, p)
	t.due = p.Evals + t.stride
}

// finish returns the trace, ending with last, with its values as the user's.
func (t *Trace) finish(last TracePoint, userValue func(float64) float64) []TracePoint {
	if len(t.points) == 0 {
		return nil
	}
	points := append(make([]TracePoint, 0, len(t.points)+1), t.points...)
	if points[len(points)-1].Evals < last.Evals {
		points = append(points, last)
	}
	for i, p := range points {
		points[i].Current, points[i].Best = userValue(p.Current), userValue(p.Best)
	}
	return points
}

func (t *Trace) code(c *checkpoint.Codec) {
	c.Int64(&t.stride)
	c.Int64(&t.due)
	checkpoint.Slice(c, &t.points, func(p *TracePoint) {
		c.Int64(&p.Evals)
		CodeFloats(c, &p.Current, &p.Best, &p.Temperature)
	})
	c.Check(len(t.points) <= maxTracePoints, "the trace is too long")
}
