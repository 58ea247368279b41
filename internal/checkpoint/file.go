// Package checkpoint is the stored form of everything above package rng: a
// job's checkpoint, a trained map, the partial result of a shard.
//
// A job opens its checkpoint in two steps, because the file decides the options
// that the user left unset:
//
//	file, err := format.Open(opt.Checkpoint)
//	defer file.Close()
//	checkpoint.Adopt(file, "Warmup", &opt.Warmup)
//	// Resolve the defaults that are still unset, and build the state.
//	err = file.Load(settings, state)
package checkpoint

import (
	"cmp"
	"crypto/sha256"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"strconv"
	"time"

	"github.com/montecarlo/montecarlo"
)

// A File is a job's checkpoint. A nil *File saves nothing, so that a driver
// need not ask whether it has one.
type File struct {
	opt      montecarlo.Checkpoint
	path     string // with links followed
	format   Format
	lock     *lock
	saved    *envelope // what the file held at Open, if it existed
	settings Settings
	state    func(*Codec)
	due      time.Time

	readOnly error  // why the file cannot be replaced
	loaded   string // if readOnly, the fingerprint of the state that was loaded
}

// Open locks and reads the checkpoint that opt asks for, which is nil if it has
// no Path. The caller must Close it, and Load it before saving.
func (f Format) Open(opt montecarlo.Checkpoint) (*File, error) {
	switch {
	case opt.Every < 0:
		return nil, fmt.Errorf("%w: Checkpoint.Every is negative", montecarlo.ErrInvalid)
	case opt.Path == "" && opt != montecarlo.Checkpoint{}:
		return nil, fmt.Errorf("%w: Checkpoint has no Path", montecarlo.ErrInvalid)
	case opt.Path == "":
		return nil, nil
	}
	opt.Every = cmp.Or(opt.Every, time.Minute)
	file := &File{opt: opt, format: f}
	if err := file.open(); err != nil {
		file.Close()
		return nil, file.named(err)
	}
	return file, nil
}

func (f *File) open() (err error) {
	if f.path, err = resolve(f.opt.Path); err != nil {
		return err
	}
	if f.lock, f.readOnly = acquire(f.path + lockSuffix); errors.Is(f.readOnly, montecarlo.ErrInUse) {
		return f.readOnly
	}
	data, err := read(f.path)
	if errors.Is(err, fs.ErrNotExist) {
		return f.readOnly
	}
	if err != nil {
		return err
	}
	if f.readOnly == nil {
		f.readOnly = probe(f.path)
	}
	f.saved, err = f.format.parse(data)
	return err
}

func (f *File) named(err error) error { return fmt.Errorf("checkpoint %s: %w", f.opt.Path, err) }

// Close releases the lock. It does not save.
func (f *File) Close() {
	if f != nil && f.lock != nil {
		f.lock.release()
		f.lock = nil
	}
}

// Resumed reports whether the file existed.
func (f *File) Resumed() bool { return f != nil && f.saved != nil }

// Saved returns the format and the settings that the file had when it was
// opened. They are zero unless it is Resumed.
func (f *File) Saved() (Format, Settings) {
	if !f.Resumed() {
		return Format{}, nil
	}
	return f.saved.format, f.saved.settings
}

// Adopt sets an option that the user left at zero to the value that the file's
// settings hold under that name, if any. A default that has changed since the
// file was written then does not orphan it.
func Adopt[T ~int | ~int64 | ~float64](f *File, name string, option *T) {
	_, saved := f.Saved()
	if *option != 0 {
		return
	}
	// What does not parse or fit is left to be reported as a mismatch.
	if n, err := strconv.ParseInt(saved[name], 10, 64); err == nil {
		*option = T(n)
	} else if x, err := strconv.ParseFloat(saved[name], 64); err == nil {
		*option = T(x)
	}
}

// Load loads the file into the state, which names all that the job needs in
// order to go on, provided that the settings match. If there is no file, it saves
// the state as it is, so that a path that cannot be written fails at once.
func (f *File) Load(settings Settings, state func(*Codec)) error {
	if f == nil {
		return nil
	}
	f.settings, f.state = Settings{}, state
	maps.Copy(f.settings, settings)
	f.settings.Add("Checkpoint.Label", f.opt.Label)
	if f.saved == nil {
		return f.Save()
	}
	if err := f.saved.load(f.settings, state); err != nil {
		return f.named(err)
	}
	f.saved.state = nil
	if f.readOnly != nil {
		f.loaded = f.fingerprint() // and due stays in the past, so that new work soon fails
	} else {
		f.due = time.Now().Add(f.opt.Every)
	}
	return nil
}

func (f *File) fingerprint() string {
	sum := sha256.New()
	if err := f.format.write(sum, f.settings, f.state); err != nil {
		return err.Error()
	}
	return string(sum.Sum(nil))
}

// Writable returns the error that saving new work would meet. A job asks before
// its first evaluation, and not before it knows that it has any to make: a
// finished job's file may be in a folder that is read-only.
func (f *File) Writable() error {
	if f == nil || f.readOnly == nil {
		return nil
	}
	return f.named(fmt.Errorf("it cannot be saved: %w", f.readOnly))
}

// Due reports whether it is time to save. It reads the clock, so ask once a
// block, not once an evaluation.
func (f *File) Due() bool { return f != nil && !time.Now().Before(f.due) }

// SaveIfDue saves if it is time to.
func (f *File) SaveIfDue() error {
	if !f.Due() {
		return nil
	}
	return f.Save()
}

// savingShare is the inverse of the most time that periodic saves may take.
const savingShare = 10

// Save replaces the file with the current state, atomically. A job calls it
// when it ends or is cancelled.
func (f *File) Save() error {
	switch {
	case f == nil || f.readOnly != nil && f.fingerprint() == f.loaded:
		return nil
	case f.readOnly != nil:
		return f.Writable()
	}
	start := time.Now()
	if err := f.replace(); err != nil {
		return fmt.Errorf("saving %w", f.named(err))
	}
	// A state that grows, as a chain does, is saved ever less often.
	f.due = time.Now().Add(max(f.opt.Every, (savingShare-1)*time.Since(start)))
	return nil
}
