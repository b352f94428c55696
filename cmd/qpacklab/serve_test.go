package main

import (
	"bufio"
	"context"
	"io"
	"net"
	"net/http"
	"strings"
	"testing"
)

func TestServeAnswersAndStopsCleanly(t *testing.T) {
	ctx, interrupt := context.WithCancel(t.Context())
	defer interrupt()
	printed, stdout := io.Pipe()
	var stderr strings.Builder
	exit := make(chan int)
	go func() {
		status := run(ctx, []string{"serve", "--addr", "127.0.0.1:0"}, &terminal{stdout: stdout, stderr: &stderr})
		_ = stdout.Close()
		exit <- status
	}()
	line, err := bufio.NewReader(printed).ReadString('\n')
	if err != nil {
		t.Fatalf("exit %d: %s", <-exit, stderr.String())
	}
	address := strings.Fields(strings.TrimPrefix(line, "QPACK Lab is at "))[0]
	answer, err := http.Get(address + "inspect")
	if err != nil {
		t.Fatal(err)
	}
	defer answer.Body.Close()
	if page, _ := io.ReadAll(answer.Body); !answer.Uncompressed || !strings.Contains(string(page), `aria-label="Bytes"`) {
		t.Errorf("compressed: %v; the page: %.200s", answer.Uncompressed, page)
	}
	interrupt()
	if status := <-exit; status != 0 {
		t.Errorf("exit %d: %s", status, stderr.String())
	}
}

func TestServeSaysWhenItsPortIsTaken(t *testing.T) {
	taken, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer taken.Close()
	if r := qpacklab(t, "", "serve", "--addr", taken.Addr().String()); r.exit != 2 || !strings.Contains(r.stderr, taken.Addr().String()+" is already in use") {
		t.Errorf("%+v", r)
	}
}
