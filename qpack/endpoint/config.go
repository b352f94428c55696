package endpoint

import (
	"cmp"
	"strings"

	"github.com/qpacklab/qpacklab/qpack"
)

// Settings are the three parameters of an HTTP/3 SETTINGS frame that bear on field sections.
type Settings struct {
	MaxCapacity uint64 // SETTINGS_QPACK_MAX_TABLE_CAPACITY (0x01), in bytes
	MaxBlocked  uint64 // SETTINGS_QPACK_BLOCKED_STREAMS (0x07)
	// MaxFieldSectionSize is SETTINGS_MAX_FIELD_SECTION_SIZE (0x06), in bytes. Zero means
	// 64 KiB in this endpoint's own settings, and no limit in the peer's. For a SETTINGS
	// frame that gives the value 0, use [NoFields].
	MaxFieldSectionSize uint64
}

// NoFields is the MaxFieldSectionSize of a peer that advertises 0. A field counts at least 32 bytes,
// so this limit forbids the same sections as that one.
const NoFields = 1

func (s Settings) codec() qpack.Settings {
	return qpack.Settings{MaxCapacity: s.MaxCapacity, MaxBlocked: s.MaxBlocked}
}

// Config configures an Endpoint. The zero value suits a server.
type Config struct {
	// Settings are what this endpoint advertises. Nil means a table of 4,096 bytes,
	// 16 blocked streams and sections of 64 KiB.
	Settings *Settings
	// Remembered is for a client that sends 0-RTT data: the server's settings on the earlier connection.
	// If the server refuses 0-RTT, end the Endpoint, make a new one without it, and encode each request again.
	Remembered Settings
	// Capacity is the most that this endpoint's encoder uses of the peer's table. Zero means 4,096 bytes.
	Capacity uint64
	// Strategy is how the encoder chooses what to insert.
	Strategy qpack.Strategy
	// CookieCrumbs sends each pair of a cookie as its own line (RFC 9114, 4.2.1).
	CookieCrumbs bool
	// NeverIndex chooses the fields that stay out of every table. Nil means [IsCredential].
	// It runs while the Endpoint is locked.
	NeverIndex func(qpack.Field) bool
}

const (
	defaultCapacity    = 4096
	defaultBlocked     = 16
	defaultSectionSize = 64 << 10
)

// IsCredential reports whether a field's name is one that carries a secret: cookie, set-cookie,
// or a name that ends in authorization, api-key, apikey, token, secret or password.
func IsCredential(f qpack.Field) bool {
	name := strings.ToLower(f.Name)
	for _, ending := range [...]string{"authorization", "api-key", "apikey", "token", "secret", "password"} {
		if strings.HasSuffix(name, ending) {
			return true
		}
	}
	return name == "cookie" || name == "set-cookie"
}

func (c *Config) settings() Settings {
	s := *cmp.Or(c.Settings, &Settings{MaxCapacity: defaultCapacity, MaxBlocked: defaultBlocked})
	s.MaxFieldSectionSize = cmp.Or(s.MaxFieldSectionSize, defaultSectionSize)
	return s
}

func (c *Config) encoder(strategy qpack.Strategy, peer qpack.Settings) (*qpack.Encoder, error) {
	neverIndex := c.NeverIndex
	if neverIndex == nil {
		neverIndex = IsCredential
	}
	return qpack.NewEncoder(qpack.EncoderConfig{
		Settings: peer, Strategy: strategy, Capacity: cmp.Or(c.Capacity, defaultCapacity),
		CookieCrumbs: c.CookieCrumbs, NeverIndex: neverIndex,
	})
}

// limits admits all that the settings allow and little more, so that the only limit that a
// section can meet is its own size.
func (s Settings) limits() qpack.Limits {
	const (
		huffmanGrowth = 4       // the longest code takes 30 bits for one byte
		largest       = 1 << 30 // keeps the products below from overflowing
	)
	section := min(s.MaxFieldSectionSize, largest)
	return qpack.Limits{
		String:  max(section, huffmanGrowth*min(s.MaxCapacity, largest)),
		Section: section,
		Table:   s.MaxCapacity,
		Waiting: min(s.MaxBlocked, largest) * (section + qpack.EntryOverhead),
	}
}
