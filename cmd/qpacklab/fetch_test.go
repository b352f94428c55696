//go:build !js

package main

import (
	"context"
	"crypto/tls"
	"crypto/x509"
	"encoding/pem"
	"fmt"
	"net"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/quic-go/quic-go"
	"github.com/quic-go/quic-go/http3"

	"github.com/qpacklab/qpacklab/internal/live"
	"github.com/qpacklab/qpacklab/internal/testkit/fixture"
	"github.com/qpacklab/qpacklab/internal/testkit/peer/scripted"
)

// patient is a timeout that a loaded machine does not reach.
const patient = "--timeout=120s"

// credentials are a throw-away certificate, and the files that hold it and its key.
type credentials struct {
	tls.Certificate
	certificateFile, keyFile string
}

func newCredentials(t *testing.T) credentials {
	t.Helper()
	certificate, err := live.NewCertificate("")
	if err != nil {
		t.Fatal(err)
	}
	key, err := x509.MarshalPKCS8PrivateKey(certificate.PrivateKey)
	if err != nil {
		t.Fatal(err)
	}
	write := func(kind string, content []byte) string {
		name := filepath.Join(t.TempDir(), "file.pem")
		if err := os.WriteFile(name, pem.EncodeToMemory(&pem.Block{Type: kind, Bytes: content}), 0o600); err != nil {
			t.Fatal(err)
		}
		return name
	}
	return credentials{certificate, write("CERTIFICATE", certificate.Leaf.Raw), write("PRIVATE KEY", key)}
}

func udpSocket(t *testing.T) *net.UDPConn {
	t.Helper()
	socket, err := net.ListenUDP("udp", &net.UDPAddr{IP: net.IPv4(127, 0, 0, 1)})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = socket.Close() })
	return socket
}

// quicGoServer starts quic-go's own HTTP/3 server, and returns its address.
func quicGoServer(t *testing.T, c credentials, handler http.HandlerFunc) string {
	socket := udpSocket(t)
	server := &http3.Server{Handler: handler, TLSConfig: http3.ConfigureTLSConfig(&tls.Config{Certificates: []tls.Certificate{c.Certificate}})}
	go func() { _ = server.Serve(socket) }()
	t.Cleanup(func() { _ = server.Close() })
	return "https://" + socket.LocalAddr().String()
}

// scriptedServer answers each request with these bytes, and opens no other stream.
func scriptedServer(t *testing.T, response string) string {
	return "https://" + scripted.Listen(t, scripted.Roomy(), func(p scripted.Peer, _ int) {
		p.Serve(func(request *quic.Stream) { scripted.Send(request, response, true) })
	})
}

// otherServer speaks QUIC, with another protocol than HTTP/3.
func otherServer(t *testing.T) string {
	config := scripted.TLS()
	config.NextProtos = []string{"other"}
	listener, err := quic.Listen(udpSocket(t), config, nil)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = listener.Close() })
	return "https://" + listener.Addr().String()
}

// sent lists the fields that one side sent, each after its stream.
func (o output) sent(sender string) (lines []string) {
	for _, section := range o.Sections {
		for _, f := range section.Fields {
			if section.Sender == sender {
				lines = append(lines, fmt.Sprintf("%d %s: %s", section.Stream, f.Name, f.Value))
			}
		}
	}
	return lines
}

func wantAmong(t *testing.T, lines []string, wanted ...string) {
	t.Helper()
	for _, want := range wanted {
		if !slices.Contains(lines, want) {
			t.Errorf("no %q among %q", want, lines)
		}
	}
}

