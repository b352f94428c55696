package wasmbuild

import (
	"bytes"
	"compress/gzip"
	"encoding/binary"
)

// A pack is a module with its bytes sorted into streams of like values, which gzip
// compresses far better than their mixture. It is the number of streams, the length
// of each, and the streams, all gzipped. web/script/unpack.js restores the module
// byte for byte, and has the same constants.

// The streams.
const (
	planStream    = iota // the module's length, then a kind and a count for each part
	literalStream        // whatever no other stream takes
	pairStream           // the byte pairs that shorten opcodeStream
	opcodeStream
	sizeStream
	localStream
	depthStream
	tableStream
	callStream
	resumeStream
	jumpStream
	addressStream
	loadStream
	stackLoadStream
	storeStream
	stackStream
	smallStream
	columnStreams // the first of one for each column of Go's function records
	streamCount   = columnStreams + columnCount
)

// The kinds of part, and what their counts count.
const (
	literalPart = iota // bytes
	codePart           // function bodies
	indexPart          // entries of Go's function index
	recordPart         // function records
	bucketPart         // functions in Go's table of buckets
)

type packer struct {
	streams [streamCount][]byte
	highest [columnCount]uint32
}

func (p *packer) put(stream int, data ...byte) {
	p.streams[stream] = append(p.streams[stream], data...)
}

func (p *packer) putNumber(stream int, n uint64) {
	p.streams[stream] = binary.AppendUvarint(p.streams[stream], n)
}

func (p *packer) putDifference(stream int, n, from uint64) {
	p.streams[stream] = binary.AppendVarint(p.streams[stream], int64(n-from))
}

func (p *packer) part(kind int, count uint64) {
	p.putNumber(planStream, uint64(kind))
	p.putNumber(planStream, count)
}

func (p *packer) literal(data []byte) {
	p.part(literalPart, uint64(len(data)))
	p.put(literalStream, data...)
}

// attempt packs data in a special way or, if that does not understand it, as it
// is. So the output of another Go release gives a larger pack, not a wrong one.
func (p *packer) attempt(data []byte, special func(*packer, *cursor)) {
	trial, c := *p, &cursor{rest: data}
	if special(&trial, c); !c.faulty {
		*p, data = trial, c.rest
	}
	p.literal(data)
}

// Pack returns the pack of a module.
func Pack(module []byte) []byte {
	p, c := &packer{}, &cursor{rest: module}
	p.putNumber(planStream, uint64(len(module)))
	p.literal(c.take(min(headerSize, uint64(len(module)))))
	for len(c.rest) > 0 {
		section := c.rest
		id := c.number()
		content := c.take(c.number())
		if c.faulty {
			p.literal(section)
			break
		}
		p.literal(section[:len(section)-len(c.rest)-len(content)])
		switch id {
		case codeSection:
			p.attempt(content, (*packer).code)
		case dataSection:
			p.attempt(content, (*packer).data)
		default:
			p.literal(content)
		}
	}
	p.pairOpcodes()

	head := binary.AppendUvarint(nil, streamCount)
	for _, stream := range p.streams {
		head = binary.AppendUvarint(head, uint64(len(stream)))
	}
	var packed bytes.Buffer
	w, _ := gzip.NewWriterLevel(&packed, gzip.BestCompression) // The level is valid, and a buffer cannot fail.
	for _, stream := range append([][]byte{head}, p.streams[:]...) {
		_, _ = w.Write(stream)
		_ = w.Flush() // Each stream gets codes of its own.
	}
	_ = w.Close()
	return packed.Bytes()
}

// pairOpcodes gives each byte value that the opcodes leave unused to their
// commonest pair, so that gzip's small window spans more code.
func (p *packer) pairOpcodes() {
	ops := p.streams[opcodeStream]
	var used [256]bool
	for _, op := range ops {
		used[op] = true
	}
	for code := range used {
		if used[code] || len(ops) < 2 {
			continue
		}
		counts, best := make([]int32, 1<<16), 0
		for i := 1; i < len(ops); i++ {
			pair := int(ops[i-1])<<8 | int(ops[i])
			if counts[pair]++; counts[pair] > counts[best] {
				best = pair
			}
		}
		pair := []byte{byte(best >> 8), byte(best)}
		p.put(pairStream, byte(code), pair[0], pair[1])
		ops = bytes.ReplaceAll(ops, pair, []byte{byte(code)})
	}
	p.streams[opcodeStream] = ops
}
