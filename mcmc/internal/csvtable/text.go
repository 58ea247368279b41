package csvtable

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"strings"
	"unicode/utf16"
	"unicode/utf8"
)

// mostRowBytes bounds the memory that one row, or an unclosed quote, can take. It leaves
// room for more than half a million columns.
const mostRowBytes = 16 << 20

var errLongRow = errors.New("row too long")

// text gives a file as UTF-8 without a byte order mark, with "\n" for every end of line.
type text struct {
	in      io.Reader
	afterCR bool
	left    int // the bytes that may still be read for the present row
}

func newText(r io.Reader) *text {
	in := bufio.NewReader(r)
	t := &text{in: in, left: mostRowBytes}
	start, err := in.Peek(3)
	mark := 0
	switch {
	case err != nil && !errors.Is(err, io.EOF): // Peek has taken the error
		t.in = failed{err}
	case bytes.HasPrefix(start, []byte("\xef\xbb\xbf")):
		mark = 3
	case bytes.HasPrefix(start, []byte("\xff\xfe")):
		mark, t.in = 2, &utf16Reader{in: in, order: binary.LittleEndian}
	case bytes.HasPrefix(start, []byte("\xfe\xff")):
		mark, t.in = 2, &utf16Reader{in: in, order: binary.BigEndian}
	}
	_, _ = in.Discard(mark) // it is in the buffer
	return t
}

type failed struct{ err error }

func (f failed) Read([]byte) (int, error) { return 0, f.err }

func (t *text) Read(p []byte) (int, error) {
	if t.left <= 0 {
		return 0, errLongRow
	}
	n, err := t.in.Read(p)
	t.left -= n
	if !t.afterCR && bytes.IndexByte(p[:n], '\r') < 0 {
		return n, err
	}
	kept := p[:0]
	for _, b := range p[:n] {
		switch {
		case b == '\r':
			kept = append(kept, '\n')
		case b != '\n' || !t.afterCR:
			kept = append(kept, b)
		}
		t.afterCR = b == '\r'
	}
	return len(kept), err
}

// utf16Reader decodes what Excel calls Unicode text.
type utf16Reader struct {
	in      *bufio.Reader
	order   binary.ByteOrder
	decoded bytes.Buffer
	unit    [2]byte
}

func (u *utf16Reader) Read(p []byte) (int, error) {
	for u.decoded.Len() < len(p) {
		r, err := u.next()
		if err == nil && utf16.IsSurrogate(r) {
			var low rune
			low, err = u.next()
			r = utf16.DecodeRune(r, low)
		}
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return 0, err
		}
		u.decoded.WriteRune(r)
	}
	return u.decoded.Read(p)
}

func (u *utf16Reader) next() (rune, error) {
	_, err := io.ReadFull(u.in, u.unit[:])
	return rune(u.order.Uint16(u.unit[:])), err
}

// cleanName trims a column's name, and takes it for Latin-1 if it is not UTF-8.
func cleanName(cell string) string {
	if !utf8.ValidString(cell) {
		runes := make([]rune, len(cell))
		for i := range runes {
			runes[i] = rune(cell[i])
		}
		cell = string(runes)
	}
	return strings.TrimSpace(cell)
}
