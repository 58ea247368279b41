package checkpoint

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"hash/crc32"

	"github.com/montecarlo/montecarlo"
)

const (
	magic   = "montecarlo\x00"
	version = 1
)

// Seal returns the stored form of what state names: the magic bytes, the
// format version, the kind of thing stored, its settings, the state, and the
// CRC-32 (IEEE) of all that.
func Seal(kind string, settings Settings, state func(*Codec)) ([]byte, error) {
	data, err := Encode(func(c *Codec) {
		c.data = append(c.data, magic...)
		v := uint64(version)
		c.Uint64(&v)
		c.Text(&kind)
		settings.code(c)
		state(c)
	})
	if err != nil {
		return nil, err
	}
	return binary.LittleEndian.AppendUint32(data, crc32.ChecksumIEEE(data)), nil
}

// Unseal sets what state names from the bytes that Seal returned for the same
// kind and settings. Its errors wrap montecarlo.ErrInvalid and say what differs.
func Unseal(data []byte, kind string, settings Settings, state func(*Codec)) error {
	end := len(data) - crc32.Size
	switch {
	case !hasMagic(data):
		return errForeign
	case end < len(magic) || crc32.ChecksumIEEE(data[:end]) != binary.LittleEndian.Uint32(data[end:]):
		return fmt.Errorf("%w: truncated or damaged: the checksum does not match", montecarlo.ErrInvalid)
	}
	return Decode(data[len(magic):end], func(c *Codec) {
		if c.err = checkHeader(c, kind, settings); c.err == nil {
			state(c)
		}
	})
}

var errForeign = fmt.Errorf("%w: not something that this library saved", montecarlo.ErrInvalid)

// hasMagic also accepts bytes that end inside the magic, which are better
// reported as truncated.
func hasMagic(data []byte) bool {
	return bytes.HasPrefix([]byte(magic), data[:min(len(data), len(magic))])
}

func checkHeader(c *Codec, kind string, settings Settings) error {
	var (
		savedVersion  uint64
		savedKind     string
		savedSettings Settings
	)
	if c.Uint64(&savedVersion); c.err == nil && savedVersion != version {
		return fmt.Errorf("%w: format version %d is unknown to this release", montecarlo.ErrInvalid, savedVersion)
	}
	if c.Text(&savedKind); c.err == nil && savedKind != kind {
		return fmt.Errorf("%w: saved by %q, not by %q", montecarlo.ErrInvalid, savedKind, kind)
	}
	if savedSettings.code(c); c.err != nil {
		return c.err
	}
	return settings.match(savedSettings)
}
