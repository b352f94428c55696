package main

import (
	"context"
	"fmt"
	"io"
	"strings"

	"github.com/qpacklab/qpacklab/app"
	"github.com/qpacklab/qpacklab/internal/check"
	"github.com/qpacklab/qpacklab/internal/live/browser"
)

// showFailures prints a link for each failure, opens the first, and serves the app until ctx ends.
func showFailures(ctx context.Context, term *terminal, out io.Writer, address string, result *check.Result) error {
	site, err := openSite(ctx, term, address)
	if err != nil {
		return err
	}
	defer site.listener.Close()
	var links []string
	var text strings.Builder
	for _, f := range result.Broken() {
		link := site.url() + app.FailureFragment(f.Transcript(), f.Step, result.Headline(f), f.Expected, f.Got)
		links = append(links, link)
		fmt.Fprintf(&text, "\n%s:\n%s\n", f.Case, link)
	}
	if _, err := fmt.Fprintf(out, "%s\n%s\n", &text, site.announcement("")); err != nil {
		return err
	}
	if err := browser.Open(links[0]); err != nil {
		term.complain("no browser was opened (" + err.Error() + "): open a link yourself")
	}
	return site.serve(ctx)
}
