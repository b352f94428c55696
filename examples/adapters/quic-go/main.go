// Command quic-go is an adapter for github.com/quic-go/qpack, which has no dynamic table.
//
//	go build -o adapter ./examples/adapters/quic-go
//	qpacklab check decoder --static-only -- ./adapter
package main

import (
	"bytes"
	"encoding/hex"
	"encoding/json"
	"errors"
	"io"
	"log"
	"os"

	"github.com/quic-go/qpack"
)

// hexBytes are bytes that JSON carries in hex.
type hexBytes []byte

//nolint:unparam // The interface has an error.
func (h hexBytes) MarshalText() ([]byte, error) { return hex.AppendEncode(nil, h), nil }

func (h *hexBytes) UnmarshalText(text []byte) (err error) {
	*h, err = hex.AppendDecode(nil, text)
	return err
}

type field struct {
	Name  hexBytes `json:"name"`
	Value hexBytes `json:"value"`
}

type section struct {
	Stream uint64  `json:"stream"`
	Fields []field `json:"fields"`
}

type request struct {
	section
	Op   string   `json:"op"`
	Data hexBytes `json:"data"`
}

type answer struct {
	Error    string    `json:"error,omitempty"`
	Sections []section `json:"sections,omitempty"`
	Section  hexBytes  `json:"section,omitempty"`
}

func decode(r request) answer {
	decoded, next := section{Stream: r.Stream}, qpack.NewDecoder().Decode(r.Data)
	for {
		f, err := next()
		if errors.Is(err, io.EOF) {
			return answer{Sections: []section{decoded}}
		}
		if err != nil {
			return answer{Error: err.Error()}
		}
		decoded.Fields = append(decoded.Fields, field{hexBytes(f.Name), hexBytes(f.Value)})
	}
}

// encode cannot pass never_index on: the library has no such flag.
func encode(r request) answer {
	var encoded bytes.Buffer
	encoder := qpack.NewEncoder(&encoded)
	for _, f := range r.Fields {
		if err := encoder.WriteField(qpack.HeaderField{Name: string(f.Name), Value: string(f.Value)}); err != nil {
			return answer{Error: err.Error()}
		}
	}
	return answer{Section: encoded.Bytes()}
}

func main() {
	for in, out := json.NewDecoder(os.Stdin), json.NewEncoder(os.Stdout); in.More(); {
		var r request
		if err := in.Decode(&r); err != nil {
			log.Fatal(err)
		}
		var a answer
		switch r.Op {
		case "start":
		case "section":
			a = decode(r)
		case "encode":
			a = encode(r)
		default:
			a.Error = "there is no dynamic table: check with --static-only"
		}
		if err := out.Encode(a); err != nil {
			log.Fatal(err)
		}
	}
}
