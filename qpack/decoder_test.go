package qpack_test

import (
	"strings"
	"testing"

	"github.com/qpacklab/qpacklab/qpack"
)

func TestDecoderFollowsAppendixB(t *testing.T) {
	runScripts(t, map[string]script{"RFC 9204": {qpack.DecoderConfig{Settings: qpack.Settings{MaxCapacity: 220, MaxBlocked: 1}}, `
		0 0000 510b2f696e6465782e68746d6c > :path=/index.html
		encoder 3fbd01 c00f7777772e6578616d706c652e636f6d c10c2f73616d706c652f70617468
		4 0381 10 11 > :authority=www.example.com :path=/sample/path
		feedback > 84
		encoder 4a637573746f6d2d6b65790c637573746f6d2d76616c7565
		feedback > 01
		8 0500 80 c1 81 > blocked
		cancel 8
		feedback > 48
		encoder 02
		encoder 810d637573746f6d2d76616c756532
		12 0600 80 81 82 83 > custom-key=custom-value2 :authority=www.example.com custom-key=custom-value :path=/sample/path
		16 0600 84 > ` + badSection + `evicted-entry at 2`}})
}

func TestDecoderKeepsTheOrderOfLines(t *testing.T) {
	runScripts(t, map[string]script{
		"every representation": {small, twoEntries + `4 0380 10 80 d1 000178 400179 5501 7a 2163 0133 10 > b=2 a=1 :method=GET b=x a=y cookie=z c=3 b=2`},
		"N bits":               {small, twoEntries + `4 0380 080178 600179 7501 7a 3163 0133 10 > b=x! a=y! cookie=z! c=3! b=2`},
		"no lines":             {noTable, `0 0000 >`},
		"empty strings":        {noTable, `0 0000 2000 2880 > = =`},
	})
}

func TestStaticIndexPastTheTable(t *testing.T) {
	runScripts(t, map[string]script{
		"the last entry": {noTable, `0 0000 ff23 5f5300 > x-frame-options=sameorigin x-frame-options=`},
		"indexed":        {noTable, `0 0000 ff24 > ` + badSection + `static-index at 2`},
		"name":           {noTable, `0 0000 5f5400 > ` + badSection + `static-index at 2`},
		"insert":         {small, `encoder 3fe101 ff2400 > ` + badEncoder + `static-index at 3`},
	})
}

func TestInvalidReferencesInSections(t *testing.T) {
	const evictFirst = twoEntries + "encoder 3f03\n"
	runScripts(t, map[string]script{
		"evicted":               {small, evictFirst + `4 0300 81 > ` + badSection + `evicted-entry at 2`},
		"evicted name":          {small, evictFirst + `4 0300 4100 > ` + badSection + `evicted-entry at 2`},
		"evicted, post-base":    {small, evictFirst + `4 0381 10 > ` + badSection + `evicted-entry at 2`},
		"before the first":      {small, twoEntries + `4 0300 82 > ` + badSection + `no-such-entry at 2`},
		"count too small":       {small, twoEntries + `4 0201 80 > ` + badSection + `beyond-required-count at 2`},
		"post-base past count":  {small, twoEntries + `4 0200 10 > ` + badSection + `beyond-required-count at 2`},
		"post-base name":        {small, twoEntries + `4 0200 0000 > ` + badSection + `beyond-required-count at 2`},
		"count of 0":            {small, twoEntries + `4 0001 80 > ` + badSection + `beyond-required-count at 2`},
		"count larger than due": {small, twoEntries + "4 0300 81 > a=1\nfeedback > 84"},
		"the fault is final": {small, twoEntries + `
			4 0300 82 > ` + badSection + `no-such-entry at 2
			8 0000 d1 > ` + badSection + `no-such-entry at 2
			encoder 00 > ` + badSection + `no-such-entry at 2
			finish > ` + badSection + `no-such-entry at 2`},
	})
}

