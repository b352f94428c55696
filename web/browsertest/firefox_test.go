//go:build !js

package browsertest

import (
	"context"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/qpacklab/qpacklab/internal/testkit/fixture"
)

// firefoxSettings send all but loopback to the test's own server, so that the
// browser's background traffic goes nowhere.
const firefoxSettings = `user_pref("network.proxy.type", 1);
user_pref("network.proxy.http", "127.0.0.1"); user_pref("network.proxy.http_port", %[1]d);
user_pref("network.proxy.ssl", "127.0.0.1"); user_pref("network.proxy.ssl_port", %[1]d);
user_pref("network.proxy.allow_bypass", false); user_pref("network.proxy.failover_direct", false);
user_pref("network.dns.disabled", true); user_pref("network.trr.mode", 5);
user_pref("network.connectivity-service.enabled", false); user_pref("network.captive-portal-service.enabled", false);
user_pref("datareporting.policy.dataSubmissionEnabled", false); user_pref("browser.aboutwelcome.enabled", false);
`

func TestFirefox(t *testing.T) {
	firefox, err := exec.LookPath("firefox-esr")
	if err != nil {
		if firefox, err = exec.LookPath("firefox"); err != nil {
			fixture.Missing(t, "firefox-esr or firefox on PATH")
		}
	}
	server, verdict := newSmokeServer(t)

	// The browser's children may still be writing as it ends, which t.TempDir takes for a failure.
	profile, err := os.MkdirTemp("", "firefox") //nolint:usetesting
	if err != nil {
		t.Fatal(err)
	}
	defer os.RemoveAll(profile)
	if err := os.WriteFile(filepath.Join(profile, "user.js"), fmt.Appendf(nil, firefoxSettings, server.Listener.Addr().(*net.TCPAddr).Port), 0o600); err != nil {
		t.Fatal(err)
	}
	ctx, cancel := context.WithTimeout(t.Context(), 4*patience)
	defer cancel()
	browser := exec.CommandContext(ctx, firefox, "--headless", "--no-remote", "--profile", profile, server.URL+"/smoke")
	var log strings.Builder
	browser.Env, browser.Stderr, browser.WaitDelay = append(os.Environ(), "HOME="+profile), &log, time.Second
	ended := make(chan error, 1)
	go func() { ended <- browser.Run() }()
	select {
	case got := <-verdict:
		cancel()
		_ = <-ended //nolint:staticcheck // It was killed, which is no failure.
		checkVerdict(t, got)
	case err := <-ended:
		t.Fatalf("Firefox ended without a verdict: %v\n%s", err, log.String())
	}
}
