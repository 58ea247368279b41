package checkpoint

import (
	"bufio"
	"fmt"
	"io"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/montecarlo/montecarlo"
)

func load(t *testing.T, path string, settings Settings, state func(*Codec)) *File {
	t.Helper()
	f, err := job.Open(montecarlo.Checkpoint{Path: path, Every: time.Hour})
	require.NoError(t, err)
	t.Cleanup(f.Close)
	require.NoError(t, f.Load(settings, state))
	return f
}

func TestFileSavesAndResumes(t *testing.T) {
	dir := t.TempDir()
	path := filepath.Join(dir, "a.ckpt")
	require.NoError(t, os.WriteFile(path+savingSuffix, []byte("left by a killed run"), 0o600))
	require.NoError(t, os.WriteFile(path+lockSuffix, nil, 0o600)) // a lock file is always empty
	state := filled()
	f := load(t, path, seeded, state.code)
	assert.False(t, f.Resumed())
	assert.False(t, f.Due())
	state.step++
	require.NoError(t, f.Save())
	f.Close()

	got := new(everything)
	f = load(t, path, seeded, got.code)
	assert.True(t, f.Resumed())
	assert.Equal(t, state, got)
	f.Close()
	entries, err := os.ReadDir(dir)
	require.NoError(t, err)
	assert.Len(t, entries, 1)
}

func TestOnlyUnsetOptionsAreAdopted(t *testing.T) {
	path := filepath.Join(t.TempDir(), "a")
	load(t, path, Settings{"Warmup": "2304", "Draws": "10", "Step": "1e-07"}, filled().code).Close()
	f, err := job.Open(montecarlo.Checkpoint{Path: path})
	require.NoError(t, err)
	defer f.Close()
	warmup, draws, thin, step := 0, int64(20), 0, 0.0
	Adopt(f, "Warmup", &warmup)
	Adopt(f, "Draws", &draws)
	Adopt(f, "Thin", &thin)
	Adopt(f, "Step", &step)
	Adopt(nil, "Thin", &thin)
	assert.Equal(t, []any{2304, int64(20), 0, 1e-7}, []any{warmup, draws, thin, step})
}

// However short Every is, a slow save puts off the next one.
func TestSavingTakesABoundedShareOfTheTime(t *testing.T) {
	const slow = 20 * time.Millisecond
	start := time.Now()
	f, err := job.Open(montecarlo.Checkpoint{Path: filepath.Join(t.TempDir(), "a"), Every: 1})
	require.NoError(t, err)
	defer f.Close()
	require.NoError(t, f.Load(nil, func(*Codec) { time.Sleep(slow) }))
	assert.GreaterOrEqual(t, f.due.Sub(start), savingShare*slow)
}

func TestOpenRefusesBadOptions(t *testing.T) {
	for _, opt := range []montecarlo.Checkpoint{{Every: time.Second}, {Path: "a", Every: -1}, {Path: t.TempDir()}} {
		_, err := job.Open(opt)
		require.ErrorIs(t, err, montecarlo.ErrInvalid)
	}
	f, err := job.Open(montecarlo.Checkpoint{})
	require.NoError(t, err)
	require.NoError(t, f.Load(nil, nil))
	require.NoError(t, f.Save())
	require.NoError(t, f.SaveIfDue())
	f.Close()
}

func TestAFileThatCannotBeReplacedOpensButTakesNoNewWork(t *testing.T) {
	path := filepath.Join(t.TempDir(), "a")
	load(t, path, nil, filled().code).Close()
	// Unlike a folder's mode, this stops root too.
	require.NoError(t, os.MkdirAll(filepath.Join(path+savingSuffix, "in the way"), 0o700))
	state := new(everything)
	f := load(t, path, nil, state.code)
	assert.Equal(t, filled(), state)
	require.NoError(t, f.Save())
	require.ErrorContains(t, f.Writable(), "cannot be saved")
	state.step++
	require.ErrorContains(t, f.SaveIfDue(), "cannot be saved")
}

func TestSavingKeepsLinksAndModes(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("links and modes are Unix's")
	}
	t.Chdir(t.TempDir())
	require.NoError(t, os.MkdirAll("scratch/run", 0o700))
	require.NoError(t, os.Symlink("scratch/run", "run"))
	require.NoError(t, os.Symlink("../target", "run/link"))
	f := load(t, "run/link", nil, filled().code)
	_, err := job.Open(montecarlo.Checkpoint{Path: "scratch/target"})
	require.ErrorIs(t, err, montecarlo.ErrInUse)

	require.NoError(t, os.Chmod("scratch/target", 0o666))
	t.Chdir("scratch")
	require.NoError(t, f.Save())
	link, err := os.Lstat("run/link")
	require.NoError(t, err)
	assert.Equal(t, fs.ModeSymlink, link.Mode().Type())
	target, err := os.Stat("target")
	require.NoError(t, err)
	assert.Equal(t, fs.FileMode(0o666), target.Mode())

	require.NoError(t, os.Symlink("loop", "loop"))
	_, err = job.Open(montecarlo.Checkpoint{Path: "loop"})
	require.ErrorContains(t, err, "too many symbolic links")
}

func TestALockLastsAsLongAsItsProcess(t *testing.T) {
	const pathVar = "MONTECARLO_CHILD_LOCK"
	if path := os.Getenv(pathVar); path != "" {
		load(t, path, nil, filled().code)
		fmt.Println("locked")
		_, _ = io.Copy(io.Discard, os.Stdin)
		return
	}
	if testing.Short() {
		t.Skip("starts a child process")
	}
	path := filepath.Join(t.TempDir(), "a")
	child := exec.CommandContext(t.Context(), os.Args[0], "-test.run=^"+t.Name()+"$")
	child.Env = append(os.Environ(), pathVar+"="+path)
	_, err := child.StdinPipe()
	require.NoError(t, err)
	out, err := child.StdoutPipe()
	require.NoError(t, err)
	require.NoError(t, child.Start())
	line, err := bufio.NewReader(out).ReadString('\n')
	require.NoError(t, err)
	require.Equal(t, "locked\n", line)

	_, err = job.Open(montecarlo.Checkpoint{Path: path})
	require.ErrorIs(t, err, montecarlo.ErrInUse)
	require.NoError(t, child.Process.Kill())
	require.Error(t, child.Wait())
	assert.FileExists(t, path+lockSuffix)
	assert.True(t, load(t, path, nil, new(everything).code).Resumed())
}

func TestAUsersFileWithTheLocksNameIsKept(t *testing.T) {
	path := filepath.Join(t.TempDir(), "renv")
	require.NoError(t, os.WriteFile(path+lockSuffix, []byte("packages"), 0o600))
	load(t, path, nil, filled().code).Close()
	data, err := os.ReadFile(path + lockSuffix)
	require.NoError(t, err)
	assert.Equal(t, "packages", string(data))
}
