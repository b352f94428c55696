package main

import (
	"bufio"
	"context"
	"io"
	"net/http"
	"strings"
	"testing"
)

func TestCheckOpenServesALinkToEachFailure(t *testing.T) {
	t.Setenv("DISPLAY", "") // so that no browser starts
	t.Setenv("WAYLAND_DISPLAY", "")
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	output, stdout := io.Pipe()
	exit := make(chan int, 1)
	go func() {
		defer stdout.Close()
		args := append([]string{"check", "decoder", "--case", "indexed-static", "--open", "--"}, shellDecoder(emptySection)...)
		exit <- run(ctx, args, &terminal{stdout: stdout, stderr: io.Discard})
	}()
	var link string
	for lines := bufio.NewScanner(output); lines.Scan() && !strings.Contains(lines.Text(), "Ctrl-C"); {
		if strings.HasPrefix(lines.Text(), "http://127.0.0.1:") {
			link = lines.Text()
		}
	}
	site, fragment, _ := strings.Cut(link, "#")
	if !strings.HasPrefix(fragment, "/inspect?") || !strings.Contains(fragment, "%3Amethod%3A%20GET") {
		t.Fatalf("the link is %q", link)
	}
	response, err := http.Get(site)
	if err != nil {
		t.Fatal(err)
	}
	_ = response.Body.Close()
	cancel()
	if got := <-exit; response.StatusCode != http.StatusOK || got != exitInvalid {
		t.Errorf("status %d, exit %d", response.StatusCode, got)
	}
}
