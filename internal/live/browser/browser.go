// Package browser starts Chromium or Firefox with a temporary profile that speaks HTTP/3 to one server, trusts
// that server's certificate, and looks up no names, so that it reaches nothing else.
package browser

import (
	"bytes"
	"context"
	"crypto/x509"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"time"
)

// A Kind is a family of browsers.
type Kind string

// The kinds.
const (
	Chromium Kind = "Chromium"
	Firefox  Kind = "Firefox"
)

// A Program is a browser on this machine.
type Program struct {
	Kind Kind
	Path string
}

// HasDisplay reports whether a browser could show a window.
func HasDisplay() bool {
	return runtime.GOOS == "darwin" || runtime.GOOS == "windows" || os.Getenv("DISPLAY")+os.Getenv("WAYLAND_DISPLAY") != ""
}

// A Visit is what a browser is started for.
type Visit struct {
	Server      string // HOST:PORT of the HTTP/3 server, with an IP address for HOST
	Certificate *x509.Certificate
	// Pages are the addresses to open, whose hosts are IP addresses or localhost. One with a fragment, which may hold
	// a token, stays off the command line.
	Pages    []string
	Headless bool
	// Flags are added to the command line.
	Flags []string
}

// closingTime is how long a browser gets to end by itself once it has been asked to.
const closingTime = 3 * time.Second

// Run runs the browser until the user closes it or ctx ends. It then ends the browser's processes, and removes the profile.
func (p Program) Run(ctx context.Context, visit Visit) (err error) {
	profile, err := os.MkdirTemp(p.profileParent(), "qpacklab-profile-")
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, removeProfile(profile)) }()
	arguments, err := p.prepare(profile, visit, runtime.GOOS)
	if err != nil {
		return err
	}
	command := exec.CommandContext(ctx, p.Path, arguments...)
	var output lastBytes
	command.Stderr, command.WaitDelay = &output, closingTime
	endAll := manageProcesses(command)
	if err := command.Start(); err != nil {
		return err
	}
	err = command.Wait()
	if endAll(); err == nil || ctx.Err() != nil || errors.Is(err, exec.ErrWaitDelay) {
		return nil //nolint:nilerr // It was asked to end.
	}
	return fmt.Errorf("%s ended with %w: %s", p.Kind, err, bytes.TrimSpace(output))
}

// prepare fills a profile for a visit, and returns the browser's arguments on a system.
func (p Program) prepare(profile string, visit Visit, system string) ([]string, error) {
	prepare := prepareChromium
	if p.Kind == Firefox {
		prepare = prepareFirefox
	}
	arguments, err := prepare(profile, visit)
	if err != nil {
		return nil, err
	}
	if p.Kind == Firefox && system == "windows" {
		// There firefox.exe is a launcher that would end at once, and the profile would be removed while in use.
		arguments = append(arguments, "--wait-for-browser")
	}
	if visit.Headless {
		arguments = append(arguments, "--headless")
	}
	arguments = append(arguments, visit.Flags...)
	for _, page := range visit.Pages {
		if strings.Contains(page, "#") {
			if page, err = writeRedirect(profile, page); err != nil {
				return nil, err
			}
		}
		arguments = append(arguments, page)
	}
	return arguments, nil
}

// removeProfile tries for a while, since a process that is ending may still write a file.
func removeProfile(profile string) error {
	// Chromium keeps a socket in a temporary folder of its own, and leaves that behind when a signal ends it.
	if socket, err := os.Readlink(filepath.Join(profile, "SingletonSocket")); err == nil && filepath.IsAbs(socket) {
		folder := filepath.Dir(socket)
		_, _, _ = os.Remove(socket), os.Remove(filepath.Join(folder, "SingletonCookie")), os.Remove(folder) // They hold no data.
	}
	for start := time.Now(); ; time.Sleep(50 * time.Millisecond) {
		if err := os.RemoveAll(profile); err == nil || time.Since(start) > closingTime {
			return err
		}
	}
}

// lastBytes keeps the end of what is written to it.
type lastBytes []byte

func (b *lastBytes) Write(p []byte) (int, error) {
	const kept = 400
	*b = append(*b, p...)
	*b = (*b)[max(0, len(*b)-kept):]
	return len(p), nil
}
