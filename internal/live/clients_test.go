//go:build !js

package live_test

import (
	"context"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/qpacklab/qpacklab/internal/live/browser"
	"github.com/qpacklab/qpacklab/internal/live/check"
	"github.com/qpacklab/qpacklab/internal/live/http3"
	"github.com/qpacklab/qpacklab/internal/read/feed"
	"github.com/qpacklab/qpacklab/internal/testkit/fixture"
)

// shopFiles are what the shop's front page needs.
var shopFiles = []string{"/", "/static/shop.css", "/static/lemon.svg", "/static/cherries.svg", "/static/pear.svg", "/static/melon.svg", "/static/plum.svg"}

// A browserVisit is what the server recorded of a browser, on however many connections it used.
type browserVisit struct {
	answered, cookiesSet, cookiesSent []string
	checks                            []feed.Check
	dynamicResponses                  bool
}

func summarise(t *testing.T, state *feed.State) (v browserVisit) {
	for i, status := range state.Statuses {
		v.checks = append(v.checks, status.Checks...)
		asked, answered := decode(t, state, i, requests), decode(t, state, i, responses)
		v.dynamicResponses = v.dynamicResponses || shopUsedTable(answered)
		paths := map[uint64]string{}
		for _, section := range asked.Decoded {
			paths[uint64(section.Stream)] = http3.Value(section.Fields, ":path")
			v.cookiesSent = append(v.cookiesSent, http3.Value(section.Fields, "cookie"))
		}
		for _, section := range answered.Decoded {
			if acknowledged := !section.HoldsAt(len(answered.Steps)); acknowledged && http3.Value(section.Fields, ":status") == "200" {
				v.answered = append(v.answered, paths[uint64(section.Stream)])
			}
			if cookie, _, found := strings.Cut(http3.Value(section.Fields, "set-cookie"), ";"); found {
				v.cookiesSet = append(v.cookiesSet, cookie)
			}
		}
	}
	return v
}

func TestBrowsersLoadTheShopAndPassTheChecks(t *testing.T) {
	for _, name := range []string{"chromium", "firefox"} {
		t.Run(name, func(t *testing.T) {
			program, err := browser.Find(name)
			if err != nil {
				fixture.Missing(t, name+" on PATH")
			}
			// Chromium puts a socket in this folder, for which the path of t.TempDir is too long.
			temporary, err := os.MkdirTemp("", "live") //nolint:usetesting
			if err != nil {
				t.Fatal(err)
			}
			defer os.RemoveAll(temporary)
			t.Setenv("TMPDIR", temporary)
			t.Setenv("HOME", temporary)
			s := newServer(t, patience)
			// A headless browser opens one page, so each gets a browser of its own.
			visit := func(path string, done func(browserVisit) bool) browserVisit {
				ctx, interrupt := context.WithCancel(t.Context())
				ended := make(chan error, 1)
				go func() {
					ended <- program.Run(ctx, browser.Visit{Server: s.Address(), Certificate: s.Certificate.Leaf, Pages: []string{s.URL() + path},
						Headless: true, Flags: map[string][]string{"chromium": {"--disable-gpu"}}[name]})
				}()
				defer func() {
					interrupt()
					if err := <-ended; err != nil {
						t.Error(err)
					}
				}()
				return summarise(t, s.until("/"+path+" is done", func(state *feed.State) bool { return len(ended) > 0 || done(summarise(t, state)) }))
			}

			shop := visit("", func(v browserVisit) bool {
				return !slices.ContainsFunc(shopFiles, func(file string) bool { return !slices.Contains(v.answered, file) })
			})
			if !shop.dynamicResponses || len(shop.cookiesSet) == 0 || !slices.Contains(shop.cookiesSent, shop.cookiesSet[0]) {
				t.Errorf("want dynamic references in the responses, and the cookie back as it was set: %+v", shop)
			}
			// An address with a fragment reaches the browser in a file.
			checked := visit("check#fragment", func(v browserVisit) bool {
				return len(v.checks) >= len(check.All) && !slices.ContainsFunc(v.checks, func(c feed.Check) bool { return c.Detail == "" })
			})
			wantEveryCheck(t, checked.checks, "Acknowledged. The fields match.")
			for _, pattern := range []string{"qpacklab-*", "*/SingletonSocket"} {
				if left, _ := filepath.Glob(filepath.Join(temporary, pattern)); left != nil {
					t.Errorf("the browser left %q", left)
				}
			}
		})
	}
}

func TestNgtcp2LoadsTheShopAndPassesTheChecks(t *testing.T) {
	if _, err := exec.LookPath("gtlsclient"); err != nil {
		fixture.Missing(t, "gtlsclient, from ngtcp2-client")
	}
	s, folder := newServer(t, patience), t.TempDir()
	host, port, _ := net.SplitHostPort(s.Address())
	arguments := []string{"--exit-on-all-streams-close", "--no-quic-dump", "--no-http-dump", "--handshake-timeout=60s", "--download", folder, host, port}
	paths := append(slices.Clone(shopFiles), "/check")
	for _, path := range paths {
		arguments = append(arguments, "https://"+s.Address()+path)
	}
	ctx, cancel := context.WithTimeout(t.Context(), patience)
	defer cancel()
	log, err := exec.CommandContext(ctx, "gtlsclient", arguments...).CombinedOutput()
	if err != nil {
		t.Fatalf("%v\n%s", err, log)
	}
	state := s.until("the connection ends", func(state *feed.State) bool { return state.Statuses[0].Ended != "" })
	wantEveryCheck(t, state.Statuses[0].Checks, "Acknowledged.")

	var logged []string
	for _, match := range regexp.MustCompile(`(?m)^http: stream 0x(\w+) \[(.*)\](\(sensitive\))?$`).FindAllStringSubmatch(string(log), -1) {
		stream, _ := strconv.ParseUint(match[1], 16, 64)
		logged = append(logged, fmt.Sprintf("%d %s", stream, match[2]))
	}
	sent := decode(t, state, 0, responses)
	if difference := cmp.Diff(slices.Sorted(slices.Values(lines(sent))), slices.Sorted(slices.Values(logged))); difference != "" || !shopUsedTable(sent) {
		t.Errorf("dynamic references: %t; the client decoded other fields than were sent:\n%s", shopUsedTable(sent), difference)
	}
	received := lines(decode(t, state, 0, requests))
	for i, path := range paths {
		if !slices.Contains(received, fmt.Sprintf("%d :path: %s", 4*i, path)) {
			t.Errorf("no request for %s in %q", path, received)
		}
	}
	for file, want := range map[string]string{"index.html": "Fresh today", "check": "Count wrap-around: Acknowledged."} {
		if content, err := os.ReadFile(filepath.Join(folder, file)); !strings.Contains(string(content), want) {
			t.Errorf("%s: %v\n%s", file, err, content)
		}
	}
}
