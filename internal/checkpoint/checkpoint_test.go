package checkpoint

import (
	"bytes"
	"encoding/binary"
	"hash/crc32"
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/rng"
)

type everything struct {
	step  int
	total int64
	done  bool
	point [2]float64
	draws []float64
	name  string
	rand  rng.Rand
}

func (s *everything) code(c *Codec) {
	c.Int(&s.step, 0, 100)
	c.Int64(&s.total)
	c.Bool(&s.done)
	c.Floats(s.point[:])
	Slice(c, &s.draws, c.Float)
	c.Text(&s.name)
	c.Binary(&s.rand)
}

func filled() *everything {
	return &everything{3, -1 << 40, true, [2]float64{math.Inf(-1), 0.1}, []float64{1, 2, 3}, "θ", *rng.New(5)}
}

var (
	job    = Format{"job", 1, 1}
	seeded = Settings{"Seed": "1"}
)

func reseal(body []byte) []byte {
	return binary.LittleEndian.AppendUint32(slices.Clone(body), crc32.ChecksumIEEE(body))
}

func TestSealAndUnseal(t *testing.T) {
	data, err := job.Seal(seeded, filled().code)
	require.NoError(t, err)
	got := new(everything)
	require.NoError(t, job.Unseal(data, seeded, got.code))
	assert.Equal(t, filled(), got)

	refused := func(data []byte, kind string, settings Settings, cause string) {
		t.Helper()
		err := Format{kind, 1, 1}.Unseal(data, settings, new(everything).code)
		require.ErrorIs(t, err, montecarlo.ErrInvalid)
		require.ErrorContains(t, err, cause)
	}
	body := data[:len(data)-crc32.Size]
	for i := range data {
		flipped := slices.Clone(data)
		flipped[i] ^= 1
		refused(flipped, "job", seeded, "")
		refused(data[:i], "job", seeded, "truncated")
		if i < len(body) {
			refused(reseal(body[:i]), "job", seeded, "")
		}
	}
	refused(data, "other", seeded, `saved by "job", not by "other"`)
	refused(data, "job", Settings{"Seed": "2"}, "Seed was 1 and is now 2")
	refused(data, "job", nil, "Seed was 1 and is now unset")
	refused(reseal(append(slices.Clone(body), 0)), "job", seeded, "bytes follow")
	body[len(magic)] = 2
	refused(reseal(body), "job", seeded, "format version 2")
}

func TestOlderFormatsOpenAndLaterOnesDoNot(t *testing.T) {
	kept, added := int64(7), int64(8)
	var seen Format
	state := func(c *Codec) {
		seen = c.Format()
		if c.Int64(&kept); c.Layout() >= 2 {
			c.Int64(&added)
		}
	}
	old, err := job.Seal(seeded, state)
	require.NoError(t, err)
	for cause, later := range map[string]Format{"format version 2": {"job", 2, 1}, "Revision 3": {"job", 1, 3}} {
		kept = 0
		require.NoError(t, later.Unseal(old, seeded, state))
		assert.Equal(t, job, seen)
		assert.Equal(t, int64(7), kept)

		data, err := later.Seal(seeded, state)
		require.NoError(t, err)
		require.NoError(t, later.Unseal(data, seeded, state))
		assert.Equal(t, later, seen)
		require.ErrorContains(t, job.Unseal(data, seeded, state), cause)
	}
}

func TestALargeStateIsWrittenInPieces(t *testing.T) {
	state, blob := filled(), bytes.Repeat([]byte{1, 2, 3}, flushAt)
	state.draws = slices.Repeat(state.draws, flushAt)
	largest := 0
	data, err := job.Seal(nil, func(c *Codec) {
		state.code(c)
		c.Bytes(&blob)
		largest = cap(c.data)
	})
	require.NoError(t, err)
	assert.Less(t, largest, 2*flushAt)
	got, text := new(everything), ""
	require.NoError(t, job.Unseal(data, nil, func(c *Codec) { got.code(c); c.Text(&text) }))
	assert.True(t, slices.Equal(state.draws, got.draws) && text == string(blob))
}

type renamed struct{ Sigma float64 }

func init() { RegisterName[renamed]("job.walk") }

func TestARegisteredNameOutlivesTheTypes(t *testing.T) {
	s := Settings{}
	s.Add("M", &renamed{2})
	assert.Equal(t, Settings{"M": "job.walk", "M.Sigma": "2"}, s)
}

func FuzzUnseal(f *testing.F) {
	data, err := job.Seal(seeded, filled().code)
	require.NoError(f, err)
	f.Add(data[:len(data)-crc32.Size])
	f.Add([]byte(magic))
	f.Fuzz(func(t *testing.T, body []byte) {
		if err := job.Unseal(reseal(body), seeded, new(everything).code); err != nil {
			require.ErrorIs(t, err, montecarlo.ErrInvalid)
		}
	})
}

type walk struct {
	Sigma  float64
	Scales []float64
	Next   any
	Width  func()
	Target *float64
	mean   float64 `setting:"Mean"`
	cache  int
}

func TestSettingsRecordWhatMatters(t *testing.T) {
	record := func(v any) Settings {
		s := Settings{}
		s.Add("M", v)
		return s
	}
	assert.Empty(t, record(nil))
	assert.Empty(t, record(0))
	assert.Equal(t, Settings{"M": "7"}, record(7))
	assert.Equal(t, record(walk{}), record(&walk{cache: 1}))
	assert.Equal(t, Settings{
		"M": "checkpoint.walk", "M.Sigma": "0.1", "M.Scales": "[0 2]", "M.Width": "set", "M.Target": "0", "M.Mean": "3",
		"M.Next": "checkpoint.walk", "M.Next.Sigma": "2",
	}, record(walk{0.1, []float64{0, 2}, walk{Sigma: 2}, func() {}, new(float64), 3, 4}))

	long := make([]float64, 1000)
	before := record(long)
	long[999] = 1
	assert.NotEqual(t, before, record(long))
	assert.NotEqual(t, record(rng.New(1)), record(rng.New(2)))
	assert.NotEqual(t, record([]walk{{Sigma: 1}}), record([]walk{{mean: 1}}))

	loop := &walk{}
	loop.Next = loop
	assert.NotEmpty(t, record(loop))
}

func TestGatherWantsEachShardOnce(t *testing.T) {
	set := NewShardSet(job, []byte("plan"), 3)
	seal := func(s ShardSet, i int) []byte {
		v := int64(10 * i)
		data, err := s.Seal(i, func(c *Codec) { c.Int64(&v) })
		require.NoError(t, err)
		return data
	}
	a, b, c := seal(set, 0), seal(set, 1), seal(set, 2)
	var got []int64
	gather := func(parts ...[]byte) error {
		return set.Gather(parts, func(_ int, c *Codec) {
			got = append(got, 0)
			c.Int64(&got[len(got)-1])
		})
	}
	require.NoError(t, gather(c, a, b))
	require.ErrorContains(t, gather(a, c), "shard 1 of 3 is missing")
	require.ErrorContains(t, gather(a, b, b), "shard 1 of 3 is there twice")
	require.ErrorContains(t, gather(a, b, seal(NewShardSet(job, []byte("other"), 3), 2)), "Plan was")
	assert.Equal(t, []int64{0, 10, 20}, got)
	require.ErrorIs(t, set.Check(3), montecarlo.ErrInvalid)
}
