package checkpoint

import (
	"errors"
	"io/fs"
	"os"
	"runtime"
	"sync"

	"github.com/montecarlo/montecarlo"
)

// A lock keeps other jobs from a checkpoint. It is the operating system's lock
// on a file beside it, which ends with the process, so the file's mere existence
// blocks nobody. The checkpoint itself cannot serve, since saving replaces it.
type lock struct {
	path string
	file *os.File
}

// held has the paths that this process has locked. It covers the systems and
// file systems that have no locks, or only ones that a whole process shares.
var held sync.Map

// acquire returns montecarlo.ErrInUse if another job has the lock.
func acquire(path string) (*lock, error) {
	if _, taken := held.LoadOrStore(path, nil); taken {
		return nil, montecarlo.ErrInUse
	}
	file, err := openLocked(path)
	if err != nil {
		held.Delete(path)
		return nil, err
	}
	return &lock{path, file}, nil
}

func openLocked(path string) (*os.File, error) {
	const tries = 10
	for range tries {
		file, err := os.OpenFile(path, os.O_RDWR|os.O_CREATE, 0o666)
		if errors.Is(err, fs.ErrPermission) {
			if other, readErr := os.Open(path); readErr == nil { // another user's
				file, err = other, nil
			}
		}
		if err != nil {
			return nil, err
		}
		if lockedElsewhere(file) {
			_ = file.Close()
			break
		}
		// The last holder may have removed the file after it was opened here.
		if isAt(file, path) {
			return file, nil
		}
		_ = file.Close()
	}
	return nil, montecarlo.ErrInUse
}

func isAt(file *os.File, path string) bool {
	opened, err := file.Stat()
	if err != nil {
		return false
	}
	named, err := os.Stat(path)
	return err == nil && os.SameFile(opened, named)
}

// release ignores errors, because a file that is left behind does no harm.
func (l *lock) release() {
	switch info, err := l.file.Stat(); {
	case err != nil || info.Size() > 0: // a user's file that happens to have the name
		_ = l.file.Close()
	case runtime.GOOS == "windows": // where a file that anyone has open cannot be removed
		_ = l.file.Close()
		_ = os.Remove(l.path)
	default:
		if isAt(l.file, l.path) {
			_ = os.Remove(l.path)
		}
		_ = l.file.Close()
	}
	held.Delete(l.path)
}
