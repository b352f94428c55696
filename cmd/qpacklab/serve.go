package main

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/http"
	"syscall"
	"time"

	"github.com/qpacklab/qpacklab/web"
)

type serveCommand struct {
	Addr string `default:"127.0.0.1:8080" placeholder:"HOST:PORT" help:"Where to listen (default: ${default}). Port 0 takes a free one."`
}

// windowsAddressInUse is WSAEADDRINUSE, which package syscall does not map.
const windowsAddressInUse = syscall.Errno(10048)

func (serveCommand) Help() string {
	return `Examples:

	qpacklab serve
	qpacklab serve --addr 127.0.0.1:9000
	qpacklab serve --addr :8080    # to the whole network, as for a class`
}

// reachable is an address that a browser on this machine can open.
func reachable(address *net.TCPAddr) string {
	if address.IP.IsUnspecified() {
		return fmt.Sprintf("localhost:%d", address.Port)
	}
	return address.String()
}

func (c *serveCommand) Run(ctx context.Context, term *terminal) error {
	ctx, stop := untilInterrupted(ctx)
	defer stop()
	listener, err := net.Listen("tcp", c.Addr)
	if errors.Is(err, syscall.EADDRINUSE) || errors.Is(err, windowsAddressInUse) {
		return fmt.Errorf("%s is already in use: stop the program that has it, or choose another port with --addr", c.Addr)
	} else if err != nil {
		return fmt.Errorf("%w (--addr takes HOST:PORT, such as 127.0.0.1:8080)", err)
	}
	defer listener.Close()
	site, err := web.New(ctx, term.complain)
	if err != nil {
		return err
	}
	server := &http.Server{
		Handler:           site.Handler(),
		ReadHeaderTimeout: 10 * time.Second, ReadTimeout: 30 * time.Second, WriteTimeout: 5 * time.Minute, IdleTimeout: 2 * time.Minute,
	}
	if _, err := fmt.Fprintf(term.stdout, "QPACK Lab is at http://%s/ (Ctrl-C stops it)\n", reachable(listener.Addr().(*net.TCPAddr))); err != nil {
		return err
	}
	failed := make(chan error, 1)
	go func() { failed <- server.Serve(listener) }()
	select {
	case err := <-failed:
		return err
	case <-ctx.Done():
	}
	grace, cancel := context.WithTimeout(context.WithoutCancel(ctx), 2*time.Second)
	defer cancel()
	if server.Shutdown(grace) != nil {
		return server.Close()
	}
	return nil
}
