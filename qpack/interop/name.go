package interop

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// Parameters are what an Offline Interop file depends on but does not hold.
type Parameters struct {
	Dialect  qpack.Dialect
	Settings qpack.Settings
	// Feedback is immediate or none. The zero value stands for unknown.
	Feedback trace.Feedback
}

func (p Parameters) conversation() *trace.Conversation {
	return &trace.Conversation{Dialect: p.Dialect, Settings: p.Settings, Feedback: p.Feedback}
}

// Name returns the conventional name of a file made from the QIF file of this
// stem, such as "netbsd.out.4096.100.1".
func (p Parameters) Name(stem string) string {
	ack := 0
	if p.Feedback == trace.FeedbackImmediate {
		ack = 1
	}
	return fmt.Sprintf("%s.out.%d.%d.%d", stem, p.Settings.MaxCapacity, p.Settings.MaxBlocked, ack)
}

var ackModes = map[string]trace.Feedback{"0": trace.FeedbackNone, "1": trace.FeedbackImmediate}

// ParseName reads the settings and the feedback from the last
// ".CAPACITY.BLOCKED.ACK" in a file's name. What a download or a copy adds after
// that, such as " (1)" or ".bin", does no harm. The dialect is left as RFC 9204.
func ParseName(path string) (Parameters, bool) {
	parts := strings.Split(pathElements(path)[0], ".")
	for i := len(parts) - 3; i > 0; i-- {
		capacity, capacityErr := strconv.ParseUint(parts[i], 10, 64)
		blocked, blockedErr := strconv.ParseUint(parts[i+1], 10, 64)
		ack := parts[i+2]
		ack = strings.TrimSuffix(ack, strings.TrimLeft(ack, "0123456789"))
		if feedback, known := ackModes[ack]; known && capacityErr == nil && blockedErr == nil {
			return Parameters{Settings: qpack.Settings{MaxCapacity: capacity, MaxBlocked: blocked}, Feedback: feedback}, true
		}
	}
	return Parameters{}, false
}

// publicFolders are those of the public corpus, qpackers/qifs.
var publicFolders = map[string]qpack.Dialect{"qpack-03": qpack.Draft03, "qpack-05": qpack.Draft06, "qpack-06": qpack.Draft06}

// FolderDialect returns the dialect that a file's folder, or the one above it,
// is named for, as in "draft-06/f5/netbsd.out.256.0.0".
//
// The dialect matters: an encoder of drafts 03 and 06 need not set a capacity,
// and under RFC 9204 its first insert is then an error.
func FolderDialect(path string) (qpack.Dialect, bool) {
	for _, folder := range pathElements(path)[1:] {
		if d, found := publicFolders[strings.ToLower(folder)]; found {
			return d, true
		}
		if d, err := qpack.ParseDialect(folder); err == nil {
			return d, true
		}
	}
	return qpack.RFC9204, false
}

// pathElements returns a file's name, and then up to two folders above it. It
// takes either separator, since the page does not know its system's.
func pathElements(path string) []string {
	elements := strings.Split(strings.ReplaceAll(path, `\`, "/"), "/")
	slices.Reverse(elements)
	return elements[:min(len(elements), 3)]
}
