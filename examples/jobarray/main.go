// Jobarray spreads an integral over the tasks of a Slurm job array, or of any
// scheduler whose tasks share a folder:
//
//	jobarray plan DIR EVALS        once, before the array
//	jobarray task DIR TASK TASKS   for each TASK from 0 to TASKS−1
//	jobarray merge DIR             once, after the array
//
// A task skips the shards whose files are whole, so after a failure just run it again.
// With no arguments, the program takes all three steps in a temporary folder.
package main

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"log"
	"math"
	"os"
	"os/signal"
	"path/filepath"
	"strconv"
	"syscall"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/integrate"
)

var box = montecarlo.Cube(4, 0, 1)

// peak integrates to 1 over the box, to eleven digits.
func peak(x []float64) float64 {
	var sum float64
	for _, v := range x {
		sum += (v - 0.5) * (v - 0.5)
	}
	return math.Exp(-100*sum) * 1e4 / (math.Pi * math.Pi)
}

func options(evals int64) integrate.Options { return integrate.Options{MaxEvals: evals, Seed: 1} }

func main() {
	log.SetFlags(0)
	// At a job's time limit Slurm sends SIGTERM, and a little later SIGKILL.
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	err := run(ctx, os.Args[1:])
	stop()
	if err != nil {
		log.Fatal(err)
	}
}

func run(ctx context.Context, args []string) error {
	switch {
	case len(args) == 0:
		return demonstrate(ctx)
	case len(args) == 3 && args[0] == "plan":
		if evals, err := strconv.ParseFloat(args[2], 64); err == nil && 1 <= evals && evals <= 1e18 {
			return writePlan(ctx, args[1], int64(evals))
		}
	case len(args) == 4 && args[0] == "task":
		task, err1 := strconv.Atoi(args[2])
		tasks, err2 := strconv.Atoi(args[3])
		if err1 == nil && err2 == nil && 0 <= task && task < tasks {
			return runTask(ctx, args[1], task, tasks)
		}
	case len(args) == 2 && args[0] == "merge":
		res, err := merge(args[1])
		if err == nil {
			fmt.Println(res)
		}
		return err
	}
	return errors.New("usage: jobarray [plan DIR EVALS | task DIR TASK TASKS | merge DIR], with 0 ≤ TASK < TASKS")
}

func writePlan(ctx context.Context, dir string, evals int64) error {
	// A new folder holds no shards of another plan.
	if err := os.Mkdir(dir, 0o777); err != nil {
		return err
	}
	err := writeWhole(filepath.Join(dir, "plan"), func() ([]byte, error) {
		plan, err := integrate.NewPlan(ctx, integrate.Func(peak), box, options(evals))
		if err != nil {
			return nil, err
		}
		return plan.MarshalBinary()
	})
	if err != nil {
		_ = os.Remove(dir) // so that the command can be given again
	}
	return err
}

func readPlan(dir string) (*integrate.Plan, error) {
	data, err := os.ReadFile(filepath.Join(dir, "plan"))
	if err != nil {
		return nil, err
	}
	plan := new(integrate.Plan)
	return plan, plan.UnmarshalBinary(data)
}

func partName(dir string, shard int) string { return filepath.Join(dir, fmt.Sprintf("%d.part", shard)) }

// readPart returns a shard's partial result, if its file is whole and is that shard's.
func readPart(plan *integrate.Plan, dir string, shard int) ([]byte, error) {
	name := partName(dir, shard)
	part, err := os.ReadFile(name)
	if err != nil {
		return nil, err
	}
	if holds, err := plan.CheckShard(part); err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	} else if holds != shard {
		return nil, fmt.Errorf("%s holds shard %d", name, holds)
	}
	return part, nil
}

func runTask(ctx context.Context, dir string, task, tasks int) error {
	plan, err := readPlan(dir)
	if err != nil {
		return err
	}
	for shard := task; shard < plan.Shards(); shard += tasks {
		if _, err := readPart(plan, dir, shard); err == nil {
			continue
		} else if !errors.Is(err, fs.ErrNotExist) {
			log.Printf("%v; running it again", err)
		}
		err := writeWhole(partName(dir, shard), func() ([]byte, error) { return plan.RunShard(ctx, integrate.Func(peak), shard) })
		if err != nil {
			return fmt.Errorf("shard %d: %w", shard, err)
		}
	}
	return nil
}

func merge(dir string) (integrate.Result, error) {
	plan, err := readPlan(dir)
	if err != nil {
		return integrate.Result{}, err
	}
	parts := make([][]byte, plan.Shards())
	var problems []error
	for shard := range parts {
		if parts[shard], err = readPart(plan, dir, shard); err != nil {
			problems = append(problems, err)
		}
	}
	if n := len(problems); n > 0 {
		const mostListed = 10
		return integrate.Result{}, fmt.Errorf("%d of %d shards are missing or damaged, so run the tasks again:\n%w",
			n, len(parts), errors.Join(problems[:min(n, mostListed)]...))
	}
	return plan.Merge(parts)
}

// writeWhole leaves no half of a file under the name if the task is killed. It
// creates the file before the work, so that a folder that cannot be written
// costs nothing.
func writeWhole(name string, work func() ([]byte, error)) error {
	// Unlike os.CreateTemp, this lets the umask say who may read the file.
	f, err := os.OpenFile(name+".unfinished-"+rand.Text(), os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return err
	}
	defer func() { _ = os.Remove(f.Name()) }()
	data, err := work()
	if err == nil {
		_, err = f.Write(data)
	}
	if err := errors.Join(err, f.Sync(), f.Close()); err != nil {
		return err
	}
	return os.Rename(f.Name(), name)
}

func demonstrate(ctx context.Context) error {
	const evals, tasks = 500_000, 3
	parent, err := os.MkdirTemp("", "jobarray")
	if err != nil {
		return err
	}
	defer func() { _ = os.RemoveAll(parent) }()
	dir := filepath.Join(parent, "job")
	if err := writePlan(ctx, dir, evals); err != nil {
		return err
	}
	for task := range tasks {
		if err := runTask(ctx, dir, task, tasks); err != nil {
			return err
		}
	}
	merged, err := merge(dir)
	if err != nil {
		return err
	}
	local, err := integrate.Run(ctx, integrate.Func(peak), box, options(evals))
	if err != nil {
		return err
	}
	fmt.Printf("merged: %v\nlocal:  %v\nsame bits: %v\n", merged, local, merged.Estimate == local.Estimate)
	return nil
}
