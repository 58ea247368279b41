package optimize

import (
	"math"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/internal/checkpoint"
)

// A journal is what a checkpoint holds: a snapshot of the state between two
// steps, and the values that the function has given since. A resumed search
// takes the same steps again and is answered from the journal. It can thus be
// saved after any evaluation, in the middle of a line search or a generation,
// though methods are plain loops that know nothing of it.
type journal struct {
	file     *checkpoint.File // nil if nothing is saved
	state    func(*checkpoint.Codec)
	snapshot string
	entries  []journalEntry
	next     int // entries from here on are yet to be replayed
}

type journalEntry struct {
	point uint64 // a hash
	value float64
}

// open loads the state from the checkpoint, if there is one.
func (j *journal) open(opt montecarlo.Checkpoint, settings func() checkpoint.Settings, state func(*checkpoint.Codec)) (err error) {
	if opt == (montecarlo.Checkpoint{}) {
		return nil
	}
	j.state = state
	if err := j.restart(); err != nil {
		return err
	}
	if j.file, err = minimizeFormat.Open(opt); err != nil {
		return err
	}
	if err = j.file.Load(settings(), j.code); err != nil {
		j.file.Close()
	}
	return err
}

func (j *journal) code(c *checkpoint.Codec) {
	c.Text(&j.snapshot)
	checkpoint.Slice(c, &j.entries, func(e *journalEntry) {
		c.Uint64(&e.point)
		c.Float(&e.value)
	})
	if c.Loading() {
		if err := c.Format().Decode([]byte(j.snapshot), j.state); err != nil {
			c.Check(false, "in the snapshot: "+err.Error())
		}
	}
}

// long reports whether it is time for a new snapshot.
func (j *journal) long() bool { return j.next >= 256 }

// restart takes a snapshot, which must be between steps.
func (j *journal) restart() error {
	if j.state == nil {
		return nil
	}
	data, err := checkpoint.Encode(j.state)
	if err != nil {
		return err
	}
	j.snapshot = string(data)
	j.entries, j.next = append(j.entries[:0], j.entries[j.next:]...), 0
	return nil
}

func (j *journal) replaying() bool { return j.next < len(j.entries) }

// recall returns the next value, if there is one and it belongs to x. It may
// not if the file comes from an architecture that rounds otherwise, and the
// search then goes on from here without the rest.
func (j *journal) recall(x []float64) (float64, bool) {
	if !j.replaying() {
		return 0, false
	}
	e := j.entries[j.next]
	if e.point != hashPoint(x) {
		j.entries = j.entries[:j.next]
		return 0, false
	}
	j.next++
	return e.value, true
}

func (j *journal) note(x []float64, y float64) {
	if j.file != nil {
		j.entries = append(j.entries, journalEntry{hashPoint(x), y})
		j.next++
	}
}

func hashPoint(x []float64) (h uint64) {
	for _, v := range x {
		h = (h ^ math.Float64bits(v)) * 0x9e3779b97f4a7c15
		h ^= h >> 32
	}
	return h
}
