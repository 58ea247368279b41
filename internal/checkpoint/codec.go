package checkpoint

import (
	"cmp"
	"encoding"
	"encoding/binary"
	"fmt"
	"io"
	"math"

	"github.com/montecarlo/montecarlo"
)

// A Codec moves state to or from bytes. One function that names each field in
// turn serves for both directions, so the two cannot drift apart.
//
// Every number is eight little-endian bytes, and a slice is its length and
// then its elements. After the first error, loading changes nothing more.
type Codec struct {
	format  Format // of the bytes; zero for a snapshot that stays in this process
	data    []byte
	sink    io.Writer // if set, saving passes data on to it piece by piece
	loading bool
	err     error
}

// Encode returns the bytes of what state names.
func Encode(state func(*Codec)) ([]byte, error) {
	var c Codec
	state(&c)
	return c.data, c.err
}

// Decode sets what state names from data, all of which must be used.
// The error wraps montecarlo.ErrInvalid.
func Decode(data []byte, state func(*Codec)) error { return Format{}.Decode(data, state) }

// Decode is like the function [Decode], for bytes that were encoded in format f.
// A snapshot inside a file is in the [Codec.Format] of that file.
func (f Format) Decode(data []byte, state func(*Codec)) error {
	c := Codec{format: f, data: data, loading: true}
	state(&c)
	c.Check(len(c.data) == 0, "bytes follow the state")
	return c.err
}

// Loading reports whether c is setting the fields rather than reading them.
func (c *Codec) Loading() bool { return c.loading }

// Format returns the format of the bytes: on loading, that which the file names.
func (c *Codec) Format() Format { return c.format }

// Layout returns the version of the layout being moved. A field that was added
// in layout 2 is moved only if Layout() >= 2. Bytes that have no format are in
// the latest layout, for which it returns a very large number.
func (c *Codec) Layout() int { return cmp.Or(c.format.Layout, math.MaxInt) }

// Revision returns the revision of the algorithm that wrote the state, or a very
// large number as Layout does. If it is below the present one, results and
// counts still hold, but the algorithm's working state may not.
func (c *Codec) Revision() int { return cmp.Or(c.format.Revision, math.MaxInt) }

// flushAt is the size of the pieces in which a file is written.
const flushAt = 1 << 16

func (c *Codec) flush() {
	if c.err == nil {
		_, c.err = c.sink.Write(c.data)
	}
	c.data = c.data[:0]
}

// Check fails a load unless ok, and reports whether all is well so far. Use it
// on whatever could index a slice or bound a loop.
func (c *Codec) Check(ok bool, problem string) bool {
	if c.loading && !ok && c.err == nil {
		c.err = fmt.Errorf("%w: damaged state: %s", montecarlo.ErrInvalid, problem)
	}
	return c.err == nil
}

// Uint64 moves one word.
func (c *Codec) Uint64(p *uint64) {
	if !c.loading {
		if c.data = binary.LittleEndian.AppendUint64(c.data, *p); len(c.data) >= flushAt && c.sink != nil {
			c.flush()
		}
	} else if c.Check(len(c.data) >= 8, "it ends early") {
		*p, c.data = binary.LittleEndian.Uint64(c.data), c.data[8:]
	}
}

// Int64 moves one integer.
func (c *Codec) Int64(p *int64) {
	w := uint64(*p)
	c.Uint64(&w)
	*p = int64(w)
}

// Int moves an integer that, on loading, must lie in [least, most].
func (c *Codec) Int(p *int, least, most int) {
	v := int64(*p)
	c.Int64(&v)
	if c.loading && c.Check(int64(least) <= v && v <= int64(most), "an integer is out of range") {
		*p = int(v)
	}
}

// Bool moves one truth value.
func (c *Codec) Bool(p *bool) {
	v := 0
	if *p {
		v = 1
	}
	c.Int(&v, 0, 1)
	*p = v == 1
}

// Float moves one number, bit for bit.
func (c *Codec) Float(p *float64) {
	w := math.Float64bits(*p)
	c.Uint64(&w)
	*p = math.Float64frombits(w)
}

// Floats moves the elements of a slice whose length the settings fix.
func (c *Codec) Floats(x []float64) {
	n := len(x)
	c.Int(&n, n, n)
	for i := range x {
		c.Float(&x[i])
	}
}

// Slice moves a slice of any length, calling element for each entry, which
// must move at least one number. Loading replaces the slice.
func Slice[T any](c *Codec, p *[]T, element func(*T)) {
	n := len(*p)
	c.Int(&n, 0, len(c.data)/8-1) // so that a false length cannot exhaust memory
	if c.err != nil {
		return
	}
	if c.loading {
		*p = make([]T, n)
	}
	for i := 0; i < n && c.err == nil; i++ {
		element(&(*p)[i])
	}
}

// Text moves a string.
func (c *Codec) Text(p *string) {
	n := len(*p)
	c.Int(&n, 0, len(c.data)-8)
	if !c.loading {
		c.data = append(c.data, *p...)
	} else if c.err == nil {
		*p, c.data = string(c.data[:n]), c.data[n:]
	}
}

// Bytes moves what Text does, without a copy: a loaded slice is part of the
// bytes being decoded.
func (c *Codec) Bytes(p *[]byte) {
	n := len(*p)
	c.Int(&n, 0, len(c.data)-8)
	switch {
	case c.err != nil:
	case c.loading:
		*p, c.data = c.data[:n:n], c.data[n:]
	case c.sink == nil:
		c.data = append(c.data, *p...)
	default:
		if c.flush(); c.err == nil {
			_, c.err = c.sink.Write(*p)
		}
	}
}

// Estimate moves an estimate.
func (c *Codec) Estimate(e *montecarlo.Estimate) {
	c.Float(&e.Value)
	c.Float(&e.StdErr)
	c.Float(&e.DoF)
}

// Binary moves a value that has a stored form of its own, such as a generator.
func (c *Codec) Binary(v interface {
	encoding.BinaryMarshaler
	encoding.BinaryUnmarshaler
}) {
	var text string
	if !c.loading && c.err == nil {
		var data []byte
		data, c.err = v.MarshalBinary()
		text = string(data)
	}
	c.Text(&text)
	if c.loading && c.err == nil {
		if err := v.UnmarshalBinary([]byte(text)); err != nil {
			c.Check(false, err.Error())
		}
	}
}
