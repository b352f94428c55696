// Package keylog reads TLS key logs: the files that SSLKEYLOGFILE names.
package keylog

import (
	"encoding/hex"
	"errors"
	"fmt"
	"strings"

	"github.com/qpacklab/qpacklab/internal/textfile"
)

// MaxSize is the largest key log that is read, in bytes.
const MaxSize = 64 << 20

// A Label says which packets a secret protects.
type Label uint8

// These are the labels of the secrets that are needed to read HTTP/3.
const (
	ClientEarly Label = iota
	ClientHandshake
	ServerHandshake
	ClientTraffic
	ServerTraffic
)

var labels = map[string]Label{
	"CLIENT_EARLY_TRAFFIC_SECRET":     ClientEarly,
	"CLIENT_HANDSHAKE_TRAFFIC_SECRET": ClientHandshake, "SERVER_HANDSHAKE_TRAFFIC_SECRET": ServerHandshake,
	"CLIENT_TRAFFIC_SECRET_0": ClientTraffic, "SERVER_TRAFFIC_SECRET_0": ServerTraffic,
}

// Random is the random of a ClientHello, by which a key log names a session.
type Random [32]byte

// A Session is the secrets of one connection. Those not logged are nil.
type Session [ServerTraffic + 1][]byte

// A Log is any number of key logs together. The zero value is empty.
type Log struct {
	// Sessions are in the order of their first lines.
	Sessions []*Session
	// Secrets counts the different secrets.
	Secrets int
	// Damaged describes the first line that has one of those labels but no valid secret.
	Damaged string

	byRandom map[Random]*Session
}

// Find returns the session of a ClientHello, or nil.
func (l *Log) Find(random Random) *Session { return l.byRandom[random] }

// Add reads a key log. It is an error if no line holds a TLS 1.3 secret. Errors
// never quote a secret.
func (l *Log) Add(data []byte) error {
	if len(data) > MaxSize {
		return errors.New("the key log is past the size limit of 64 MiB")
	}
	number, found, oldTLS := 0, false, false
	for line := range strings.Lines(textfile.Decode(data)) {
		number++
		words := strings.Fields(strings.ToUpper(strings.TrimPrefix(line, "\ufeff")))
		if len(words) == 0 {
			continue
		}
		oldTLS = oldTLS || words[0] == "CLIENT_RANDOM"
		label, wanted := labels[strings.TrimPrefix(words[0], "QUIC_")] // as early QUIC stacks wrote it
		switch {
		case !wanted:
		case l.addSecret(label, words[1:]):
			found = true
		case l.Damaged == "":
			l.Damaged = fmt.Sprintf("line %d of the key log is damaged: %s takes 64 hex digits, then 64 or 96", number, words[0])
		}
	}
	switch {
	case found:
		return nil
	case l.Damaged != "":
		return errors.New(l.Damaged)
	case oldTLS:
		return errors.New("the key log holds only TLS 1.2 secrets, and QUIC uses TLS 1.3: the program that wrote it made no HTTP/3 connection")
	}
	return errors.New("the key log holds no TLS 1.3 secrets: it should have lines that begin with CLIENT_TRAFFIC_SECRET_0, which a program writes if SSLKEYLOGFILE is set when it starts")
}

func (l *Log) addSecret(label Label, words []string) bool {
	if len(words) < 2 {
		return false
	}
	random, randomErr := hex.DecodeString(words[0])
	secret, secretErr := hex.DecodeString(words[1])
	isRandom := randomErr == nil && len(random) == len(Random{})
	isSecret := secretErr == nil && (len(secret) == 32 || len(secret) == 48) // the sizes of SHA-256 and SHA-384
	if !isRandom || !isSecret {
		return false
	}
	session := l.Find(Random(random))
	if session == nil {
		if l.byRandom == nil {
			l.byRandom = map[Random]*Session{}
		}
		session = &Session{}
		l.byRandom[Random(random)], l.Sessions = session, append(l.Sessions, session)
	}
	if session[label] == nil {
		l.Secrets++
	}
	session[label] = secret
	return true
}
