package checkpoint

import (
	"errors"
	"os"

	"golang.org/x/sys/windows"
)

// lockedElsewhere locks the file, unless someone else has. A file system that
// has no locks is used without them.
func lockedElsewhere(file *os.File) bool {
	const flags = windows.LOCKFILE_EXCLUSIVE_LOCK | windows.LOCKFILE_FAIL_IMMEDIATELY
	err := windows.LockFileEx(windows.Handle(file.Fd()), flags, 0, 1, 0, new(windows.Overlapped))
	return errors.Is(err, windows.ERROR_LOCK_VIOLATION)
}
