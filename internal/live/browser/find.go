package browser

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"time"
)

// A product is a browser, and what each system's packages call it.
type product struct {
	name     string // as Find takes it
	kind     Kind
	commands []string // on the PATH
	flatpak  string
	mac      string // inside a folder of applications
	windows  string // inside a folder of programs
}

// products are in order of preference.
var products = []product{
	{"chromium", Chromium, []string{"chromium", "chromium-browser"}, "org.chromium.Chromium",
		"Chromium.app/Contents/MacOS/Chromium", `Chromium\Application\chrome.exe`},
	{"chrome", Chromium, []string{"google-chrome", "google-chrome-stable"}, "com.google.Chrome",
		"Google Chrome.app/Contents/MacOS/Google Chrome", `Google\Chrome\Application\chrome.exe`},
	{"edge", Chromium, []string{"microsoft-edge", "microsoft-edge-stable"}, "com.microsoft.Edge",
		"Microsoft Edge.app/Contents/MacOS/Microsoft Edge", `Microsoft\Edge\Application\msedge.exe`},
	{"firefox", Firefox, []string{"firefox", "firefox-esr"}, "org.mozilla.firefox",
		"Firefox.app/Contents/MacOS/firefox", `Mozilla Firefox\firefox.exe`},
}

// places returns the names and paths that the product may have on a system, whether installed for all users or for one.
func (p product) places(system string) []string {
	places := slices.Clone(p.commands)
	within := func(folder, rest string) {
		if folder != "" {
			places = append(places, folder+rest)
		}
	}
	switch system {
	case "windows":
		for _, variable := range []string{"ProgramFiles", "ProgramFiles(x86)", "LocalAppData"} {
			within(os.Getenv(variable), `\`+p.windows)
		}
	case "darwin":
		within("/Applications", "/"+p.mac)
		within(os.Getenv("HOME"), "/Applications/"+p.mac)
	default:
		exported := "/flatpak/exports/bin/" + p.flatpak
		places = append(places, p.flatpak)
		within(os.Getenv("XDG_DATA_HOME"), exported)
		within(os.Getenv("HOME"), "/.local/share"+exported)
		within("/var/lib", exported)
	}
	return places
}

// Find returns a browser. The choice is "chrome", "edge" or "firefox"; "chromium" for any browser of that kind;
// the name or path of a program; or empty for any.
func Find(choice string) (Program, error) {
	for _, p := range products {
		if choice != "" && !strings.EqualFold(choice, p.name) && !strings.EqualFold(choice, string(p.kind)) {
			continue
		}
		for _, place := range p.places(runtime.GOOS) {
			if path, err := exec.LookPath(place); err == nil {
				return Program{p.kind, path}, nil
			}
		}
	}
	if choice == "" {
		return Program{}, errors.New("none of Chromium, Chrome, Edge and Firefox was found")
	}
	path, err := exec.LookPath(choice)
	if err != nil {
		return Program{}, fmt.Errorf("the browser %s was not found", choice)
	}
	return Program{kindOf(path), path}, nil
}

// kindOf tells which flags a program that the user has named takes. Its name decides if it can, then the files beside
// it, and last what it says of itself. A program that gives no sign is taken for Chromium.
func kindOf(path string) Kind {
	if target, err := filepath.EvalSymlinks(path); err == nil {
		if kind, known := kindByName(filepath.Base(target)); known {
			return kind
		}
		// Every browser that is built from Firefox has this archive: beside it, or on macOS among its resources.
		for _, archive := range []string{"omni.ja", "../Resources/omni.ja"} {
			if _, err := os.Stat(filepath.Join(filepath.Dir(target), archive)); err == nil {
				return Firefox
			}
		}
	}
	if kind, known := kindByName(filepath.Base(path)); known {
		return kind
	}
	// On Windows, Chromium opens a window instead of answering.
	if runtime.GOOS != "windows" {
		if kind, known := kindByName(versionOf(path)); known {
			return kind
		}
	}
	return Chromium
}

func kindByName(name string) (kind Kind, known bool) {
	hasAny := func(words ...string) bool {
		return slices.ContainsFunc(words, func(word string) bool { return strings.Contains(strings.ToLower(name), word) })
	}
	if hasAny("firefox", "mozilla", "librewolf", "waterfox") {
		return Firefox, true
	}
	return Chromium, hasAny("chrom", "edge")
}

// versionOf returns the end of what a program prints for --version, such as "Mozilla Firefox 140.0".
func versionOf(path string) string {
	const patience = 5 * time.Second
	ctx, cancel := context.WithTimeout(context.Background(), patience)
	defer cancel()
	command := exec.CommandContext(ctx, path, "--version")
	var output lastBytes
	command.Stdout, command.WaitDelay = &output, time.Second
	endAll := manageProcesses(command)
	if command.Start() == nil {
		_ = command.Wait() // What it printed counts, however it ended.
		endAll()
	}
	return string(output)
}

// profileParent returns the folder for the profile, or "" for the usual one. A browser from a snap or a flatpak has a
// temporary folder of its own, and could not see a profile in the system's.
func (p Program) profileParent() string {
	home, err := os.UserHomeDir()
	if err != nil {
		return ""
	}
	if strings.HasSuffix(filepath.Dir(p.Path), "/flatpak/exports/bin") || isFlatpakName(filepath.Base(p.Path)) {
		// The folder does not exist before the browser's first run.
		if folder := filepath.Join(home, ".var", "app", filepath.Base(p.Path), "cache"); os.MkdirAll(folder, 0o700) == nil {
			return folder
		}
	}
	if folder := filepath.Join(home, "snap", strings.ToLower(string(p.Kind)), "common"); isFolder(folder) {
		return folder
	}
	return ""
}

func isFlatpakName(name string) bool {
	return slices.ContainsFunc(products, func(p product) bool { return p.flatpak == name })
}

func isFolder(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.IsDir()
}
