package headerlist

import (
	"errors"
	"io"
	"strings"

	"github.com/qpacklab/qpacklab/internal/jsonscan"
)

// IsHAR reports whether text begins as a HAR does: with an object called "log".
func IsHAR(text string) bool {
	return strings.HasPrefix(strings.Join(strings.Fields(text[:min(len(text), 256)]), ""), `{"log":{`)
}

// readJSON reads a HAR, or what "Copy All" gives in Firefox's header pane.
func (r *Result) readJSON(text string) error {
	r.Form = "a HAR"
	s := jsonscan.New(strings.NewReader(text))
	for key := range s.Members() {
		if key != "log" {
			r.finish(harMessage(s))
			continue
		}
		for key := range s.Members() {
			if key == "entries" {
				for range s.Elements() {
					r.harEntry(s)
				}
			}
		}
	}
	if errors.Is(s.Err(), io.ErrUnexpectedEOF) {
		r.note("The HAR was cut short; its whole entries were read.")
		return nil
	}
	return s.Err()
}

func (r *Result) harEntry(s *jsonscan.Scanner) {
	var request, response message
	for key := range s.Members() {
		switch key {
		case "request":
			request = harMessage(s)
		case "response":
			response = harMessage(s)
		}
	}
	if s.Err() != nil {
		return
	}
	if scheme, _, _ := strings.Cut(strings.ToLower(request.target), ":"); !strings.HasPrefix(scheme, "http") {
		r.note("Entries whose URL is not HTTP, such as data: URLs, were left out.")
		return
	}
	r.finish(request)
	if response.status != "0" && response.status != "-1" { // which stand for no answer
		r.finish(response)
	}
}

func harMessage(s *jsonscan.Scanner) (m message) {
	for key := range s.Members() {
		switch key {
		case "method":
			m.method = s.Text()
		case "url":
			m.target = s.Text()
		case "status":
			m.status = s.Text()
		case "headers":
			for range s.Elements() {
				harHeader(s, &m)
			}
		}
	}
	return m
}

func harHeader(s *jsonscan.Scanner, m *message) {
	var name, values string
	for key := range s.Members() {
		switch key {
		case "name":
			name = s.Text()
		case "value":
			values = s.Text()
		}
	}
	if name == "" {
		return
	}
	// Some browsers join the lines of a repeated field, such as set-cookie.
	for value := range strings.SplitSeq(values, "\n") {
		m.add(name, value)
	}
}
