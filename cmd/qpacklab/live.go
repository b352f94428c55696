package main

import (
	"context"
	"errors"
	"fmt"
	"net"
	"os"
	"os/signal"
	"path/filepath"
	"strings"
	"sync"
	"time"

	"github.com/qpacklab/qpacklab/internal/live"
	"github.com/qpacklab/qpacklab/internal/live/browser"
)

type liveCommand struct {
	Listen      string `default:"127.0.0.1:4433" placeholder:"HOST:PORT" help:"Where to take HTTP/3 (default: ${default})."`
	Addr        string `default:"127.0.0.1:8080" placeholder:"HOST:PORT" help:"Where to serve the page (default: ${default})."`
	MaxCapacity uint64 `default:"4096" placeholder:"N" help:"The capacity of both tables, until the page chooses another (default: ${default})."`
	Browser     string `xor:"browser" placeholder:"NAME" help:"chromium, chrome, edge, firefox, or a path. By default, the first that is found."`
	NoBrowser   bool   `xor:"browser" help:"Start no browser, and print commands for other clients."`
}

// clientPatience is how long a client of the live command may stall.
const clientPatience = 15 * time.Second

func (liveCommand) Help() string {
	return `Examples:

	qpacklab live
	qpacklab live --browser firefox
	qpacklab live --no-browser    # then point any HTTP/3 client at / or /check

The browser gets a temporary profile that trusts the server's throw-away certificate. Ctrl-C ends the browser and removes the profile.`
}

func (c *liveCommand) Run(ctx context.Context, term *terminal) error {
	ctx, stopInterrupts := untilInterrupted(ctx)
	defer stopInterrupts()
	// The browser is not in the terminal's process group, so it has to be ended when the terminal closes too.
	ctx, stop := signal.NotifyContext(ctx, hangUp)
	var running sync.WaitGroup
	defer running.Wait()
	defer stop()

	if c.MaxCapacity > live.MaxCapacity {
		return fmt.Errorf("--max-capacity is at most %d", live.MaxCapacity)
	}
	program, noBrowser := c.findBrowser()
	if noBrowser != nil && c.Browser != "" {
		return noBrowser
	}
	var printing sync.Mutex
	say := func(text string) {
		printing.Lock()
		defer printing.Unlock()
		_, _ = fmt.Fprintln(term.stdout, text) // The servers are of use without a terminal.
	}
	site, err := openSite(ctx, term, c.Addr)
	if err != nil {
		return err
	}
	defer site.listener.Close()
	folder, err := os.MkdirTemp("", "qpacklab-live-")
	if err != nil {
		return fmt.Errorf("no folder for the certificate: %w", err)
	}
	defer os.RemoveAll(folder)
	certificate := filepath.Join(folder, "certificate.pem")
	config := live.Config{Address: c.Listen, Capacity: c.MaxCapacity, Patience: clientPatience, CertificateFile: certificate, Log: say}
	if !c.NoBrowser {
		config.Browser = string(program.Kind)
	}
	server, err := live.Listen(config)
	if err != nil {
		return listenError(err, "--listen", c.Listen)
	}
	feed := live.NewFeed(server)
	site.handler = feed.Beside(site.handler)
	say(site.announcement(feed.Fragment()))
	say(fmt.Sprintf("The shop is at %s (HTTP/3 only), and the checks are at %[1]scheck", server.URL()))
	say("Its certificate is in " + certificate + " until this command ends.")
	running.Go(func() { server.Serve(ctx) })

	visit := browser.Visit{Server: server.Address(), Certificate: server.Certificate.Leaf, Pages: []string{site.url() + feed.Fragment(), server.URL()}}
	switch {
	case c.NoBrowser:
		say(clientCommands(visit, certificate))
	case noBrowser != nil:
		say("No browser was started: " + noBrowser.Error() + ".\n" + clientCommands(visit, certificate))
	default:
		say(fmt.Sprintf("Starting %s with a temporary profile.", program.Kind))
		running.Go(func() {
			if err := program.Run(ctx, visit); err != nil {
				say(fmt.Sprintf("%q\n%s", err, clientCommands(visit, certificate)))
			} else if ctx.Err() == nil {
				say("The browser was closed, and its profile removed. Ctrl-C stops the servers.")
			}
		})
	}
	return site.serve(ctx)
}

func (c *liveCommand) findBrowser() (browser.Program, error) {
	if !browser.HasDisplay() {
		return browser.Program{}, errors.New("there is no display for a browser")
	}
	return browser.Find(c.Browser)
}

// clientCommands has gtlsclient save the report beside the certificate, since it prints content only as a hex dump.
func clientCommands(visit browser.Visit, certificate string) string {
	host, port, _ := net.SplitHostPort(visit.Server) // The server made the address.
	return fmt.Sprintf(`Point any HTTP/3 client at the shop, such as one of these:
  curl --http3-only --cacert "%[5]s" %[1]s
  gtlsclient -q --exit-on-all-streams-close --download "%[6]s" %[2]s %[3]s %[1]scheck && cat "%[6]s/check"
  qpacklab fetch --cacert "%[5]s" %[1]s
  chromium --user-data-dir="$(mktemp -d)" %[4]s %[1]s`,
		"https://"+visit.Server+"/", host, port, strings.Join(visit.ChromiumFlags(), " "), certificate, filepath.Dir(certificate))
}
