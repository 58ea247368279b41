package search

import (
	"math"

	"github.com/montecarlo/montecarlo/internal/checkpoint"
)

// A Journal lets a search be saved after any evaluation, in the middle of a line
// search or a generation, though methods know nothing of it. It holds a snapshot
// of the state between two steps, and the values that the function has given
// since. A resumed search takes the same steps again, and is answered from it.
type Journal struct {
	File       *checkpoint.File // nil if nothing is saved
	SaveFailed bool
	Snapshot   []byte
	Entries    []Entry
	outputs    []float64 // of each entry in turn, if there are constraints

	state   func(*checkpoint.Codec) // nil if no journal is kept
	unsaved bool                    // there are new values
	width   int                     // of an entry's outputs
	next    int                     // entries from here on are yet to be replayed
}

// An Entry is one evaluation.
type Entry struct {
	Point uint64 // a hash
	Value float64
}

// entriesPerSnapshot trades the cost of snapshots against that of a replay.
const entriesPerSnapshot = 256

// KeepJournal starts a journal whose snapshots are of what state names.
func (s *Search) KeepJournal(state func(*checkpoint.Codec)) {
	s.Journal.state, s.watched = state, true
}

// Code names the snapshot and the entries.
func (j *Journal) Code(c *checkpoint.Codec) {
	c.Bytes(&j.Snapshot)
	checkpoint.Slice(c, &j.Entries, func(e *Entry) {
		c.Uint64(&e.Point)
		c.Float(&e.Value)
	})
	if c.Layout() > 1 {
		checkpoint.Slice(c, &j.outputs, c.Float)
		c.Check(len(j.outputs) == j.width*len(j.Entries), "the journal lacks values of constraints")
	}
}

// SnapshotIsDue reports whether the journal has grown long beside a snapshot.
func (j *Journal) SnapshotIsDue() bool {
	const bytesPerEntry = 64 // so that a large state is not copied too often
	return j.next >= max(entriesPerSnapshot, len(j.Snapshot)/bytesPerEntry)
}

// Clear drops every entry.
func (j *Journal) Clear() { j.truncate(0) }

func (j *Journal) truncate(n int) {
	j.Entries, j.outputs, j.next = j.Entries[:n], j.outputs[:n*j.width], n
}

// TakeSnapshot must be called between steps. It drops the entries before it.
func (j *Journal) TakeSnapshot() error {
	if j.state == nil {
		return nil
	}
	data, err := checkpoint.Encode(j.state)
	if err != nil {
		return err
	}
	j.Snapshot = data
	j.outputs = append(j.outputs[:0], j.outputs[j.next*j.width:]...)
	j.Entries, j.next = append(j.Entries[:0], j.Entries[j.next:]...), 0
	return nil
}

func (j *Journal) saveIfDue() error {
	if !j.unsaved || !j.File.Due() {
		return nil
	}
	err := j.File.Save()
	j.unsaved, j.SaveFailed = false, j.SaveFailed || err != nil
	return err
}

// Replaying reports whether some entries are yet to be used.
func (j *Journal) Replaying() bool { return j.next < len(j.Entries) }

// recall returns the next value, if there is one and it belongs to x. It may
// not if the file comes from an architecture that rounds otherwise, and the
// search then goes on from here without the rest.
func (j *Journal) recall(x, outputs []float64) (float64, bool) {
	if !j.Replaying() {
		return 0, false
	}
	e := j.Entries[j.next]
	if e.Point != hashPoint(x) {
		j.truncate(j.next)
		return 0, false
	}
	copy(outputs, j.outputs[j.next*j.width:])
	j.next++
	return e.Value, true
}

func (j *Journal) note(x []float64, y float64, outputs []float64) {
	if j.state != nil {
		j.outputs = append(j.outputs, outputs...)
		j.Entries = append(j.Entries, Entry{hashPoint(x), y})
		j.next++
		j.unsaved = true
	}
}

func hashPoint(x []float64) (h uint64) {
	for _, v := range x {
		h = (h ^ math.Float64bits(v)) * 0x9e3779b97f4a7c15
		h ^= h >> 32
	}
	return h
}
