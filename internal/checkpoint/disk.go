package checkpoint

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"time"

	"github.com/montecarlo/montecarlo"
)

// The names beside a checkpoint are fixed, so that killed runs leave at most one
// stray file of each.
const (
	savingSuffix = ".saving"
	lockSuffix   = ".lock"
)

// resolve follows symbolic links, even to a file that does not exist yet, so
// that saving replaces the file and not the link. The result is absolute, since
// the program may change its folder while the job runs.
func resolve(path string) (string, error) {
	const mostLinks = 40 // as in Linux
	for range mostLinks {
		dir, name := filepath.Split(path) // not cleaned: ".." after a link is not lexical
		if !filepath.IsAbs(dir) && runtime.GOOS != "windows" {
			wd, err := os.Getwd()
			if err != nil {
				return "", err
			}
			dir = wd + string(filepath.Separator) + dir
		}
		dir, err := filepath.EvalSymlinks(dir)
		if err != nil {
			return "", err
		}
		if path, err = filepath.Abs(filepath.Join(dir, name)); err != nil {
			return "", err
		}
		info, err := os.Lstat(path)
		switch {
		case errors.Is(err, fs.ErrNotExist) || err == nil && info.Mode().IsRegular():
			return path, nil
		case err != nil:
			return "", err
		case info.Mode()&fs.ModeSymlink == 0:
			return "", fmt.Errorf("%w: not a regular file", montecarlo.ErrInvalid)
		}
		if path, err = os.Readlink(path); err != nil {
			return "", err
		}
		if !filepath.IsAbs(path) {
			path = dir + string(filepath.Separator) + path
		}
	}
	return "", fmt.Errorf("%w: too many symbolic links", montecarlo.ErrInvalid)
}

// read refuses a foreign file from its first bytes, however large it is.
func read(path string) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	head, err := io.ReadAll(io.LimitReader(file, int64(len(magic))))
	if err := errors.Join(err, file.Close()); err != nil {
		return nil, err
	}
	if !hasMagic(head) {
		return nil, errForeign
	}
	return os.ReadFile(path)
}

// createBeside creates the file that is to replace path, with the same mode.
func createBeside(path string) (*os.File, error) {
	temp := path + savingSuffix
	if err := os.Remove(temp); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, err
	}
	mode := fs.FileMode(0o666)
	old, missing := os.Stat(path)
	if missing == nil {
		mode = old.Mode().Perm()
	}
	file, err := os.OpenFile(temp, os.O_WRONLY|os.O_CREATE|os.O_EXCL, mode)
	if err == nil && missing == nil {
		_ = file.Chmod(mode) // undoes the umask; some file systems have no modes
	}
	return file, err
}

// probe returns the error that replacing path would begin with.
func probe(path string) error {
	file, err := createBeside(path)
	if err != nil {
		return err
	}
	return errors.Join(file.Close(), os.Remove(file.Name()))
}

// replace writes beside the file and renames.
func (f *File) replace() error {
	file, err := createBeside(f.path)
	if err != nil {
		return err
	}
	err = f.format.write(file, f.settings, f.state)
	if err = errors.Join(err, file.Sync(), file.Close()); err == nil {
		err = rename(file.Name(), f.path)
	}
	if err != nil {
		return errors.Join(err, os.Remove(file.Name()))
	}
	// Until the folder is synced, a power cut can undo the rename. Not every
	// system can sync a folder, and the old file is whole, so this may fail.
	if dir, err := os.Open(filepath.Dir(f.path)); err == nil {
		_ = dir.Sync()
		_ = dir.Close()
	}
	return nil
}

// rename tries for two seconds on Windows, where a virus scanner or an indexer
// that has the file open makes it fail for a moment.
func rename(from, to string) error {
	for pause := time.Millisecond; ; pause *= 2 {
		err := os.Rename(from, to)
		if err == nil || runtime.GOOS != "windows" || errors.Is(err, fs.ErrNotExist) || pause > 2*time.Second {
			return err
		}
		time.Sleep(pause)
	}
}
