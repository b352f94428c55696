package main

import (
	"context"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"net/url"
	"time"

	"github.com/qpacklab/qpacklab/internal/analyze/report"
	"github.com/qpacklab/qpacklab/internal/live"
	"github.com/qpacklab/qpacklab/internal/live/browser"
	"github.com/qpacklab/qpacklab/internal/live/fetch"
	"github.com/qpacklab/qpacklab/internal/read/connections"
	"github.com/qpacklab/qpacklab/internal/read/transcript"
	"github.com/qpacklab/qpacklab/internal/textfile"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

type fetchCommand struct {
	URLs        []string `arg:"" name:"url" help:"What to request, in order."`
	Header      []string `short:"H" sep:"none" placeholder:"'NAME: VALUE'" help:"Send this field with each request. May be repeated."`
	Repeat      int      `default:"1" placeholder:"N" help:"Request the URLs this many times, to see the table in use."`
	MaxCapacity uint64   `default:"4096" placeholder:"N" help:"Our SETTINGS_QPACK_MAX_TABLE_CAPACITY (default: ${default})."`
	MaxBlocked  uint64   `default:"100" placeholder:"N" help:"Our SETTINGS_QPACK_BLOCKED_STREAMS (default: ${default})."`
	Timeout     duration `default:"10s" placeholder:"TIME" help:"For connecting, and for each request (default: ${default})."`
	Resolve     []string `sep:"none" placeholder:"HOST:PORT:ADDRESS" help:"Connect to this IP address for that host and port. May be repeated."`
	Insecure    bool     `short:"k" help:"Do not check the server's certificate."`
	Cacert      string   `placeholder:"FILE" help:"Trust the certificates in this PEM file, instead of the system's."`
	Sender      *string  `enum:"client,server" placeholder:"SIDE" help:"Print only what the client or the server sent."`
	Format      string   `enum:"text,summary,json,qif" default:"text" help:"text, summary (one line a request), json or qif."`
	Open        bool     `help:"Show the result in the page, until Ctrl-C."`
}

// A duration is a flag's length of time.
type duration time.Duration

func (d *duration) UnmarshalText(text []byte) error {
	parsed, err := time.ParseDuration(string(text))
	if err != nil {
		return fmt.Errorf("%.40q is not a time with a unit, such as 5s or 500ms", text)
	}
	*d = duration(parsed)
	return nil
}

const maxCertificates = 16 << 20

func (fetchCommand) Help() string {
	return `Examples:

	qpacklab fetch https://example.com/ --repeat 3 --format summary
	qpacklab fetch https://localhost:4433/ --insecure -H 'accept-language: en' --open
	qpacklab fetch https://example.com/ --resolve example.com:443:127.0.0.1

The exit status is 0 if all decoded, 1 if the bytes break QPACK, 2 if a connection or a request fails, and 3 if a response stays blocked.`
}

func (c *fetchCommand) Run(ctx context.Context, term *terminal) error {
	ctx, stop := untilInterrupted(ctx)
	defer stop()
	options, err := c.options(term)
	if err != nil {
		return err
	}
	urls := make([]*url.URL, len(c.URLs))
	for i, text := range c.URLs {
		if urls[i], err = fetch.ParseURL(text); err != nil {
			return err
		}
	}
	recording, failure := fetch.Fetch(ctx, urls, options)
	if len(recording.Connections) == 0 {
		return failure
	}
	outcome := c.print(term, recording, failure)
	if c.Open {
		if err := showRecording(ctx, term, recording); err != nil {
			return err
		}
	}
	return outcome
}

func (c *fetchCommand) options(term *terminal) (fetch.Options, error) {
	options := fetch.Options{
		UserAgent: "qpacklab/" + version(), Repeat: c.Repeat, Timeout: time.Duration(c.Timeout),
		Settings: qpack.Settings{MaxCapacity: c.MaxCapacity, MaxBlocked: c.MaxBlocked}, TLS: &tls.Config{InsecureSkipVerify: c.Insecure},
	}
	if c.Repeat < 1 || c.Timeout <= 0 {
		return options, errors.New("--repeat and --timeout must be above 0")
	}
	for _, text := range c.Header {
		field, err := fetch.ParseField(text)
		if err != nil {
			return options, err
		}
		options.Fields = append(options.Fields, field)
	}
	for _, text := range c.Resolve {
		resolution, err := fetch.ParseResolution(text)
		if err != nil {
			return options, fmt.Errorf("--resolve: %w", err)
		}
		options.Resolutions = append(options.Resolutions, resolution)
	}
	if c.Cacert != "" {
		certificates, err := term.readFile(c.Cacert, maxCertificates)
		if err != nil {
			return options, fmt.Errorf("--cacert: %w", err)
		}
		if options.TLS.RootCAs = x509.NewCertPool(); !options.TLS.RootCAs.AppendCertsFromPEM([]byte(textfile.Decode(certificates))) {
			return options, fmt.Errorf("--cacert: %s holds no PEM certificate", c.Cacert)
		}
	}
	return options, qpack.RFC9204.Check(options.Settings)
}

// print prints the recording as decode prints a capture, and returns the exit status.
func (c *fetchCommand) print(term *terminal, recording *connections.Recording, failure error) error {
	reports, err := captureFlags{Sender: c.Sender}.reports(recording, transcript.Stated{})
	if err != nil {
		return errors.Join(failure, err)
	}
	if failure != nil {
		term.complain(failure.Error())
	}
	if failure == nil || report.Worst(reports).Trace.Status != trace.OK {
		return term.reportCapture(c.Format, reports)
	}
	// QPACK does not explain the failure. People see what came before it; a program gets no partial answer.
	if c.Format == "text" || c.Format == "summary" {
		_ = term.reportCapture(c.Format, reports) // The exit status is the failure's.
	}
	return exitStatus(exitUsage)
}

// showRecording serves the page with a recording in it, until ctx ends.
func showRecording(ctx context.Context, term *terminal, recording *connections.Recording) error {
	site, err := openSite(ctx, term, "127.0.0.1:0")
	if err != nil {
		return err
	}
	defer site.listener.Close()
	feed := live.NewFeed(live.Finished(recording))
	site.handler = feed.Beside(site.handler)
	term.complain(site.announcement(feed.Fragment()))
	page, remove, err := browser.Conceal(site.url() + feed.Fragment())
	if err == nil {
		defer remove()
		err = browser.Open(page)
	}
	if err != nil {
		term.complain("open that address yourself: " + err.Error())
	}
	return site.serve(ctx)
}
