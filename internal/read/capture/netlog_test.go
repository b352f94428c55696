package capture

import (
	"bytes"
	"compress/gzip"
	"encoding/json"
	"fmt"
	"testing"

	"github.com/qpacklab/qpacklab/qpack/trace"
)

func TestANetLogMayBeFencedAndInAnyOrder(t *testing.T) {
	unpacked, err := gzip.NewReader(bytes.NewReader(sample(t, "b-chromium.netlog.json.gz")))
	if err != nil {
		t.Fatal(err)
	}
	var log struct{ Constants, Events json.RawMessage }
	if err := json.NewDecoder(unpacked).Decode(&log); err != nil {
		t.Fatal(err)
	}
	for _, layout := range []string{
		"My log:\n```json\n{\"constants\": %s, \"events\": %s}\n```\n",
		`{"events": %[2]s, "constants": %[1]s}`,
		`{"polledData": {}, "events": %[2]s, "constants": %[1]s}`,
	} {
		r := readCapture(t, fmt.Appendf(nil, layout, log.Constants, log.Events), sample(t, "b-chromium.keylog"))
		r.expect(t, trace.OK, string(sample(t, "b-chromium.headers.txt")), "")
	}
}
