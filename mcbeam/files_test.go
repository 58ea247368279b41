package mcbeam

import (
	"os"
	"path/filepath"
	"runtime"
	"testing"

	_ "github.com/apache/beam/sdks/v2/go/pkg/beam/io/filesystem/memfs"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/montecarlo/montecarlo/estimate"
)

func TestAFolderThatWorkersDoNotShareFailsThePipelineAtItsStart(t *testing.T) {
	s, dir := newSuite(t), filepath.Join(t.TempDir(), "results")
	job := must(Mean(s.scope, exponential, estimate.Options{MaxEvals: 1e12}))
	require.NoError(t, job.Write(filepath.Join(dir, "output")))
	// The workers get an empty folder of the same name.
	require.NoError(t, os.Rename(dir, dir+".launcher"))
	require.NoError(t, os.Mkdir(dir, 0o700))
	assert.ErrorContains(t, execute(t, s.pipeline), "does not share that folder")
}

func TestWritingCanBeRepeatedAndNeverShowsHalfAFile(t *testing.T) {
	dir := t.TempDir()
	t.Chdir(dir)
	require.NoError(t, os.WriteFile("output", []byte("old"), 0o600))
	require.NoError(t, os.Link("output", "reader"))
	to := must(newDestination("output", "j"))
	t.Chdir(t.TempDir())
	for range 2 {
		require.NoError(t, (*probeFn)(&to).ProcessElement(t.Context(), nil))
		require.NoError(t, (*writeFn)(&to).ProcessElement(t.Context(), smallOutput()))
	}
	assert.Equal(t, smallOutput(), must(os.ReadFile(filepath.Join(dir, "output"))))
	assert.Equal(t, "old", string(must(os.ReadFile(filepath.Join(dir, "reader")))))
	assert.Len(t, must(os.ReadDir(dir)), 2)
}

func TestOutputGoesToBeamsOtherFileSystems(t *testing.T) {
	s, opt := newSuite(t), estimate.Options{MaxEvals: 100}
	job := must(Mean(s.scope, exponential, opt))
	require.NoError(t, job.Write("memfs://output"))
	s.run()
	assert.Equal(t, bits(must(estimate.Mean(t.Context(), exponential, opt))), bits(must(job.Read(t.Context(), "memfs://output"))))
}

func TestWritingKeepsALinkAndAMode(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("needs symbolic links and modes")
	}
	t.Chdir(t.TempDir())
	require.NoError(t, os.Symlink("target", "output"))
	to := must(newDestination("output", "j"))
	require.NoError(t, to.replace(smallOutput()))
	require.NoError(t, os.Chmod("target", 0o666))
	require.NoError(t, to.replace(smallOutput()))
	assert.Equal(t, "target", must(os.Readlink("output")))
	assert.Equal(t, os.FileMode(0o666), must(os.Stat("target")).Mode())
}

func TestAFolderOnAnotherFileSystemIsRefused(t *testing.T) {
	_, err := newDestination("memfs://results/", "j")
	assert.ErrorContains(t, err, "is a folder")
}
