package browser

import (
	"errors"
	"fmt"
	"html"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
)

// Open shows an address in the user's usual browser. Every local user can read it on that browser's command line,
// so pass one that holds a secret through [Conceal] first.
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

// Conceal returns the address of a file that only this user can read, and that leads a browser on to the given address.
// Call remove when that address is of no more use.
func Conceal(address string) (file string, remove func(), err error) {
	// A browser from a snap cannot see the system's temporary folder, nor hidden folders in the user's own.
	parent, err := os.UserHomeDir()
	if err != nil || !isFolder(filepath.Join(parent, "snap")) {
		parent = ""
	}
	folder, err := os.MkdirTemp(parent, "qpacklab-page-")
	if err != nil {
		return "", nil, err
	}
	remove = func() { _ = os.RemoveAll(folder) } // What is left names a server that has gone.
	if file, err = writeRedirect(folder, address); err != nil {
		remove()
		return "", nil, err
	}
	return file, remove, nil
}

const redirectPage = `<!doctype html>
<meta charset="utf-8">
<meta http-equiv="refresh" content="0; url=%[1]s">
<title>QPACK Lab</title>
<p><a href="%[1]s">Open QPACK Lab</a>
`

// writeRedirect writes a page that leads to an address, and returns the page's own.
func writeRedirect(folder, address string) (string, error) {
	file, err := os.CreateTemp(folder, "open-*.html") // Only its owner can read it.
	if err != nil {
		return "", err
	}
	_, writeErr := fmt.Fprintf(file, redirectPage, html.EscapeString(address))
	path, pathErr := filepath.Abs(file.Name())
	page := url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(path), "/")}
	return page.String(), errors.Join(writeErr, pathErr, file.Close())
}
