package mcbeam

import (
	"context"
	"crypto/rand"
	"fmt"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"
)

// A Job is a calculation that has been added to a pipeline, and whose result is an R.
type Job[R Result] struct {
	id     string // tells this job's output from a file that an earlier one left
	scope  beam.Scope
	output beam.PCollection
}

// add plans a job for the recipe's function and adds its stages to a pipeline.
// On an error the pipeline is unchanged.
func add[R Result, F any, P plan[F, R]](s beam.Scope, name string, r recipe, newPlan func(F) (P, error)) (*Job[R], error) {
	if !s.IsValid() {
		return nil, invalid("the Scope is of no pipeline")
	}
	f, err := follow[F](r)
	if err != nil {
		return nil, err
	}
	p, err := newPlan(f)
	if err != nil {
		return nil, err
	}
	stored, err := p.MarshalBinary()
	if err != nil {
		return nil, err
	}
	j := &Job[R]{id: rand.Text(), scope: s.Scope(name)}
	parts := beam.ParDo(j.scope, &runFn{Kind: kindOf[R](), Plan: stored, Recipe: r}, shardNumbers(j.scope, p.Shards()))
	j.output = gather(j.scope, &gatherFn{Kind: kindOf[R](), Plan: stored, Job: j.id}, parts)
	return j, nil
}

// Output returns a PCollection<[]byte> of one element, for later stages of the
// pipeline to [Decode]. It is emitted only if every shard is there just once.
func (j *Job[R]) Output() beam.PCollection { return j.output }

// Write adds a stage that writes the job's output to a file, replacing any that
// is there. The path is one of Beam's: local, or with the scheme of a file
// system that the program imports, such as gs://. A worker does the writing, so
// a local path must be in a folder that the launcher and the workers share.
// A local file is replaced whole or not at all.
//
// A path that cannot be written, or is not shared, fails the pipeline at its
// start. To that end Write leaves an empty file beside a local path, whose name
// has ".pending-" in it, until the output is there.
func (j *Job[R]) Write(path string) error {
	if err := j.checkPath(path); err != nil {
		return err
	}
	to, err := newDestination(path, j.id)
	if err != nil {
		return err
	}
	s := j.scope.Scope("Write")
	beam.ParDo0(s, (*probeFn)(&to), beam.Impulse(s))
	beam.ParDo0(s, (*writeFn)(&to), j.output)
	return nil
}

// Read returns the result from the file of [Job.Write], once the pipeline has
// run. A file that another Job wrote, even one with the same arguments, is an
// error; [Decode] takes the output of any.
func (j *Job[R]) Read(ctx context.Context, path string) (R, error) {
	if err := j.checkPath(path); err != nil {
		return noResult[R](), err
	}
	data, err := readFile(ctx, path)
	if err != nil {
		return noResult[R](), fmt.Errorf("mcbeam: reading the output: %w", err)
	}
	o, err := parseOutput(data)
	if err != nil {
		return noResult[R](), fmt.Errorf("%w (%s)", err, path)
	}
	if o.job != j.id {
		return noResult[R](), invalid("%s is the output of another job: has this one's pipeline finished?", path)
	}
	return resultOf[R](o)
}

func (j *Job[R]) checkPath(path string) error {
	if j == nil || j.id == "" {
		return invalid("the Job is of no pipeline")
	}
	return checkScheme(path)
}
