package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/montecarlo/montecarlo/integrate"
)

const asProgram = "JOBARRAY_TEST_AS_PROGRAM"

func TestMain(m *testing.M) {
	if os.Getenv(asProgram) != "" {
		main()
		return
	}
	m.Run()
}

// jobarray runs the program in a process of its own, as a scheduler would.
func jobarray(t *testing.T, succeeds bool, args ...string) string {
	t.Helper()
	self, err := os.Executable()
	require.NoError(t, err)
	cmd := exec.Command(self, args...)
	cmd.Env = append(os.Environ(), asProgram+"=1", "GORACE=atexit_sleep_ms=0")
	out, err := cmd.CombinedOutput()
	require.Equal(t, succeeds, err == nil, "%v: %s", err, out)
	return string(out)
}

func TestTasksInSeparateProcessesGiveTheLocalResult(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "job")
	jobarray(t, true, "plan", dir, "4e4")
	jobarray(t, false, "plan", dir, "5e4")
	jobarray(t, true, "task", dir, "2", "3")
	jobarray(t, true, "task", dir, "0", "3")
	assert.Regexp(t, `(?s)missing or damaged.*[/\\]1\.part`, jobarray(t, false, "merge", dir))

	jobarray(t, true, "task", dir, "1", "3")
	jobarray(t, true, "task", dir, "0", "3") // requeued after it had finished
	want, err := integrate.Run(t.Context(), integrate.Func(peak), box, options(4e4))
	require.NoError(t, err)
	assert.Equal(t, want.String()+"\n", jobarray(t, true, "merge", dir))
	got, err := merge(dir)
	require.NoError(t, err)
	assert.Equal(t, want.Estimate, got.Estimate)

	assert.Contains(t, jobarray(t, false, "task", dir, "3", "3"), "usage")
}

func TestDamagedPartsAreNamedAndRunAgain(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "job")
	jobarray(t, true, "plan", dir, "4e4")
	jobarray(t, true, "task", dir, "0", "1")
	want := jobarray(t, true, "merge", dir)

	require.NoError(t, os.Truncate(partName(dir, 7), 100))
	require.NoError(t, os.Rename(partName(dir, 1), partName(dir, 2)))
	assert.Regexp(t, `(?s)3 of \d+ shards.*1\.part.*2\.part holds shard 1.*7\.part: .*truncated`, jobarray(t, false, "merge", dir))
	assert.Contains(t, jobarray(t, true, "task", dir, "0", "1"), "7.part")
	assert.Equal(t, want, jobarray(t, true, "merge", dir))

	ordinary := filepath.Join(t.TempDir(), "ordinary")
	require.NoError(t, os.WriteFile(ordinary, nil, 0o666))
	mode := func(name string) os.FileMode {
		info, err := os.Stat(name)
		require.NoError(t, err)
		return info.Mode()
	}
	assert.Equal(t, mode(ordinary), mode(partName(dir, 7)))
}

func TestAFolderThatCannotBeWrittenFailsBeforeTheWork(t *testing.T) {
	err := writeWhole(filepath.Join(t.TempDir(), "missing", "0.part"), func() ([]byte, error) {
		t.Error("the work began")
		return nil, nil
	})
	assert.ErrorIs(t, err, os.ErrNotExist)
}
