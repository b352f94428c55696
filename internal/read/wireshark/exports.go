package wireshark

import (
	"strconv"
	"strings"

	"github.com/qpacklab/qpacklab/internal/h3"
	"github.com/qpacklab/qpacklab/internal/preempt"
	"github.com/qpacklab/qpacklab/internal/read/paste"
)

// readJSON reads tshark -T json, -T jsonraw and -T ek. It scans for members itself, because people paste fragments, objects
// repeat their keys, and every byte needs its place.
func readJSON(text string) (Output, bool) {
	hasNames := containsAny(text, `"quic.`, `"http3.`, `"quic_quic_`, `"http3_http3_`, `"_source": {`)
	if !hasNames || !containsAny(text, `":`, `" :`) { // The header of a CSV may have the names in quotes too.
		return Output{}, false
	}
	d := &dissection{}
	objects, key := []frame{{}}, ""
	inArray, onlyRaw := false, !containsAny(text, `"quic.frame_type"`, `"quic.stream_data"`)
	for i := 0; i < len(text); i++ {
		preempt.Point()
		f := &objects[len(objects)-1]
		switch text[i] {
		case '{':
			objects, inArray = append(objects, frame{}), false
		case '}':
			if d.end(f); len(objects) > 1 {
				objects = objects[:len(objects)-1]
			}
		case '[', ']':
			inArray = text[i] == '['
		case '"':
			start := i + 1
			for i = start; i < len(text) && text[i] != '"' && text[i] != '\n'; i++ {
				if text[i] == '\\' {
					i++
				}
			}
			i = min(i, len(text))
			value := text[start:i]
			switch {
			case strings.HasPrefix(text[i:], `":`) || strings.HasPrefix(text[i:], `" :`):
				key = value
			case strings.HasSuffix(key, "_raw"):
				if onlyRaw {
					d.setRaw(f, strings.TrimSuffix(key, "_raw"), start, value)
				}
			case key == "quic_quic_stream_data", inArray && key == "quic.stream_data":
				d.addLoose(start, value, true)
			case key == "http3_http3_frame_payload", inArray && key == "http3.frame_payload":
				d.addLoose(start, value, false)
			case !inArray || strings.HasPrefix(key, "udp."):
				if key == "http3.frame_type" && f.kind != nil { // One object may hold several frames.
					d.end(f)
				}
				if !strings.HasPrefix(text[i:], `"`) { // The text ends inside this value.
					value += "…"
				}
				d.set(f, key, start, value)
			}
		}
	}
	for i := range objects {
		d.end(&objects[i])
	}
	return d.export("tshark's JSON"), true
}

// setRaw records a field that -T jsonraw gives as its bytes in hex.
func (d *dissection) setRaw(f *frame, name string, at int, value string) {
	switch name {
	case "udp.srcport", "udp.dstport":
		port, _ := strconv.ParseUint(value, 16, 16)
		d.set(f, name, at, strconv.FormatUint(port, 10))
	case "quic.stream.stream_id", "quic.stream.offset", "quic.stream.length":
		n, _ := h3.Varint(hexPiece(at, value).Data)
		d.set(f, name, at, strconv.FormatUint(n, 10))
	case "quic.stream_data":
		d.set(f, name, at, value)
	}
}

// addLoose adds a value from a list of all values of one field in a packet. Such lists of different fields cannot be
// matched up, since a frame may lack any of them.
func (d *dissection) addLoose(at int, value string, isStreamData bool) {
	if p := hexPiece(at, value); isStreamData || !d.repeatsStreamData(p.Data) {
		p.Label = paste.Label{Wire: isStreamData, Unordered: true}
		d.pieces = append(d.pieces, p)
	}
}

func (d *dissection) export(form string) Output {
	if len(d.pieces) == 0 {
		return Output{Form: form, Advice: decrypt}
	}
	return Output{Form: form, Pieces: d.pieces, Advice: "Open the capture itself with its key log, or export the whole connection with tshark -Y quic -T json."}
}

// readPDML reads tshark -T pdml. It scans for tags itself, because people paste fragments, and every byte needs its place.
func readPDML(text string) (Output, bool) {
	if !containsAny(text, `<field name="quic.`, `<field name="http3.`, "<pdml ") {
		return Output{}, false
	}
	d, f, at := &dissection{}, &frame{}, 0
	for tag := range strings.SplitAfterSeq(text, "<") {
		preempt.Point()
		_, name := attribute(tag, "name")
		start, value := attribute(tag, "show")
		switch name {
		case "quic.frame", "http3.frame", "http3":
			*f = frame{}
		case "quic.stream_data", "http3.frame_payload", "http3.qpack.encoder":
			// The bytes stand in up to three attributes. Only showname is cut when they are long.
			if valueAt, bytes := attribute(tag, "value"); bytes != "" {
				start, value = valueAt, bytes
			}
			if value != "" && !strings.HasPrefix(value, "&lt;") { // <MISSING>
				d.set(f, name, at+start, value)
			}
			d.end(f)
		default:
			d.set(f, name, at+start, value)
		}
		at += len(tag)
	}
	return d.export("tshark's PDML"), true
}

// attribute returns the value of an XML attribute, and its offset in the tag. One that lacks its end is marked as cut.
func attribute(tag, name string) (int, string) {
	_, rest, found := strings.Cut(tag, " "+name+`="`)
	if !found {
		return 0, ""
	}
	value, _, closed := strings.Cut(rest, `"`)
	if !closed {
		value = strings.TrimRight(value, " \n") + "…"
	}
	return len(tag) - len(rest), value
}
