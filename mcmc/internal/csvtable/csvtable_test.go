package csvtable

import (
	"io"
	"strings"
	"testing"
	"testing/iotest"
	"unicode/utf16"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/montecarlo/montecarlo"
)

func inUTF16(text string) string {
	b := []byte{0xff, 0xfe}
	for _, unit := range utf16.Encode([]rune(text)) {
		b = append(b, byte(unit), byte(unit>>8))
	}
	return string(b)
}

func TestFormsOfOneTable(t *testing.T) {
	for name, text := range map[string]string{
		"plain":           "key,é\n1,-0.5\n2,1000\n",
		"Windows":         "\ufeffkey,é\r\n1,-0.5\r\n2,1E+03\r\n",
		"old Mac":         "key,\xe9\r1,-.5\r2,1000",
		"German":          "sep=;\nkey;é\n1;-0,5\n2;1000,0\n",
		"quoted commas":   "\"key\",\"é\"\n1,\"-0,5\"\n2,1000\n",
		"Unicode text":    inUTF16("😀\r\nkey\té\r\n1\t−0.5\r\n2\t1000\r\n"),
		"title and gaps":  "The key results,,\n\n,key,é,,\n,1,-0.5,,\n,,,,\n# a note\n\"# b, c\"\n,2,1000,,\n\n",
		"padded":          "key , é\n 1 , -0.5\n 2 , \"1000\"\n",
		"with row labels": ",key,é\nfirst,1,-0.5\nsecond,2,1000\n",
	} {
		table, err := Read(iotest.OneByteReader(strings.NewReader(text)), "key", 100)
		require.NoError(t, err, name)
		assert.Equal(t, []string{"key", "é"}, table.Names, name)
		assert.Equal(t, [][]float64{{1, 2}, {-0.5, 1000}}, table.Columns, name)
	}
}

func TestErrorsNameTheLine(t *testing.T) {
	for text, want := range map[string]string{
		"":                             "no header with the column key",
		"PK\x03\x04\x00":               "line 1: the file is not text",
		"title\nkey,a\n":               "line 2: no rows",
		"key,a,a\n":                    `line 1: two columns are named "a"`,
		"t\r\nkey,a\r\n\r\n1,2\r\n1,x": `line 5: "a" is "x"`,
		"a,key\n#N/A,1\n":              `line 2: "a" is "#N/A"`,
		"key,a\n1,1_0":                 `line 2: "a" is "1_0"`,
		"key,a\n1,2\n1":                `line 3: "a" has no value`,
		"key,a\n1,2,5\n":               "line 2: there are 3 cells",
		"key,a,\n1,2,5\n":              "line 2: column 3",
		"t\nkey,a\n1,\"2\n1,2\n":       "line 3: extraneous or missing",
		"key;a\n1;1.234\n1;0,5":        `line 3: "0,5" has a comma, and "1.234" on line 2`,
		"key;a\n1;12\n1;1,234":         `line 3: the comma in "1,234"`,
	} {
		_, err := Read(strings.NewReader(text), "key", 100)
		assert.ErrorContains(t, err, want, "%q", text)
		assert.ErrorIs(t, err, montecarlo.ErrInvalid)
	}
	_, err := Read(iotest.ErrReader(io.ErrClosedPipe), "key", 100)
	assert.ErrorIs(t, err, io.ErrClosedPipe)
}

type endless string

func (e endless) Read(p []byte) (int, error) {
	return copy(p, strings.Repeat(string(e), max(len(p)/len(e), 1))), nil
}

func TestEndlessFilesAreRefused(t *testing.T) {
	for _, c := range []struct{ start, rest, want string }{
		{"", "x", "line 1: a row does not end"},
		{"", "x\n", "lines 1 to 1000 have no header"},
		{"key,a\n1,\"", "xxxxxxxxxxxxxxx\n", "line 2: a row does not end"},
		{"key,a\n", "1,2\n", "line 52: there are more numbers"},
		{"key,a\n", ",\n", "line 52: there are more numbers"},
	} {
		_, err := Read(io.MultiReader(strings.NewReader(c.start), endless(c.rest)), "key", 100)
		assert.ErrorContains(t, err, c.want)
	}
}
