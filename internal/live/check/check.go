// Package check sends a client QPACK that is legal but rare, and reports what the client made of it.
package check

import (
	"errors"
	"fmt"
	"strconv"

	"github.com/qpacklab/qpacklab/qpack"
)

// A Check is one rare thing to send.
type Check struct {
	Name        string // in its address
	Title       string
	Description string
	// send makes the encoder's moves, and sends the section that depends on them.
	send func(*run) error
}

// All lists the checks, in the order in which they run.
var All = []Check{
	{"post-base", "Post-base references", "The section's Base lies before two new entries. One line is indexed, and one takes only a name.", postBase},
	{"duplicate", "Duplicate", "An entry is duplicated, and the section refers to the copy.", duplicate},
	{"evicts-own-source", "An insert that evicts its own source",
		"The table has room for one entry. An insert takes that entry's name and evicts it, and then a Duplicate does the same.", evictsOwnSource},
	{"shrinking-capacity", "A shrinking capacity",
		"The capacity falls to 0 and rises again. Then it falls until only the entry that the section uses is left.", shrinkingCapacity},
	{"blocked", "A blocked section", "The section is sent a quarter of a second before the insert that it needs.", blocked},
	{"wrap-around", "Count wrap-around", "Entries are inserted until the section's Required Insert Count wraps round, and is encoded as 1.", wrapAround},
}

// The names of the fields that the checks send.
const (
	fieldName       = "x-qpack-check"
	secondFieldName = "x-qpack-name"
)

const (
	// leastCapacity holds the entries of any check at once.
	leastCapacity = 256
	// maxFill bounds the inserts that it may take to reach a wrap-around.
	maxFill = 16384
)

func postBase(r *run) error {
	base := qpack.Base(r.table().InsertCount)
	first := r.insert(r.field("post-base"))
	second := r.insert(qpack.Field{Name: secondFieldName, Value: "only the name is used"})
	second.Source, second.Field.Value = qpack.FromDynamicName, "a literal value"
	return r.section(base, first, second)
}

func duplicate(r *run) error {
	return r.sectionWith(r.duplicate(r.insert(r.field("duplicate"))))
}

func evictsOwnSource(r *run) error {
	source := r.insert(r.field("first"))
	r.setCapacity(source.Field.Size())
	// The encoder takes the name from the table, where the source is the only entry.
	return r.sectionWith(r.duplicate(r.insert(r.field("again"))))
}

func shrinkingCapacity(r *run) error {
	capacity := r.table().Capacity
	r.insert(r.field("evicted at zero"))
	r.setCapacity(0)
	r.setCapacity(capacity)
	r.insert(r.field("evicted"))
	kept := r.insert(r.field("kept"))
	r.setCapacity(kept.Field.Size())
	return r.sectionWith(kept)
}

func blocked(r *run) error {
	if r.settings.MaxBlocked == 0 {
		return skipped{errors.New("the client allows no blocked streams")}
	}
	defer r.exchange.Conn.Hold()()
	if err := r.sectionWith(r.insert(r.field("blocked"))); err != nil {
		return err
	}
	if err := r.pause(blockedFor); err != nil {
		return err
	}
	if acknowledged, _ := r.feedback(); acknowledged {
		return errors.New("the client acknowledged the section before its insert was sent")
	}
	return nil
}

func wrapAround(r *run) error {
	fullRange := qpack.Count(2 * r.settings.MaxEntries())
	if fullRange > maxFill {
		return skipped{fmt.Errorf("the client's maximum capacity of %d would take %d inserts to wrap", r.settings.MaxCapacity, fullRange)}
	}
	r.setCapacity(min(r.settings.MaxCapacity, qpack.DefaultCapacity))
	filler := r.insert(qpack.Field{Name: "x-fill"})
	beforeLast := (filler.Dynamic.Count()/fullRange+1)*fullRange - 1
	for r.err == nil && r.table().InsertCount < beforeLast {
		// Each move fills as much as the client's acknowledgments allow.
		r.move(func(e *qpack.Encoder) error {
			err := e.Duplicate(qpack.Absolute(e.Table().InsertCount - 1))
			for room := err == nil; room && e.Table().InsertCount < beforeLast; {
				room = e.Duplicate(qpack.Absolute(e.Table().InsertCount-1)) == nil
			}
			return err
		})
	}
	return r.sectionWith(r.insert(r.field("count " + strconv.FormatUint(uint64(beforeLast+1), 10))))
}