func TestInvalidReferencesInInstructions(t *testing.T) {
	runScripts(t, map[string]script{
		"duplicate of evicted": {small, twoEntries + `encoder 3f03 01 > ` + badEncoder + `evicted-entry at 13`},
		"name of evicted":      {small, twoEntries + `encoder 3f03 8100 > ` + badEncoder + `evicted-entry at 13`},
		"duplicate of none":    {small, `encoder 3fe101 00 > ` + badEncoder + `no-such-entry at 3`},
		"name of none":         {small, twoEntries + `encoder 8200 > ` + badEncoder + `no-such-entry at 11`},
		"evicting the source":  {small, "encoder 3f03 41610131 00 800132\n4 0400 80 > a=2"},
	})
}

func TestDuplicateEntriesAreNoError(t *testing.T) {
	runScripts(t, map[string]script{"three ways": {small, "encoder 3fe101 41610131 41610131 800131 02\n4 0500 80 81 82 83 > a=1 a=1 a=1 a=1"}})
}

func TestEntryLargerThanTheCapacity(t *testing.T) {
	runScripts(t, map[string]script{
		"exact fit":          {small, "encoder 3f03 41610131\n4 0200 80 > a=1"},
		"a byte more":        {small, `encoder 3f02 41610131 > ` + badEncoder + `entry-too-large at 2`},
		"no capacity yet":    {small, `encoder 41610131 > ` + badEncoder + `entry-too-large at 0`},
		"size after Huffman": {small, `encoder 3f04 4161820843 > ` + badEncoder + `entry-too-large at 2`},
		"name from a table":  {small, `encoder 3f0a c000 > ` + badEncoder + `entry-too-large at 2`},
	})
}

func TestCapacityAboveTheMaximum(t *testing.T) {
	runScripts(t, map[string]script{
		"a byte more":     {small, `encoder 3fe101 3fe201 > ` + badEncoder + `capacity at 3`},
		"maximum of 0":    {noTable, "encoder 20\nencoder 21 > " + badEncoder + `capacity at 1`},
		"clear, and grow": {small, twoEntries + "encoder 20 3fe101 41630133\n4 0400 80 > c=3\n8 0400 81 > " + badSection + `evicted-entry at 2`},
	})
}

func TestRequiredInsertCountWraps(t *testing.T) {
	// 100 bytes give a range of 6; these are ten inserts.
	tiny := qpack.DecoderConfig{Settings: qpack.Settings{MaxCapacity: 100, MaxBlocked: 1}}
	const ten = "encoder 3f45 41610131 00000000000000 800139 800141\n"
	runScripts(t, map[string]script{
		"4 means 9":                   {tiny, ten + `4 0400 80 > a=9`},
		"3 means 8":                   {tiny, ten + `4 0300 80 > ` + badSection + `evicted-entry at 2`},
		"the full range":              {tiny, ten + "4 0600 80 > blocked\nencoder 800142 > 4: a=B; ok"},
		"1 after a wrap":              {tiny, ten + "4 0100 80 > blocked\nencoder 00 800143 > 4: a=C; ok"},
		"past the range":              {tiny, ten + `4 0700 > ` + badSection + `required-count at 0`},
		"0 encoded as 1":              {tiny, `4 0100 > ` + badSection + `required-count at 0`},
		"as far ahead as legal":       {tiny, `4 0400 80 > blocked`},
		"too far ahead":               {tiny, `4 0500 80 > ` + badSection + `required-count at 0`},
		"no room for an entry":        {qpack.DecoderConfig{Settings: qpack.Settings{MaxCapacity: 31, MaxBlocked: 1}}, `4 0100 > ` + badSection + `required-count at 0`},
		"by maximum, not by capacity": {small, "encoder 3f03 41610131 00000000\n4 0600 80 > a=1"},
	})
}

func TestNegativeBase(t *testing.T) {
	runScripts(t, map[string]script{
		"0":                     {small, twoEntries + `4 0381 10 > a=1`},
		"-1":                    {small, twoEntries + `4 0382 11 > ` + badSection + `base at 1`},
		"with a count of 0":     {noTable, `4 0080 d1 > ` + badSection + `base at 1`},
		"before it could block": {small, `4 0382 11 > ` + badSection + `base at 1`},
		"above all inserts":     {small, twoEntries + `4 0305 85 > b=2`},
	})
}

