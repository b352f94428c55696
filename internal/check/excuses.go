package check

import (
	"regexp"
	"strings"

	"github.com/qpacklab/qpacklab/qpack"
)

// An excuse is a reason for which a codec may refuse what ours accepts. It completes the sentence "It refuses …".
type excuse string

const (
	noExcuse     excuse = ""
	pastItsLimit excuse = "long strings or large sections. Its limits should fit the largest field " +
		"that its HTTP accepts (§7.4)"
	forbiddenField excuse = "fields that HTTP forbids, which is usually left to the layer above"
	paddedInteger  excuse = "integers that are longer than their value needs, as it may (§7.4)"
	hugeInteger    excuse = "integers of more than 62 bits, as it may (§7.4)"
	needlessCount  excuse = "a Required Insert Count that is larger than the lines need, as it may (§2.2.1)"
	needlessZero   excuse = "a capacity of 0 when the maximum is 0, which an encoder must not send (§3.2.3)"
	earlyEviction  excuse = "the eviction of an entry that it has not yet acknowledged, which an " +
		"encoder must not cause (§2.1.1)"
	doomedSection excuse = "a blocked section with a bad line before its inserts arrive, as it may"
	noFields      excuse = "to encode a section without fields"
)

func (e excuse) remark() string { return "It refuses " + string(e) + "." }

// RFC 9204 sets no floor for an implementation's limits, yet a check that excused every refusal would find nothing.
// These are sizes, in bytes, that any codec in use handles.
const (
	ordinaryName    = 128
	ordinaryValue   = 255
	ordinarySection = 2048 // counted as table entries are
	// shortString is the length past which a refusal is excused if its text names a limit.
	shortString = 64
)

var namesALimit = regexp.MustCompile(`(?i)limit|exceed|too.?(long|large|big)`)

// excuseForFields returns why a codec may refuse one of these sections or entries with this text.
func (s *session) excuseForFields(refusal string, lists ...[]qpack.Field) excuse {
	name, value, section := ordinaryName, ordinaryValue, uint64(ordinarySection)
	if namesALimit.MatchString(refusal) {
		name, value, section = shortString, shortString, ordinarySection/4
	}
	for _, fields := range lists {
		var size uint64
		for _, f := range fields {
			if size += f.Size(); len(f.Name) > name || len(f.Value) > value || size > section {
				return pastItsLimit
			}
			if forbidden(f) && !s.accepted[f] {
				return forbiddenField
			}
		}
	}
	return noExcuse
}

// forbidden reports whether HTTP/3 takes a message with f for malformed (RFC 9114, 4.2 and 10.3).
func forbidden(f qpack.Field) bool {
	const token = "abcdefghijklmnopqrstuvwxyz0123456789!#$%&'*+-.^_`|~"
	name := strings.TrimPrefix(f.Name, ":")
	return name == "" || strings.Trim(name, token) != "" || strings.Trim(f.Value, " \t") != f.Value ||
		strings.ContainsFunc(f.Value, func(c rune) bool { return c < ' ' && c != '\t' || c == 0x7f })
}
