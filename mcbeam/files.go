package mcbeam

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"strings"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/io/filesystem"
	_ "github.com/apache/beam/sdks/v2/go/pkg/beam/io/filesystem/local" // for paths with no scheme
)

func init() {
	beam.RegisterType(reflect.TypeFor[writeFn]())
	beam.RegisterType(reflect.TypeFor[probeFn]())
}

// A destination is where a job's output goes.
type destination struct{ Path, Job string }

// isLocal is Beam's rule.
func isLocal(path string) bool { return strings.Index(path, "://") <= 0 }

// newDestination prepares a path on the launcher. Beside a local one it leaves
// an empty file, by which a worker can tell that it has the same folder.
func newDestination(path, job string) (destination, error) {
	if info, err := os.Stat(path); err == nil && info.IsDir() || os.IsPathSeparator(path[len(path)-1]) {
		return destination{}, invalid("path is %q, which is a folder: want the name of a file", path)
	}
	if !isLocal(path) {
		return destination{path, job}, nil
	}
	path, err := filepath.Abs(path) // workers have another current folder
	if err != nil {
		return destination{}, fmt.Errorf("mcbeam: %w", err)
	}
	d := destination{path, job}
	// If this fails, so does the probe, as it would on any other file system.
	if os.MkdirAll(filepath.Dir(path), 0o777) == nil {
		_ = os.WriteFile(d.marker(), nil, 0o666)
	}
	return d, nil
}

func (d destination) marker() string { return d.Path + ".pending-" + d.Job }

// checkShared returns an error unless this worker has the launcher's folder. The
// marker is gone once the output is there, and a runner may repeat any stage.
func (d destination) checkShared() error {
	_, missing := os.Stat(d.marker())
	if missing == nil {
		return nil
	}
	if data, err := os.ReadFile(d.Path); err == nil {
		if o, err := parseOutput(data); err == nil && o.job == d.Job {
			return nil
		}
	}
	return fmt.Errorf("the launcher cannot write to %s, or this worker does not share that folder with it: %w", filepath.Dir(d.Path), missing)
}

// replace writes a local file whole or not at all, which Beam's local file
// system does not. With no data, it only checks that it could.
func (d destination) replace(data []byte) error {
	if err := d.checkShared(); err != nil {
		return err
	}
	path, mode := followLinks(d.Path), os.FileMode(0o666)
	old, missing := os.Lstat(path)
	if missing == nil && !old.Mode().IsRegular() {
		return fmt.Errorf("%s is not a regular file", path)
	} else if missing == nil {
		mode = old.Mode().Perm()
	}
	file, err := os.OpenFile(path+".saving-"+rand.Text(), os.O_WRONLY|os.O_CREATE|os.O_EXCL, mode)
	if err != nil {
		return err
	}
	defer func() { _ = os.Remove(file.Name()) }()
	if missing == nil {
		_ = file.Chmod(mode) // undoes the umask; some file systems have no modes
	}
	_, err = file.Write(data)
	if err = errors.Join(err, file.Sync(), file.Close()); err != nil || data == nil {
		return err
	}
	if err := os.Rename(file.Name(), path); err != nil {
		return err
	}
	_ = os.Remove(d.marker()) // an earlier attempt may have
	return nil
}

// followLinks returns the file that path names, which need not exist yet.
func followLinks(path string) string {
	const mostLinks = 40 // as in Linux
	for range mostLinks {
		target, err := os.Readlink(path)
		if err != nil {
			break
		}
		if dir, _ := filepath.Split(path); !filepath.IsAbs(target) {
			target = dir + target // not cleaned: ".." after a link is not lexical
		}
		path = target
	}
	return path
}

type writeFn destination

func (fn *writeFn) ProcessElement(ctx context.Context, output []byte) error {
	if isLocal(fn.Path) {
		return whileWriting(destination(*fn).replace(output))
	}
	return whileWriting(withFileSystem(ctx, fn.Path, func(fs filesystem.Interface) error {
		return filesystem.Write(ctx, fs, fn.Path, output)
	}))
}

// probeFn checks at the start of a pipeline that writeFn will succeed.
type probeFn destination

func (fn *probeFn) ProcessElement(ctx context.Context, _ []byte) error {
	if isLocal(fn.Path) {
		return whileWriting(destination(*fn).replace(nil))
	}
	return whileWriting(withFileSystem(ctx, fn.Path, func(fs filesystem.Interface) error {
		err := filesystem.Write(ctx, fs, destination(*fn).marker(), nil)
		if remover, ok := fs.(filesystem.Remover); ok && err == nil {
			_ = remover.Remove(ctx, destination(*fn).marker()) // the job needs no right to delete
		}
		return err
	}))
}

func whileWriting(err error) error {
	if err != nil {
		return fmt.Errorf("mcbeam: writing the output: %w", err)
	}
	return nil
}

func withFileSystem(ctx context.Context, path string, use func(filesystem.Interface) error) error {
	fs, err := filesystem.New(ctx, path)
	if err != nil {
		return err
	}
	return errors.Join(use(fs), fs.Close())
}

func readFile(ctx context.Context, path string) (data []byte, err error) {
	err = withFileSystem(ctx, path, func(fs filesystem.Interface) error {
		data, err = filesystem.Read(ctx, fs, path)
		return err
	})
	return data, err
}

// checkScheme makes an error of Beam's panic. It opens no file system.
func checkScheme(path string) (err error) {
	defer func() {
		if problem := recover(); problem != nil {
			err = invalid("path is %q: %v", path, problem)
		}
	}()
	filesystem.ValidateScheme(path)
	return nil
}
