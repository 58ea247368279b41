package checkpoint

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"io"
	"maps"
	"strconv"

	"github.com/montecarlo/montecarlo"
)

// A Format describes one kind of stored file, as this release writes it. Files
// of the same Kind with a lower Layout or Revision open too, and the [Codec] says
// which they have.
type Format struct {
	// Kind is a name that never changes, such as "integrate.Plan".
	Kind string
	// Layout is the version of the order and meaning of the bytes, from 1.
	// Raise it when they change, and keep the code that loads the old ones.
	Layout int
	// Revision numbers the algorithm whose working state the file holds. Raise
	// it when that state would no longer go on as it did; the old algorithm is
	// not kept. Zero is for kinds that hold no such state, and loads as 1.
	Revision int
}

const (
	magic = "montecarlo\x00"
	// revisionName is the setting that holds the revision. It is never matched.
	revisionName = "Revision"
)

// Seal returns the stored form of what state names: the magic bytes, the layout,
// the kind, the settings, the state, and the CRC-32 (IEEE) of all that.
func (f Format) Seal(settings Settings, state func(*Codec)) ([]byte, error) {
	var b bytes.Buffer
	if err := f.write(&b, settings, state); err != nil {
		return nil, err
	}
	return b.Bytes(), nil
}

// write holds little in memory, however large the state is.
func (f Format) write(w io.Writer, settings Settings, state func(*Codec)) error {
	all := Settings{}
	maps.Copy(all, settings)
	all.Add(revisionName, f.Revision)
	sum, layout := crc32.NewIEEE(), uint64(f.Layout)
	c := &Codec{format: f, data: []byte(magic), sink: io.MultiWriter(w, sum)}
	c.Uint64(&layout)
	c.Text(&f.Kind)
	all.code(c)
	state(c)
	c.flush()
	c.data = binary.LittleEndian.AppendUint32(c.data, sum.Sum32())
	c.flush()
	return c.err
}

// Unseal sets what state names from the bytes that Seal returned for the same
// kind and settings. Its errors wrap montecarlo.ErrInvalid and say what differs.
func (f Format) Unseal(data []byte, settings Settings, state func(*Codec)) error {
	e, err := f.parse(data)
	if err != nil {
		return err
	}
	return e.load(settings, state)
}

// An envelope is stored bytes whose checksum and header have been read.
type envelope struct {
	format   Format
	settings Settings
	state    []byte
}

func (e *envelope) load(settings Settings, state func(*Codec)) error {
	if err := settings.match(e.settings); err != nil {
		return err
	}
	return e.format.Decode(e.state, state)
}

func (f Format) parse(data []byte) (*envelope, error) {
	end := len(data) - crc32.Size
	switch {
	case !hasMagic(data):
		return nil, errForeign
	case end < len(magic) || crc32.ChecksumIEEE(data[:end]) != binary.LittleEndian.Uint32(data[end:]):
		return nil, fmt.Errorf("%w: truncated or damaged: the checksum does not match", montecarlo.ErrInvalid)
	}
	var (
		e      envelope
		layout uint64
	)
	c := &Codec{data: data[len(magic):end], loading: true}
	c.Uint64(&layout)
	c.Text(&e.format.Kind)
	switch {
	case c.err != nil:
		return nil, c.err
	case e.format.Kind != f.Kind:
		return nil, fmt.Errorf("%w: saved by %q, not by %q", montecarlo.ErrInvalid, e.format.Kind, f.Kind)
	case layout < 1 || layout > uint64(f.Layout):
		return nil, fmt.Errorf("%w: format version %d is unknown to this release", montecarlo.ErrInvalid, layout)
	}
	if e.settings.code(c); c.err != nil {
		return nil, c.err
	}
	e.format.Layout, e.format.Revision, e.state = int(layout), 1, c.data
	if text, ok := e.settings[revisionName]; ok {
		n, err := strconv.Atoi(text)
		if err != nil || n < 1 || n > max(f.Revision, 1) {
			return nil, fmt.Errorf("%w: Revision %s of the algorithm is unknown to this release", montecarlo.ErrInvalid, text)
		}
		e.format.Revision = n
		delete(e.settings, revisionName)
	}
	return &e, nil
}

var errForeign = fmt.Errorf("%w: not something that this library saved", montecarlo.ErrInvalid)

// hasMagic also accepts bytes that end inside the magic, which are better
// reported as truncated.
func hasMagic(data []byte) bool {
	return bytes.HasPrefix([]byte(magic), data[:min(len(data), len(magic))])
}
