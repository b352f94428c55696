//go:build !js

package browsertest

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"net"
	"net/http"
	"os"
	"os/exec"
	"strings"
	"testing"
	"time"

	"github.com/qpacklab/qpacklab/internal/testkit/fixture"
)

func TestWebKit(t *testing.T) {
	for _, program := range []string{"WebKitWebDriver", "Xvfb"} {
		if _, err := exec.LookPath(program); err != nil {
			fixture.Missing(t, "WebKitWebDriver and Xvfb on PATH, from Debian's webkit2gtk-driver and xvfb")
		}
	}
	server, verdict := newSmokeServer(t)
	driver := startWebKitDriver(t, startDisplay(t))

	var session struct{ Value struct{ SessionID string } }
	if err := json.Unmarshal(callWebDriver(t, http.MethodPost, driver+"/session", `{"capabilities": {}}`), &session); err != nil {
		t.Fatal(err)
	}
	sessionURL := driver + "/session/" + session.Value.SessionID
	defer callWebDriver(t, http.MethodDelete, sessionURL, "") // This closes the browser.
	callWebDriver(t, http.MethodPost, sessionURL+"/url", fmt.Sprintf(`{"url": %q}`, server.URL+"/smoke"))
	select {
	case got := <-verdict:
		checkVerdict(t, got)
	case <-time.After(2 * patience):
		t.Error("WebKit gave no verdict")
	}
}

// startDisplay runs an X server until the test ends, because WebKitGTK has no headless mode. It returns $DISPLAY.
func startDisplay(t *testing.T) string {
	t.Helper()
	// With -displayfd, Xvfb picks a free display and prints its number once it is ready.
	xvfb := exec.CommandContext(t.Context(), "Xvfb", "-displayfd", "1", "-screen", "0", "1400x900x24", "-nolisten", "tcp")
	output, err := xvfb.StdoutPipe()
	if err != nil {
		t.Fatal(err)
	}
	startProcess(t, xvfb)
	var number int
	if _, err := fmt.Fscan(output, &number); err != nil {
		t.Fatalf("Xvfb named no display: %v", err)
	}
	return fmt.Sprintf(":%d", number)
}

// startWebKitDriver runs the WebDriver server until the test ends, and returns its address.
func startWebKitDriver(t *testing.T, display string) string {
	t.Helper()
	// The driver cannot report a port of its own choice, so it is given one that was free a moment ago.
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	address := listener.Addr().(*net.TCPAddr)
	_ = listener.Close()

	// The browser's children may still be writing as it ends, which t.TempDir takes for a failure.
	home, err := os.MkdirTemp("", "webkit") //nolint:usetesting
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = os.RemoveAll(home) })
	driver := exec.CommandContext(t.Context(), "WebKitWebDriver", "--host=127.0.0.1", fmt.Sprintf("--port=%d", address.Port))
	driver.Env = []string{"PATH=" + os.Getenv("PATH"), "HOME=" + home, "DISPLAY=" + display}
	startProcess(t, driver)
	for deadline := time.Now().Add(patience); ; time.Sleep(20 * time.Millisecond) {
		connection, err := net.Dial("tcp", address.String())
		if err == nil {
			_ = connection.Close()
			return "http://" + address.String()
		}
		if time.Now().After(deadline) {
			t.Fatalf("WebKitWebDriver does not listen: %v", err)
		}
	}
}

// startProcess starts a command that has the test's context. If the test fails, the command's errors are logged.
func startProcess(t *testing.T, process *exec.Cmd) {
	t.Helper()
	var log bytes.Buffer
	process.Stderr, process.WaitDelay = &log, time.Second
	process.Cancel = func() error { return process.Process.Signal(os.Interrupt) }
	if err := process.Start(); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		_ = process.Wait() // It was interrupted, which is no failure.
		if t.Failed() {
			t.Logf("%s: %s", process.Path, &log)
		}
	})
}

// callWebDriver sends a WebDriver command, and returns the JSON of the answer.
func callWebDriver(t *testing.T, method, url, body string) []byte {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), patience)
	defer cancel()
	request, err := http.NewRequestWithContext(ctx, method, url, strings.NewReader(body))
	if err != nil {
		t.Fatal(err)
	}
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		t.Fatal(err)
	}
	defer response.Body.Close()
	answer, err := io.ReadAll(response.Body)
	if err != nil || response.StatusCode != http.StatusOK {
		t.Fatalf("%s %s: %s %s, %v", method, url, response.Status, answer, err)
	}
	return answer
}