func TestFetchReadsQuicGo(t *testing.T) {
	c := newCredentials(t)
	echo := func(w http.ResponseWriter, r *http.Request) {
		w.WriteHeader(http.StatusEarlyHints)
		w.Header().Set("X-Echo", strings.Join([]string{r.URL.RequestURI(), r.UserAgent(), r.Header.Get("X-Mine")}, " "))
		w.Header().Set("Trailer", "X-Last")
		_, _ = w.Write([]byte("content"))
		w.Header().Set("X-Last", "end")
	}
	first, second := quicGoServer(t, c, echo), quicGoServer(t, c, echo)
	r := qpacklab(t, "", "fetch", first+"/a?b=1", second+"/other", first+"/c", "--repeat=2", "-H", "X-Mine: 1, 2", "-H", "User-Agent:test",
		"--cacert", c.certificateFile, "--format=json", patient)
	out := r.json(t)
	wantAmong(t, out.sent("server"), "0 :status: 103", "0 x-echo: /a?b=1 test 1, 2", "4 x-echo: /c test 1, 2", "12 x-echo: /c test 1, 2",
		"12 x-last: end", "4 x-echo: /other test 1, 2")
	if r.exit != 0 || out.Status != "ok" || len(out.Sections) != 6*4 {
		t.Errorf("exit %d, %s, %d sections: %s", r.exit, out.Status, len(out.Sections), r.stderr)
	}
	for format, want := range map[string]string{"text": "Costliest fields", "summary": "/shown", "qif": ":path\t/shown\n"} {
		if r := qpacklab(t, "", "fetch", first+"/shown", "--insecure", "--format", format, patient); r.exit != 0 || !strings.Contains(r.stdout, want) {
			t.Errorf("%s: %+v", format, r)
		}
	}
	// Another certificate of the same name makes package x509 explain at length why that is not the signer.
	const advice = "cannot be verified: no trusted authority signed it. Trust it with --cacert FILE, or skip the check with --insecure\n"
	for _, trusted := range []string{"", newCredentials(t).certificateFile} {
		if r := qpacklab(t, "", "fetch", first, "--cacert="+trusted, patient); r.exit != 2 || r.stdout != "" || !strings.HasSuffix(r.stderr, advice) {
			t.Errorf("an unknown certificate: %+v", r)
		}
	}
}

func TestFetchResolvesANameAsItIsTold(t *testing.T) {
	c := newCredentials(t)
	server := quicGoServer(t, c, func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("X-Echo", r.TLS.ServerName+" "+r.Host+" "+r.RequestURI)
	})
	port := server[strings.LastIndex(server, ":")+1:]
	// The name is no valid host name, so no resolver would ask the network for it.
	r := qpacklab(t, "", "fetch", "sh!op:"+port+"/?u=http://x y", "--resolve", "sh!op:"+port+":127.0.0.1", "--insecure", "--format=json", patient)
	wantAmong(t, r.json(t).sent("server"), "0 x-echo: sh!op sh!op:"+port+" /?u=http://x%20y")
}

func TestFetchMentionsShortContentInEveryFormat(t *testing.T) {
	t.Parallel()
	server := "https://" + scripted.Listen(t, scripted.Roomy(), func(p scripted.Peer, _ int) {
		p.Unidirectional("\x00\x04\x00", false)
		p.Serve(func(request *quic.Stream) {
			scripted.Send(request, scripted.Headers(scripted.Fields(":status: 200", "content-length: 9"))+"\x00\x02ab", true)
		})
	})
	for _, format := range []string{"text", "summary", "json", "qif"} {
		r := qpacklab(t, "", "fetch", server, "--insecure", "--format", format, patient)
		if r.exit != 0 || !strings.Contains(r.stdout+r.stderr, "content-length of 9, but content of length 2") {
			t.Errorf("%s: %+v", format, r)
		}
	}
}

