package headerlist

import (
	"errors"
	"io"
	"strings"

	"github.com/qpacklab/qpacklab/internal/read/jsonstream"
)

// IsHAR reports whether text begins as a HAR does: with an object called "log".
func IsHAR(text string) bool {
	return strings.HasPrefix(strings.Join(strings.Fields(text[:min(len(text), 256)]), ""), `{"log":{`)
}

// isJSONExport reports whether text is a HAR, or has its arrays of headers as Firefox's "Copy All" does.
func isJSONExport(text string) bool {
	return IsHAR(text) || strings.HasPrefix(text, "{") && strings.Contains(text, `"headers"`) && strings.Contains(text, `"name"`)
}

// readJSON reads a HAR, or what "Copy All" gives in Firefox's header pane.
func (r *Result) readJSON(text string) error {
	r.Form = "a HAR"
	decoder := jsonstream.NewDecoder(strings.NewReader(text))
	for key := range decoder.Members() {
		if key != "log" {
			r.addMessage(harMessage(decoder))
			continue
		}
		for key := range decoder.Members() {
			if key == "entries" {
				for range decoder.Elements() {
					r.harEntry(decoder)
				}
			}
		}
	}
	if errors.Is(decoder.Err(), io.ErrUnexpectedEOF) {
		r.note("The HAR was cut short; its whole entries were read.")
		return nil
	}
	return decoder.Err()
}

func (r *Result) harEntry(decoder *jsonstream.Decoder) {
	var request, response message
	for key := range decoder.Members() {
		switch key {
		case "request":
			request = harMessage(decoder)
		case "response":
			response = harMessage(decoder)
		}
	}
	if decoder.Err() != nil {
		return
	}
	if scheme, _, _ := strings.Cut(strings.ToLower(request.target), ":"); !strings.HasPrefix(scheme, "http") {
		r.note("Entries whose URL is not HTTP, such as data: URLs, were left out.")
		return
	}
	r.addMessage(request)
	if response.status != "0" && response.status != "-1" { // Browsers write these when no response came.
		r.addMessage(response)
	}
}

func harMessage(decoder *jsonstream.Decoder) (m message) {
	for key := range decoder.Members() {
		switch key {
		case "method":
			decoder.Decode((*jsonstream.Text)(&m.method))
		case "url":
			decoder.Decode((*jsonstream.Text)(&m.target))
		case "status":
			decoder.Decode((*jsonstream.Text)(&m.status))
		case "headers":
			for range decoder.Elements() {
				harHeader(decoder, &m)
			}
		}
	}
	return m
}

func harHeader(decoder *jsonstream.Decoder, m *message) {
	var header struct{ Name, Value jsonstream.Text }
	if decoder.Decode(&header); header.Name == "" {
		return
	}
	// Some browsers join the lines of a repeated field, such as set-cookie.
	for value := range strings.SplitSeq(string(header.Value), "\n") {
		m.add(string(header.Name), value)
	}
}