func TestIntegersOf62Bits(t *testing.T) {
	largest := qpack.DecoderConfig{Settings: qpack.Settings{MaxCapacity: 1<<62 - 1}}
	runScripts(t, map[string]script{
		"Delta Base":       {noTable, `0 00 7f80ffffffffffffff3f d1 > :method=GET`},
		"Base and index":   {small, twoEntries + `4 03 7fbeffffffffffffff3e bffeffffffffffffff3e > b=2`},
		"capacity":         {largest, "encoder 3fe0ffffffffffffff3f 41610131\n4 0200 80 > a=1"},
		"stream id":        {small, twoEntries + "4611686018427387903 0300 80 > b=2\nfeedback > ff80ffffffffffffff3f"},
		"needless zeros":   {noTable, `0 0000 ff8080808000 > :status=100`},
		"2^62, in section": {noTable, "0 00 7f81ffffffffffffff3f > stream error " + badSection + "integer at 1\n4 0000 d1 > :method=GET"},
		"2^62, on stream":  {largest, `encoder 3fe1ffffffffffffff3f > ` + badEncoder + `integer at 0`},
		"2^64 wraps to 0":  {small, `encoder 3f80808080808080808002 > ` + badEncoder + `integer at 0`},
		"endless zeros":    {small, `encoder 3f` + strings.Repeat("80", 11) + ` > ` + badEncoder + `integer at 0`},
	})
}

func TestHuffmanFaults(t *testing.T) {
	runScripts(t, map[string]script{
		"8 bits of padding": {noTable, `0 0000 2178 81ff > ` + badSection + `huffman at 5`},
		"zeros as padding":  {noTable, `0 0000 2178 8118 > ` + badSection + `huffman at 5`},
		"end-of-string":     {noTable, `0 0000 2178 84ffffffff > ` + badSection + `huffman at 5`},
		"in a name":         {noTable, `0 0000 29ff 00 > ` + badSection + `huffman at 3`},
		"in an insert":      {small, `encoder 3fe101 4178 8118 > ` + badEncoder + `huffman at 6`},
	})
}

func TestInputThatEndsEarly(t *testing.T) {
	runScripts(t, map[string]script{
		"empty section":   {noTable, `0 > ` + badSection + `truncated-section at 0`},
		"half a prefix":   {noTable, `0 00 > ` + badSection + `truncated-section at 0`},
		"in an index":     {noTable, `0 0000 d1 ff > ` + badSection + `truncated-section at 3`},
		"before a value":  {noTable, `0 0000 51 > ` + badSection + `truncated-section at 2`},
		"in a value":      {noTable, `0 0000 51022f > ` + badSection + `truncated-section at 2`},
		"an instruction":  {small, "encoder 3fe101 416101\nfinish > incomplete\nfeedback >\nencoder 31\nfinish\nfeedback > 01"},
		"blocked as well": {small, "encoder 3fe101 41\n4 0200 80 > blocked\nfinish > blocked"},
	})
}

func TestDecoderLimits(t *testing.T) {
	limited := func(l qpack.Limits) qpack.DecoderConfig {
		return qpack.DecoderConfig{Settings: qpack.Settings{MaxCapacity: 256, MaxBlocked: 9}, Limits: l}
	}
	const pastLimit = "stream error " + badSection + "limit at "
	runScripts(t, map[string]script{
		"string, in a section": {limited(qpack.Limits{String: 2}), "0 0000 5103616263 > " + pastLimit + "3\nfeedback > 40\n4 0000 51026162 > :path=ab"},
		"string, on a stream":  {limited(qpack.Limits{String: 2}), `encoder 3fe101 c103 > ` + badEncoder + `limit at 4`},
		"declared length":      {noTable, `0 0000 51 7fffffffffffff7f > ` + pastLimit + `3`},
		"section":              {limited(qpack.Limits{Section: 68}), twoEntries + "4 0300 8081 > b=2 a=1\n8 0300 808180 > " + pastLimit + "4"},
		"table":                {limited(qpack.Limits{Table: 68}), twoEntries + `encoder 00 > ` + badEncoder + `limit at 11`},
		"waiting": {limited(qpack.Limits{Waiting: 60}), `
			0 0200 80 > blocked
			4 0200 80 > ` + pastLimit + `0
			cancel 0
			8 0200 80 > blocked
			encoder 3fe101 41610131 > 8: a=1; ok
			12 0300 80 > blocked`},
	})
}
