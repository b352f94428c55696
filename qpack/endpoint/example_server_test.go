//go:build !js

package endpoint_test

import (
	"crypto/tls"
	"io"
	"log"
	"net"
	"net/http"

	"github.com/quic-go/quic-go/http3"

	"github.com/qpacklab/qpacklab/internal/testkit/peer/scripted"
)

// startServer starts quic-go's own HTTP/3 server for ExampleOpen.
func startServer() (address string, trust *tls.Config, stop func()) {
	socket, err := net.ListenUDP("udp", &net.UDPAddr{IP: net.IPv4(127, 0, 0, 1)})
	if err != nil {
		log.Panic(err)
	}
	server := &http3.Server{TLSConfig: scripted.TLS(), Handler: http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		w.Header()["Date"], w.Header()["Content-Type"] = nil, nil
		_, _ = io.WriteString(w, "Hello\n")
	})}
	go func() { _ = server.Serve(socket) }()
	return socket.LocalAddr().String(), scripted.TLS(), func() { _, _ = server.Close(), socket.Close() }
}