func TestFetchReadsNgtcp2(t *testing.T) {
	program, err := exec.LookPath("gtlsserver")
	if err != nil {
		if program, err = exec.LookPath("/usr/sbin/gtlsserver"); err != nil {
			fixture.Missing(t, "gtlsserver, from ngtcp2-server")
		}
	}
	c, files, free := newCredentials(t), t.TempDir(), udpSocket(t)
	if err := os.WriteFile(filepath.Join(files, "page.html"), []byte("twelve bytes"), 0o600); err != nil {
		t.Fatal(err)
	}
	host, port, _ := net.SplitHostPort(free.LocalAddr().String())
	_ = free.Close()
	ctx, stop := context.WithCancel(t.Context())
	server := exec.CommandContext(ctx, program, "--no-quic-dump", "--no-http-dump", "--htdocs", files, host, port, c.keyFile, c.certificateFile)
	var log strings.Builder
	server.Stderr = &log
	if err := server.Start(); err != nil {
		t.Fatal(err)
	}
	var r result
	for start := time.Now(); time.Since(start) < time.Minute; time.Sleep(20 * time.Millisecond) {
		r = qpacklab(t, "", "fetch", "https://"+host+":"+port+"/page.html", "--repeat=3", "--cacert", c.certificateFile, "--format=json", patient)
		if starting := strings.Contains(r.stderr, "nothing listens"); !starting {
			break
		}
	}
	stop()
	_ = server.Wait() // It was killed.
	out := r.json(t)
	wantAmong(t, out.sent("server"), "0 :status: 200", "8 :status: 200", "8 content-length: 12", "8 server: nghttp3/ngtcp2 server")
	for _, line := range out.sent("client") {
		if _, field, _ := strings.Cut(line, " "); strings.Count(log.String(), "["+field+"]") != 3 {
			t.Errorf("the server did not decode %q three times", field)
		}
	}
	inserts := strings.Count(r.stdout, `"insert-name-reference"`)
	if r.exit != 0 || len(out.Sections) != 6 || inserts < 2 {
		t.Errorf("exit %d, %d sections, %d inserts: %s", r.exit, len(out.Sections), inserts, r.stderr)
	}
}

func TestFetchSaysWhyItFailed(t *testing.T) {
	t.Parallel()
	// A socket that is connected elsewhere keeps its port, and the system refuses other senders as if it were closed.
	closed, err := net.DialUDP("udp", nil, udpSocket(t).LocalAddr().(*net.UDPAddr))
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = closed.Close() })
	silent := "https://" + udpSocket(t).LocalAddr().String()
	stalling := quicGoServer(t, newCredentials(t), func(_ http.ResponseWriter, r *http.Request) { <-r.Context().Done() })
	const brief = "--timeout=10s"
	for name, c := range map[string]struct {
		args []string
		exit int
		says string
	}{
		"closed port":    {[]string{closed.LocalAddr().String(), patient}, 2, "has no HTTP/3: nothing listens"},
		"silent port":    {[]string{silent, "--timeout=1s"}, 2, "did not answer QUIC within 300ms"},
		"other protocol": {[]string{otherServer(t), patient}, 2, "speaks QUIC, but has no HTTP/3"},
		"no response":    {[]string{stalling, brief, "--format=json"}, 2, "not complete after 10s"},
		"empty response": {[]string{scriptedServer(t, ""), patient}, 2, "ended before its header section"},
		"invalid QPACK":  {[]string{scriptedServer(t, "\x01\x04\x00\x00\xff\x7f"), patient}, 1, "QPACK_DECOMPRESSION_FAILED"},
		"blocked":        {[]string{scriptedServer(t, "\x01\x03\x02\x00\x80"), brief}, 3, "not complete after 10s"},
		"not https":      {[]string{"http://" + closed.LocalAddr().String()}, 2, "needs an https URL"},
		"bad header":     {[]string{silent, "-H", "no colon"}, 2, "NAME: VALUE"},
		"HTTP/1 header":  {[]string{silent, "-H", "Connection: close"}, 2, "allows no header"},
		"no unit":        {[]string{silent, "--timeout=5"}, 2, `--timeout: "5" is not a time with a unit, such as 5s`},
		"bad resolve":    {[]string{silent, "--resolve=localhost:443"}, 2, "--resolve: "},
		"no repeat":      {[]string{silent, "--repeat=0"}, 2, "above 0"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			r := qpacklab(t, "", append([]string{"fetch", "--insecure"}, c.args...)...)
			if r.exit != c.exit || !strings.Contains(r.stderr, c.says) || strings.Contains(r.stdout, `"status"`) {
				t.Errorf("want exit %d and %q: %+v", c.exit, c.says, r)
			}
		})
	}
}
