//go:build unix

package main

import (
	"bufio"
	"bytes"
	"context"
	"crypto/tls"
	"io"
	"net"
	"net/http"
	"net/netip"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/quic-go/quic-go"

	"github.com/qpacklab/qpacklab/internal/read/feed"
	"github.com/qpacklab/qpacklab/internal/testkit/fixture"
)

// A running command goes on until it is interrupted.
type running struct {
	t         *testing.T
	printed   *bufio.Scanner
	interrupt func() (exit int)
}

func start(t *testing.T, args ...string) running {
	t.Helper()
	printed, out, err := os.Pipe()
	if err != nil {
		t.Fatal(err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	exit := make(chan int, 1)
	go func() {
		exit <- run(ctx, args, &terminal{stdout: out, stderr: out})
		_ = out.Close()
	}()
	interrupt := sync.OnceValue(func() int {
		cancel()
		defer printed.Close()
		return <-exit
	})
	t.Cleanup(func() { interrupt() })
	return running{t, bufio.NewScanner(printed), interrupt}
}

// prints reads up to a line that matches, and returns the groups of the match.
func (r running) prints(pattern string) []string {
	r.t.Helper()
	var skipped []string
	for r.printed.Scan() {
		if match := regexp.MustCompile(pattern).FindStringSubmatch(r.printed.Text()); match != nil {
			return match[1:]
		}
		skipped = append(skipped, r.printed.Text())
	}
	r.t.Fatalf("no line matches %s: %q", pattern, skipped)
	return nil
}

const printedPage = `QPACK Lab is at (http://127\.0\.0\.1:\d+)/#/inspect/live/(\w+)`

// readFeed asks for the state, as the page does.
func readFeed(t *testing.T, origin, token string) *feed.State {
	t.Helper()
	request, _ := http.NewRequestWithContext(t.Context(), http.MethodPost, origin+"/"+feed.Path, bytes.NewReader((&feed.State{}).Next(token).Marshal()))
	request.Header.Set("Origin", origin)
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		t.Fatal(err)
	}
	defer response.Body.Close()
	answer, _ := io.ReadAll(response.Body)
	state, err := (&feed.State{}).Updated(answer)
	if err != nil {
		t.Fatalf("%v: %s", err, answer)
	}
	return state
}

var onFreePorts = []string{"live", "--listen=127.0.0.1:0", "--addr=127.0.0.1:0"}

func TestLiveServesTheShopAndTheFeed(t *testing.T) {
	t.Setenv("DISPLAY", "")
	t.Setenv("WAYLAND_DISPLAY", "")
	command := start(t, append(onFreePorts, "--no-browser")...)
	page, shop := command.prints(printedPage), command.prints(`The shop is at https://(\S+)/`)[0]
	certificate := command.prints(`curl --http3-only --cacert "(.*)" https://` + shop)[0]
	wantAmong(t, qpacklab(t, "", "fetch", shop, "--cacert", certificate, "--format=json", patient).json(t).sent("server"), "0 :status: 200")
	command.prints(`Connection 1: The client closed the connection with H3_NO_ERROR`)
	if state := readFeed(t, page[0], page[1]); len(state.Statuses) != 1 || state.Statuses[0].Requests != 1 {
		t.Errorf("the feed has %+v", state.Statuses)
	}
	if r := qpacklab(t, "", "live", "--no-browser", "--addr=127.0.0.1:0", "--listen", shop); r.exit != 2 || !strings.Contains(r.stderr, "another port with --listen") {
		t.Errorf("a port in use: %+v", r)
	}

	if runtime.GOOS == "linux" { // Elsewhere this would open the user's browser.
		opened := start(t, "fetch", shop, "--insecure", "--open", "--format=qif", patient)
		page = opened.prints(printedPage)
		if state := readFeed(t, page[0], page[1]); state.Shop != "" || len(state.Recording.Connections) != 1 || opened.interrupt() != 0 {
			t.Errorf("fetch --open has %+v", state)
		}
	}
	if exit := command.interrupt(); exit != 0 {
		t.Errorf("exit %d", exit)
	}
	if _, err := os.Stat(filepath.Dir(certificate)); err == nil {
		t.Error("the certificate's folder is still there")
	}
}

func TestLiveSaysWhyAClientGotNoConnection(t *testing.T) {
	command := start(t, append(onFreePorts, "--no-browser")...)
	shop, certificate := command.prints(`The shop is at https://(\S+)/`)[0], command.prints(`Its certificate is in (.*) until`)[0]
	qpacklab(t, "", "fetch", shop, patient)
	command.prints(`No connection with 127.0.0.1:\d+: The client closed .* bad certificate.* Have it trust ` + regexp.QuoteMeta(certificate))

	dial := func(protocol string, config *quic.Config) {
		_, _ = quic.DialAddr(t.Context(), shop, &tls.Config{InsecureSkipVerify: true, NextProtos: []string{protocol}}, config) // The server ends it.
	}
	dial("h3-29", nil)
	command.prints(`No connection with .* The client must offer "h3" in ALPN\.$`)
	dial("h3", &quic.Config{MaxIncomingUniStreams: 2})
	command.prints(`No connection with .*HTTP/3 needs three unidirectional streams`)

	const draft29 = "\xc0\xff\x00\x00\x1d\x08someconn\x00"
	address := net.UDPAddrFromAddrPort(netip.MustParseAddrPort(shop))
	if _, err := udpSocket(t).WriteTo(append([]byte(draft29), make([]byte, 1200)...), address); err != nil {
		t.Fatal(err)
	}
	command.prints(`A client tried a version of QUIC other than 1 and 2`)
}

func TestThePrintedGtlsclientCommandGivesTheReportAsText(t *testing.T) {
	if _, err := exec.LookPath("gtlsclient"); err != nil {
		fixture.Missing(t, "gtlsclient, from ngtcp2-client")
	}
	line := start(t, append(onFreePorts, "--no-browser")...).prints(`^  (gtlsclient .*)`)[0]
	report, err := exec.CommandContext(t.Context(), "sh", "-c", line).CombinedOutput()
	if text := string(report); err != nil || !strings.HasPrefix(text, "Post-base references: Acknowledged.\n") || strings.Count(text, "\n") > 50 {
		t.Errorf("%v\n%s", err, text)
	}
}

// The browser here is a script. Package live starts the real ones.
func TestInterruptingLiveEndsTheBrowserAndRemovesItsProfile(t *testing.T) {
	folder := t.TempDir()
	report, program := filepath.Join(folder, "report"), filepath.Join(folder, "chromium")
	script := "#!/bin/sh\nprintf '%s\\n' $$ \"$@\" >" + report + ".part\nmv " + report + ".part " + report + "\nexec sleep 600\n"
	if err := os.WriteFile(program, []byte(script), 0o700); err != nil {
		t.Fatal(err)
	}
	t.Setenv("DISPLAY", "unused")
	command := start(t, append(onFreePorts, "--browser", program)...)
	page, shop := command.prints(printedPage), command.prints(`The shop is at https://(\S+)/`)[0]
	reported := awaitFile(report)
	arguments := strings.Split(string(reported), "\n")
	wantAmong(t, arguments, "--origin-to-force-quic-on="+shop, "--disable-background-networking", "https://"+shop+"/")
	handover, err := os.ReadFile(strings.TrimPrefix(arguments[slices.Index(arguments, "https://"+shop+"/")-1], "file://"))
	if strings.Contains(string(reported), page[1]) || !strings.Contains(string(handover), page[0]+"/#/inspect/live/"+page[1]) {
		t.Errorf("want the token in a file, and not among %q: %v", arguments, err)
	}
	process, err := strconv.Atoi(arguments[0])
	if err != nil {
		t.Fatal(err)
	}
	profile := regexp.MustCompile(`--user-data-dir=(.*)`).FindStringSubmatch(string(reported))[1]
	exists := func() (bool, bool) {
		_, err := os.Stat(profile)
		return syscall.Kill(process, 0) == nil, err == nil
	}
	if browser, profile := exists(); !browser || !profile {
		t.Fatalf("at first, the browser runs: %t; its profile exists: %t", browser, profile)
	}
	command.interrupt()
	if browser, profile := exists(); browser || profile {
		t.Errorf("at last, the browser runs: %t; its profile exists: %t", browser, profile)
	}
}

func TestFetchOpenKeepsTheTokenOffTheCommandLine(t *testing.T) {
	folder := t.TempDir()
	report := filepath.Join(folder, "report")
	for _, opener := range []string{"xdg-open", "open"} {
		script := "#!/bin/sh\nprintf %s \"$*\" >" + report + ".part\nmv " + report + ".part " + report + "\n"
		if err := os.WriteFile(filepath.Join(folder, opener), []byte(script), 0o700); err != nil {
			t.Fatal(err)
		}
	}
	t.Setenv("PATH", folder+":"+os.Getenv("PATH"))
	t.Setenv("DISPLAY", "unused")
	server := quicGoServer(t, newCredentials(t), func(http.ResponseWriter, *http.Request) {})
	command := start(t, "fetch", server, "--insecure", "--open", "--format=qif", patient)
	token := command.prints(printedPage)[1]
	arguments := string(awaitFile(report))
	path := strings.TrimPrefix(arguments, "file://")
	if page, err := os.ReadFile(path); strings.Contains(arguments, token) || !strings.Contains(string(page), token) {
		t.Errorf("want the token in a file, and not in %q: %v", arguments, err)
	}
	command.interrupt()
	if _, err := os.Stat(path); err == nil {
		t.Error("the file is still there")
	}
}

// awaitFile returns what a script writes to a file, or nil after a minute.
func awaitFile(path string) (content []byte) {
	for began := time.Now(); content == nil && time.Since(began) < time.Minute; time.Sleep(10 * time.Millisecond) {
		content, _ = os.ReadFile(path)
	}
	return content
}

func TestQUICStaysOutOfThePageAndTheLibrary(t *testing.T) {
	linksQUIC := func(environment []string, packages string) bool {
		imported := shell{t, fixture.Path(t, "."), environment}.run("go", "list", "-deps", packages)
		return strings.Contains(imported, "github.com/quic-go/") || strings.Contains(imported, module+"/internal/live")
	}
	if page, library := linksQUIC([]string{"GOOS=js", "GOARCH=wasm"}, "./wasm/..."), linksQUIC(nil, "./qpack/..."); page || library {
		t.Errorf("quic-go or internal/live is compiled for the page: %t; for the library: %t", page, library)
	}
	if !linksQUIC(nil, "./cmd/qpacklab") {
		t.Error("the search does not find them even in the command")
	}
}
