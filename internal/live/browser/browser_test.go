//go:build unix

package browser

import (
	"crypto/x509"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// install writes a program that runs a line of shell, and returns its path.
func install(t *testing.T, path, line string) string {
	t.Helper()
	if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile(path, []byte("#!/bin/sh\n"+line+"\n"), 0o700); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestBrowsersAreSoughtWhereEachSystemPutsThem(t *testing.T) {
	for variable, value := range map[string]string{
		"HOME": "/home/u", "XDG_DATA_HOME": "", "LocalAppData": `C:\Local`, "ProgramFiles": `C:\64`, "ProgramFiles(x86)": `C:\32`,
	} {
		t.Setenv(variable, value)
	}
	for system, wanted := range map[string][]string{
		"linux": {"microsoft-edge", "org.mozilla.firefox", "/var/lib/flatpak/exports/bin/com.google.Chrome",
			"/home/u/.local/share/flatpak/exports/bin/org.chromium.Chromium"},
		"darwin": {"/Applications/Microsoft Edge.app/Contents/MacOS/Microsoft Edge",
			"/home/u/Applications/Firefox.app/Contents/MacOS/firefox"},
		"windows": {`C:\Local\Google\Chrome\Application\chrome.exe`, `C:\32\Microsoft\Edge\Application\msedge.exe`,
			`C:\64\Mozilla Firefox\firefox.exe`},
	} {
		var places []string
		for _, p := range products {
			places = append(places, p.places(system)...)
		}
		for _, want := range wanted {
			if !slices.Contains(places, want) {
				t.Errorf("%s: %s is not among %q", system, want, places)
			}
		}
	}
}

func TestFindTakesAProductOrAKind(t *testing.T) {
	folder := t.TempDir()
	t.Setenv("PATH", folder)
	edge := Program{Chromium, install(t, filepath.Join(folder, "microsoft-edge"), "")}
	firefox := Program{Firefox, install(t, filepath.Join(folder, "firefox-esr"), "")}
	for choice, want := range map[string]Program{"Edge": edge, "firefox": firefox, "microsoft-edge": edge} {
		if got, err := Find(choice); got != want {
			t.Errorf("%s: got %v, %v", choice, got, err)
		}
	}
	if got, err := Find("chromium"); got.Kind != Chromium {
		t.Errorf("with only Edge on the PATH: %v, %v", got, err)
	}
	if _, err := Find("lynx"); err == nil || !strings.Contains(err.Error(), "lynx was not found") {
		t.Errorf("an unknown browser: %v", err)
	}
}

func TestAFirefoxUnderAnotherNameIsStillFirefox(t *testing.T) {
	folder := t.TempDir()
	link := filepath.Join(folder, "www-browser")
	if err := os.Symlink(install(t, filepath.Join(folder, "firefox-bin"), ""), link); err != nil {
		t.Fatal(err)
	}
	install(t, filepath.Join(folder, "fork", "omni.ja"), "")
	install(t, filepath.Join(folder, "Fork.app", "Resources", "omni.ja"), "")
	for path, want := range map[string]Kind{
		link: Firefox,
		install(t, filepath.Join(folder, "fork", "fork"), ""):                     Firefox,
		install(t, filepath.Join(folder, "Fork.app", "MacOS", "fork"), ""):        Firefox,
		install(t, filepath.Join(folder, "nightly"), "echo Mozilla Firefox 150"):  Firefox,
		install(t, filepath.Join(folder, "work-browser"), "echo Google Chrome 1"): Chromium,
		install(t, filepath.Join(folder, "silent"), ""):                           Chromium,
	} {
		if got, err := Find(path); got.Kind != want {
			t.Errorf("%s: got %v, %v", path, got, err)
		}
	}
}

func TestAFlatpakGetsAProfileThatItCanSee(t *testing.T) {
	home := t.TempDir()
	t.Setenv("HOME", home)
	got := Program{Firefox, "/var/lib/flatpak/exports/bin/org.mozilla.firefox"}.profileParent()
	if want := filepath.Join(home, ".var/app/org.mozilla.firefox/cache"); got != want || !isFolder(got) {
		t.Errorf("got %q, want %q", got, want)
	}
}

const secretPage = "http://127.0.0.1:8080/#/inspect/live/token"

var visit = Visit{Server: "127.0.0.1:4433", Certificate: &x509.Certificate{}, Pages: []string{secretPage}}

func TestFirefoxIsAwaitedOnWindows(t *testing.T) {
	for _, system := range []string{"windows", "linux", "darwin"} {
		for _, kind := range []Kind{Firefox, Chromium} {
			arguments, err := Program{Kind: kind}.prepare(t.TempDir(), visit, system)
			if err != nil || slices.Contains(arguments, "--wait-for-browser") != (kind == Firefox && system == "windows") {
				t.Errorf("%s on %s: %q, %v", kind, system, arguments, err)
			}
		}
	}
}

// wantPrivateRedirect returns the path of the file at an address.
func wantPrivateRedirect(t *testing.T, address string) string {
	t.Helper()
	file, err := url.Parse(address)
	if err != nil || file.Scheme != "file" {
		t.Fatalf("%s is no file: %v", address, err)
	}
	page, err := os.ReadFile(file.Path)
	if err != nil || !strings.Contains(string(page), "url="+secretPage) {
		t.Fatalf("the file has %q: %v", page, err)
	}
	if info, _ := os.Stat(file.Path); info.Mode().Perm() != 0o600 {
		t.Errorf("its mode is %s", info.Mode())
	}
	return file.Path
}

func TestATokenIsHandedOverInAPrivateFile(t *testing.T) {
	for _, kind := range []Kind{Firefox, Chromium} {
		arguments, err := Program{Kind: kind}.prepare(t.TempDir(), visit, "linux")
		if err != nil || strings.Contains(strings.Join(arguments, " "), "live/token") {
			t.Fatalf("%q, %v", arguments, err)
		}
		wantPrivateRedirect(t, arguments[len(arguments)-1])
	}
	address, remove, err := Conceal(secretPage)
	if err != nil {
		t.Fatal(err)
	}
	path := wantPrivateRedirect(t, address)
	if remove(); isFolder(filepath.Dir(path)) {
		t.Error("the file's folder is still there")
	}
}
