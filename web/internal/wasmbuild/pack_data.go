package wasmbuild

import (
	"bytes"
	"encoding/binary"
)

// The layout of Go's function table, from runtime/symtab.go and runtime2.go. A
// record is words: eleven fixed ones, then pcdata, then funcdata.
const (
	tableMagic      = "\xf1\xff\xff\xff\x00\x00\x01\x08"
	functionCountAt = 8
	indexOffsetAt   = 64
	tableHeaderSize = 72
	fixedWords      = 11
	pcdataCountWord = 7
	longestList     = 8
	pcTableColumn   = 4 // the first of those that point into one table of line numbers and the like
	indexColumn     = fixedWords + 2*longestList
	columnCount     = indexColumn + 2
	bucketsEach     = 16 // for a function
	bucketSize      = 20
)

// word packs a number that is likely to lie just past all before it in its
// series, or else to be a common one. All ones, for none, becomes 0.
func (p *packer) word(c *cursor, column, series int) uint32 {
	data := c.take(4)
	if c.faulty {
		return 0
	}
	word := binary.LittleEndian.Uint32(data)
	if n := word + 1; n > p.highest[series] {
		p.putNumber(columnStreams+column, uint64(n-p.highest[series])<<1|1)
		p.highest[series] = n
	} else {
		p.putNumber(columnStreams+column, uint64(n)<<1)
	}
	return word
}

func (p *packer) data(c *cursor) {
	at := bytes.Index(c.rest, []byte(tableMagic))
	if c.faulty = at < 0 || len(c.rest) < at+tableHeaderSize; c.faulty {
		return
	}
	functions := uint64(binary.LittleEndian.Uint32(c.rest[at+functionCountAt:]))
	p.literal(c.take(uint64(at) + uint64(binary.LittleEndian.Uint32(c.rest[at+indexOffsetAt:]))))

	index := c.rest
	p.part(indexPart, functions)
	for i := uint64(0); i < 2*functions && !c.faulty; i++ {
		p.word(c, indexColumn+int(i%2), indexColumn+int(i%2))
	}
	if c.faulty = c.faulty || functions == 0; c.faulty {
		return
	}
	p.literal(c.take(uint64(binary.LittleEndian.Uint32(index[4:])) - 8*functions))
	p.part(recordPart, functions)
	for i := uint64(0); i < functions && !c.faulty; i++ {
		p.record(c)
	}
	if c.faulty {
		return
	}

	// The table that finds a function from an address follows from their number.
	buckets := make([]byte, (functions-1)*bucketsEach*bucketSize)
	for i := range len(buckets) / bucketSize {
		binary.LittleEndian.PutUint32(buckets[i*bucketSize:], uint32(i/bucketsEach))
	}
	if at := bytes.Index(c.rest, buckets); at >= 0 {
		p.literal(c.take(uint64(at)))
		p.part(bucketPart, functions-1)
		c.take(uint64(len(buckets)))
	}
}

func (p *packer) record(c *cursor) {
	var words [fixedWords]uint32
	for column := range words {
		series := column
		if pcTableColumn <= column && column < pcdataCountWord {
			series = pcTableColumn
		}
		words[column] = p.word(c, column, series)
	}
	pcdata, funcdata := int(words[pcdataCountWord]), int(words[fixedWords-1]>>24)
	if c.faulty = c.faulty || max(pcdata, funcdata) > longestList; c.faulty {
		return
	}
	for i := range pcdata {
		p.word(c, fixedWords+i, pcTableColumn)
	}
	for i := range funcdata {
		p.word(c, fixedWords+longestList+i, fixedWords+longestList+i)
	}
	if (fixedWords+pcdata+funcdata)%2 == 1 { // Records lie on multiples of eight bytes.
		p.word(c, fixedWords+longestList-1, fixedWords+longestList-1)
	}
}
