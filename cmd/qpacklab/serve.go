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
	site, err := openSite(ctx, term, c.Addr)
	if err != nil {
		return err
	}
	defer site.listener.Close()
	if _, err := fmt.Fprintln(term.stdout, site.announcement("")); err != nil {
		return err
	}
	return site.serve(ctx)
}

// listenError explains why the address that a flag gave cannot be used.
func listenError(err error, flag, address string) error {
	if errors.Is(err, syscall.EADDRINUSE) || errors.Is(err, windowsAddressInUse) {
		return fmt.Errorf("%s is already in use: stop the program that has it, or choose another port with %s", address, flag)
	}
	return fmt.Errorf("%w (%s takes HOST:PORT, such as 127.0.0.1:8080)", err, flag)
}

// A servedSite is the app with a port of its own.
type servedSite struct {
	listener net.Listener
	handler  http.Handler
}

func openSite(ctx context.Context, term *terminal, address string) (*servedSite, error) {
	listener, err := net.Listen("tcp", address)
	if err != nil {
		return nil, listenError(err, "--addr", address)
	}
	site, err := web.New(ctx, term.complain)
	if err != nil {
		_ = listener.Close()
		return nil, err
	}
	return &servedSite{listener, site.Handler()}, nil
}

func (s *servedSite) url() string {
	return "http://" + reachable(s.listener.Addr().(*net.TCPAddr)) + "/"
}

func (s *servedSite) announcement(fragment string) string {
	return "QPACK Lab is at " + s.url() + fragment + " (Ctrl-C stops it)"
}

// serve serves until ctx ends.
func (s *servedSite) serve(ctx context.Context) error {
	server := &http.Server{
		Handler: s.handler, BaseContext: func(net.Listener) context.Context { return ctx },
		ReadHeaderTimeout: 10 * time.Second, ReadTimeout: 30 * time.Second, WriteTimeout: 5 * time.Minute, IdleTimeout: 2 * time.Minute,
	}
	failed := make(chan error, 1)
	go func() { failed <- server.Serve(s.listener) }()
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
