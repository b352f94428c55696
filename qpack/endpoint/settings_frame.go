package endpoint

import (
	"errors"
	"fmt"

	"github.com/qpacklab/qpacklab/internal/h3"
)

// A Setting is one parameter of a SETTINGS frame (RFC 9114, 7.2.4).
type Setting struct{ ID, Value uint64 }

// list returns this endpoint's own settings as it advertises them.
func (s Settings) list() []Setting {
	return []Setting{
		{uint64(h3.MaxTableCapacity), s.MaxCapacity},
		{uint64(h3.MaxFieldSectionSize), s.MaxFieldSectionSize},
		{uint64(h3.BlockedStreams), s.MaxBlocked},
	}
}

// settingsOf picks the peer's Settings from its frame.
func settingsOf(list []Setting) (peer Settings) {
	for _, s := range list {
		switch h3.SettingID(s.ID) {
		case h3.MaxTableCapacity:
			peer.MaxCapacity = s.Value
		case h3.MaxFieldSectionSize:
			peer.MaxFieldSectionSize = max(s.Value, NoFields)
		case h3.BlockedStreams:
			peer.MaxBlocked = s.Value
		}
	}
	return peer
}

// settingsFrame returns a whole SETTINGS frame, or an error if the peer would have to refuse it.
func settingsFrame(list []Setting) ([]byte, error) {
	var payload []byte
	for _, s := range list {
		if max(s.ID, s.Value) >= 1<<62 {
			return nil, fmt.Errorf("setting %#x with the value %d does not fit in a SETTINGS frame", s.ID, s.Value)
		}
		payload = h3.AppendVarint(h3.AppendVarint(payload, s.ID), s.Value)
	}
	if _, err := parseSettings(payload); err != nil {
		return nil, errors.New("in Options.Extensions: " + err.Error()) // It is not an Error, since the peer is not at fault.
	}
	return h3.AppendFrame(nil, h3.Settings, payload), nil
}

func parseSettings(payload []byte) ([]Setting, error) {
	parsed, err := h3.ParseSettings(payload)
	if errors.Is(err, h3.ErrSettingsCutShort) {
		return nil, connectionError(h3.FrameError, "%w", err)
	} else if err != nil {
		return nil, connectionError(h3.SettingsError, "%w", err)
	}
	list := make([]Setting, len(parsed))
	for i, s := range parsed {
		if s.ID <= 0x05 && s.ID != h3.MaxTableCapacity { // RFC 9114, 11.2.2
			return nil, connectionError(h3.SettingsError, "setting %#x belongs to HTTP/2", uint64(s.ID))
		}
		list[i] = Setting{uint64(s.ID), s.Value}
	}
	return list, nil
}

// checkRememberedLimit finds a server that accepted 0-RTT, and then added or left out its limit on a field section
// (RFC 9114, 7.2.4.2). ApplySettings cannot, since its caller may not have passed that setting on.
func checkRememberedLimit(remembered, peer Settings) error {
	switch had, has := remembered.MaxFieldSectionSize > 0, peer.MaxFieldSectionSize > 0; {
	case remembered == Settings{} || had == has:
		return nil
	case had:
		return connectionError(h3.SettingsError, "the remembered limit on a field section is left out")
	}
	return connectionError(h3.SettingsError, "a field section has a limit, where the remembered settings have none")
}
