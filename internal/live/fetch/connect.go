package fetch

import (
	"cmp"
	"context"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"time"

	"github.com/quic-go/quic-go"

	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/live/http3"
)

// noApplicationProtocol is the QUIC error for the TLS alert of that name (RFC 9001, 4.8 and 8.1).
const noApplicationProtocol = 0x178

func port(u *url.URL) string   { return cmp.Or(u.Port(), "443") }
func origin(u *url.URL) string { return net.JoinHostPort(u.Hostname(), port(u)) }

// addresses returns those that a Resolution gives for a host, or else one IPv4 and then one IPv6 address.
func (o Options) addresses(ctx context.Context, host string, port uint16) ([]netip.Addr, error) {
	for _, name := range []string{host, "*"} {
		for _, r := range slices.Backward(o.Resolutions) {
			if r.host == name && r.port == port {
				return r.addresses, nil
			}
		}
	}
	addresses, err := net.DefaultResolver.LookupNetIP(ctx, "ip", host)
	if err != nil {
		return nil, fmt.Errorf("cannot find %s: %w", host, err)
	}
	slices.SortStableFunc(addresses, func(a, b netip.Addr) int { return a.Unmap().BitLen() - b.Unmap().BitLen() })
	return slices.CompactFunc(addresses, func(a, b netip.Addr) bool { return a.Unmap().Is4() == b.Unmap().Is4() }), nil
}

// connect tries the host's addresses in turn, until one answers.
func (o Options) connect(ctx context.Context, u *url.URL) (*http3.Conn, error) {
	ctx, cancel := context.WithTimeout(ctx, o.Timeout)
	defer cancel()
	number, _ := strconv.ParseUint(port(u), 10, 16) // ParseURL has checked it.
	addresses, err := o.addresses(ctx, u.Hostname(), uint16(number))
	if err != nil {
		return nil, err
	}
	config := o.TLS.Clone()
	config.ServerName = u.Hostname()
	// A server that is there answers within a few round trips, so silence gets only part of the time.
	silence := o.Timeout * 3 / 10
	var first error
	for _, address := range addresses {
		conn, err := http3.Dial(ctx, net.UDPAddrFromAddrPort(netip.AddrPortFrom(address.Unmap(), uint16(number))), config, silence, o.http3())
		if err == nil {
			return conn, nil
		}
		answered, described := describeFailure(origin(u), err, silence)
		if answered {
			return nil, described
		}
		first = cmp.Or(first, described)
	}
	return nil, first
}

// describeFailure says whether a QUIC server answered at all, and why no connection was made.
func describeFailure(origin string, err error, silence time.Duration) (answered bool, described error) {
	if invalid, ok := errors.AsType[*tls.CertificateVerificationError](err); ok {
		return true, fmt.Errorf("the certificate of %s cannot be verified: %s skip the check with --insecure", origin, distrust(invalid))
	}
	closed, answered := errors.AsType[*quic.TransportError](err)
	timeout, _ := errors.AsType[net.Error](err)
	switch {
	case errors.Is(err, syscall.ECONNREFUSED):
		return false, fmt.Errorf("%s has no HTTP/3: nothing listens on its UDP port", origin)
	case timeout != nil && timeout.Timeout():
		return false, fmt.Errorf("%s did not answer QUIC within %s: it has no HTTP/3, or UDP is blocked on the way", origin, silence)
	case answered && closed.ErrorCode == noApplicationProtocol:
		return true, fmt.Errorf("%s speaks QUIC, but has no HTTP/3", origin)
	}
	return answered, fmt.Errorf("cannot connect to %s: %w", origin, err)
}

// distrust says what is wrong with a certificate, and starts the advice. It offers --cacert only where that can help.
func distrust(invalid *tls.CertificateVerificationError) string {
	const longest = 100
	if _, ok := errors.AsType[x509.UnknownAuthorityError](invalid.Err); ok {
		return "no trusted authority signed it. Trust it with --cacert FILE, or"
	}
	if wrong, ok := errors.AsType[x509.HostnameError](invalid.Err); ok {
		return "it is not for " + wrong.Host + ". Use a name that it has, or"
	}
	if fault, ok := errors.AsType[x509.CertificateInvalidError](invalid.Err); ok && fault.Reason == x509.Expired {
		return fmt.Sprintf("it is valid from %s to %s. Renew it, or", fault.Cert.NotBefore.Format(time.DateOnly), fault.Cert.NotAfter.Format(time.DateOnly))
	}
	return explain.Clip(strings.TrimPrefix(invalid.Err.Error(), "x509: "), longest) + ". Trust it with --cacert FILE, or"
}
