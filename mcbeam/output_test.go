package mcbeam

import (
	"context"
	"math"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/estimate"
	"github.com/montecarlo/montecarlo/integrate"
	"github.com/montecarlo/montecarlo/mcmc"
)

func TestTheLayoutOfAnOutputIsFrozen(t *testing.T) {
	const stored = "montecarlo/mcbeam 1\n\x08estimate\x02id\x04plan\x01a\x02bc"
	o := output{kindEstimate, "id", []byte("plan"), [][]byte{[]byte("a"), []byte("bc")}}
	assert.Equal(t, stored, string(o.encode()))
	assert.Equal(t, o, must(parseOutput([]byte(stored))))
	assert.Equal(t, []kind{"integrate", "estimate", "mcmc"},
		[]kind{kindOf[integrate.Result](), kindOf[estimate.Result](), kindOf[*mcmc.Result]()})
}

func smallOutput() []byte {
	p := must(estimate.NewPlan(estimate.Options{MaxEvals: 5}))
	o := output{kind: kindEstimate, job: "j", plan: must(p.MarshalBinary())}
	for shard := range p.Shards() {
		o.parts = append(o.parts, must(p.RunShard(context.Background(), exponential, shard)))
	}
	return o.encode()
}

func TestDamageNeverGivesAnotherResult(t *testing.T) {
	data := smallOutput()
	want := bits(must(Decode[estimate.Result](data)))
	for i := range data {
		res, err := Decode[estimate.Result](data[:i])
		require.ErrorIs(t, err, montecarlo.ErrInvalid)
		require.True(t, math.IsNaN(res.Value))

		damaged := slices.Clone(data)
		damaged[i] ^= 1
		if res, err = Decode[estimate.Result](damaged); err == nil { // the job's id
			require.Equal(t, want, bits(res))
		}
	}
}

func TestDecodeRefusesAnotherTypeOfResult(t *testing.T) {
	res, err := Decode[integrate.Result](smallOutput())
	assert.ErrorIs(t, err, montecarlo.ErrInvalid)
	assert.ErrorContains(t, err, `package "estimate", want "integrate"`)
	assert.True(t, math.IsNaN(res.Value))
}

func FuzzDecode(f *testing.F) {
	f.Add(smallOutput())
	f.Add([]byte(outputMagic + "\xff\xff\xff\xff\xff\xff\xff\xff\xff\x01"))
	f.Fuzz(func(t *testing.T, data []byte) {
		if _, err := Decode[estimate.Result](data); err != nil {
			assert.ErrorIs(t, err, montecarlo.ErrInvalid)
		}
	})
}

func TestReadRefusesWhatAnEarlierJobLeft(t *testing.T) {
	dir, opt := t.TempDir(), estimate.Options{MaxEvals: 100}
	path := filepath.Join(dir, "output")
	first, second := newSuite(t), newSuite(t)
	earlier, later := must(Mean(first.scope, exponential, opt)), must(Mean(second.scope, exponential, opt))
	require.NoError(t, earlier.Write(path))
	require.NoError(t, later.Write(path))

	first.run()
	assert.ErrorContains(t, errorOf(later.Read(t.Context(), path)), "another job")
	second.run()
	assert.Equal(t, bits(must(later.Read(t.Context(), path))), bits(must(Decode[estimate.Result](must(os.ReadFile(path))))))
	assert.Len(t, must(os.ReadDir(dir)), 1, "a probe was left behind")
}

func TestBadPathsAndJobsAreRefused(t *testing.T) {
	job := must(Mean(newSuite(t).scope, exponential, estimate.Options{}))
	for _, path := range []string{"", "nowhere://output"} {
		assert.ErrorIs(t, job.Write(path), montecarlo.ErrInvalid)
		assert.ErrorIs(t, errorOf(job.Read(t.Context(), path)), montecarlo.ErrInvalid)
	}
	for _, folder := range []string{t.TempDir(), filepath.Join(t.TempDir(), "new") + "/"} {
		assert.ErrorContains(t, job.Write(folder), "is a folder")
	}
	assert.ErrorIs(t, new(Job[estimate.Result]).Write("output"), montecarlo.ErrInvalid)
}
