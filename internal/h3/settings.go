package h3

import (
	"errors"
	"fmt"

	"github.com/qpacklab/qpacklab/qpack"
)

// A SettingID identifies a parameter in a SETTINGS frame.
type SettingID uint64

// The settings of RFC 9114, 7.2.4.1 and RFC 9204, 5.
const (
	MaxTableCapacity    SettingID = 0x01
	MaxFieldSectionSize SettingID = 0x06
	BlockedStreams      SettingID = 0x07

	EnableConnectProtocol SettingID = 0x08 // RFC 9220
)

func (id SettingID) String() string {
	return name(uint64(id), map[SettingID]string{
		MaxTableCapacity: "QPACK_MAX_TABLE_CAPACITY", MaxFieldSectionSize: "MAX_FIELD_SECTION_SIZE",
		BlockedStreams: "QPACK_BLOCKED_STREAMS", EnableConnectProtocol: "ENABLE_CONNECT_PROTOCOL",
		0x33: "H3_DATAGRAM", // RFC 9297
	}[id])
}

// A Setting is one parameter of a SETTINGS frame.
type Setting struct {
	ID    SettingID
	Value uint64
}

// ErrSettingsCutShort is the one fault of a SETTINGS frame that is a [FrameError], not a [SettingsError] (RFC 9114, 7.1).
var ErrSettingsCutShort = errors.New("the SETTINGS frame ends inside a parameter")

// ParseSettings reads the payload of a SETTINGS frame. Beside an error it returns
// the parameters that came before the fault.
func ParseSettings(payload []byte) ([]Setting, error) {
	var settings []Setting
	seen := map[SettingID]bool{}
	for len(payload) > 0 {
		code, idSize := Varint(payload)
		value, valueSize := Varint(payload[idSize:])
		id := SettingID(code)
		switch {
		case idSize == 0 || valueSize == 0:
			return settings, ErrSettingsCutShort
		case seen[id]:
			return settings, fmt.Errorf("the SETTINGS frame gives %s twice", id)
		}
		seen[id] = true
		settings, payload = append(settings, Setting{id, value}), payload[idSize+valueSize:]
	}
	return settings, nil
}

// QPACKSettings returns the limits that the sender of settings puts on its peer's
// encoder. Those that it leaves out are 0 (RFC 9204, 5).
func QPACKSettings(settings []Setting) qpack.Settings {
	var limits qpack.Settings
	for _, s := range settings {
		switch s.ID {
		case MaxTableCapacity:
			limits.MaxCapacity = s.Value
		case BlockedStreams:
			limits.MaxBlocked = s.Value
		}
	}
	return limits
}
