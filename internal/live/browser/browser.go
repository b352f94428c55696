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

var usualPrograms = []string{
	"chromium", "chromium-browser", "google-chrome", "google-chrome-stable",
	"/Applications/Chromium.app/Contents/MacOS/Chromium", "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome",
	`${ProgramFiles}\Google\Chrome\Application\chrome.exe`, `${ProgramFiles(x86)}\Microsoft\Edge\Application\msedge.exe`,
	"firefox", "firefox-esr", "/Applications/Firefox.app/Contents/MacOS/firefox", `${ProgramFiles}\Mozilla Firefox\firefox.exe`,
}

func kindOf(program string) Kind {
	if strings.Contains(strings.ToLower(filepath.Base(program)), "firefox") {
		return Firefox
	}
	return Chromium
}

// Find returns a browser. The choice is "chromium", "firefox", the name or path of a program, or empty for any.
func Find(choice string) (Program, error) {
	var candidates []string
	for _, name := range usualPrograms {
		if choice == "" || strings.EqualFold(choice, string(kindOf(name))) {
			candidates = append(candidates, os.ExpandEnv(name))
		}
	}
	for _, name := range append(candidates, choice) {
		if path, err := exec.LookPath(name); err == nil {
			return Program{kindOf(name), path}, nil
		}
	}
	if choice == "" {
		return Program{}, errors.New("neither Chromium nor Firefox was found")
	}
	return Program{}, fmt.Errorf("the browser %s was not found", choice)
}

// HasDisplay reports whether a browser could show a window.
func HasDisplay() bool {
	return runtime.GOOS == "darwin" || runtime.GOOS == "windows" || os.Getenv("DISPLAY")+os.Getenv("WAYLAND_DISPLAY") != ""
}

// A Visit is what a browser is started for.
type Visit struct {
	Server      string // HOST:PORT of the HTTP/3 server, with an IP address for HOST
	Certificate *x509.Certificate
	Pages       []string // the addresses to open, whose hosts are IP addresses or localhost
	Headless    bool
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
	prepare := prepareChromium
	if p.Kind == Firefox {
		prepare = prepareFirefox
	}
	arguments, err := prepare(profile, visit)
	if err != nil {
		return err
	}
	if visit.Headless {
		arguments = append(arguments, "--headless")
	}
	command := exec.CommandContext(ctx, p.Path, append(append(arguments, visit.Flags...), visit.Pages...)...)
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

// profileParent returns the folder for the profile, or "" for the usual one. A browser from a snap has a temporary
// folder of its own, and could not see a profile in the system's.
func (p Program) profileParent() string {
	home, _ := os.UserHomeDir() // Without one, the folder below is not found.
	folder := filepath.Join(home, "snap", strings.ToLower(string(p.Kind)), "common")
	if info, err := os.Stat(folder); err == nil && info.IsDir() {
		return folder
	}
	return ""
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

// Open shows an address in the user's usual browser.
func Open(address string) error {
	if !HasDisplay() {
		return errors.New("there is no display")
	}
	command := exec.Command("xdg-open", address)
	switch runtime.GOOS {
	case "darwin":
		command = exec.Command("open", address)
	case "windows":
		command = exec.Command("rundll32", "url.dll,FileProtocolHandler", address)
	}
	if err := command.Start(); err != nil {
		return err
	}
	go func() { _ = command.Wait() }() // The address has been printed too.
	return nil
}
