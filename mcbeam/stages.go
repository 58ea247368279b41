package mcbeam

import (
	"context"
	"fmt"
	"reflect"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"
)

// Beam's register package would spare a reflective call for each shard, at the
// price of minutes and gigabytes for the compiler.
func init() {
	beam.RegisterType(reflect.TypeFor[numberFn]())
	beam.RegisterType(reflect.TypeFor[runFn]())
	beam.RegisterType(reflect.TypeFor[gatherFn]())
}

// shardNumbers returns 0 to n−1. They are made in the pipeline, so that its size
// does not depend on n, and reshuffled, or a runner would fuse the work with
// their source and do it all on one worker.
func shardNumbers(s beam.Scope, n int) beam.PCollection {
	return beam.Reshuffle(s, beam.ParDo(s, &numberFn{Shards: n}, beam.Impulse(s)))
}

type numberFn struct{ Shards int }

func (fn *numberFn) ProcessElement(_ []byte, emit func(int)) {
	for shard := range fn.Shards {
		emit(shard)
	}
}

// maxGathered is the most that a job's partial results may take. They travel as
// one gRPC message of under 2 GiB, with the plan and some framing.
const maxGathered = 2_100_000_000

func checkGathered(size int64, shards int, remedy string) error {
	if total := float64(size) * float64(shards); total > maxGathered {
		return invalid("%d partial results would take %.0f bytes, want at most %d: %s", shards, total, maxGathered, remedy)
	}
	return nil
}

// runFn turns the number of a shard into its partial result. It keeps nothing
// from one shard to the next, so a runner may repeat any of them.
type runFn struct {
	Kind   kind
	Plan   []byte
	Recipe recipe

	run    shardFunc
	shards int
}

func (fn *runFn) Setup() error {
	p, err := fn.Kind.restore(fn.Plan)
	if err == nil {
		fn.shards = p.shards
		fn.run, err = p.bind(fn.Recipe)
	}
	return err
}

func (fn *runFn) ProcessElement(ctx context.Context, shard int) ([]byte, error) {
	part, err := fn.run(ctx, shard)
	if err != nil {
		return nil, fmt.Errorf("mcbeam: shard %d: %w", shard, err)
	}
	// An integral's parts are all of about one size, so the first shows a job
	// that could not be gathered. The size of chains was known from their plan.
	if fn.Kind == kindIntegrate {
		return part, checkGathered(int64(len(part)), fn.shards, "integrate fewer components in a job")
	}
	return part, nil
}

// gather brings the partial results to one worker. A Combine would merge them
// in an order of the runner's choosing, and change the last bits.
func gather(s beam.Scope, fn *gatherFn, parts beam.PCollection) beam.PCollection {
	// The impulse, an empty element, makes the group exist even if every part is lost.
	all := beam.Flatten(s, parts, beam.Impulse(s))
	return beam.ParDo(s, fn, beam.GroupByKey(s, beam.AddFixedKey(s, all)))
}

// gatherFn makes the output, if the partial results merge.
type gatherFn struct {
	Kind kind
	Plan []byte
	Job  string
}

func (fn *gatherFn) ProcessElement(_ int, next func(*[]byte) bool) ([]byte, error) {
	o := output{kind: fn.Kind, job: fn.Job, plan: fn.Plan}
	for part := []byte(nil); next(&part); part = nil {
		if len(part) > 0 {
			o.parts = append(o.parts, part)
		}
	}
	if _, err := o.merge(); err != nil {
		return nil, err
	}
	return o.encode(), nil
}
