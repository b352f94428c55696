//go:build !js

package fetch

import (
	"crypto/tls"
	"crypto/x509"
	"testing"
	"time"
)

func TestCacertIsAdvisedOnlyWhereItCanHelp(t *testing.T) {
	old := &x509.Certificate{NotBefore: time.Date(2020, 1, 2, 0, 0, 0, 0, time.UTC), NotAfter: time.Date(2021, 3, 4, 0, 0, 0, 0, time.UTC)}
	for want, cause := range map[string]error{
		"no trusted authority signed it. Trust it with --cacert FILE, or": x509.UnknownAuthorityError{},
		"it is not for localhost. Use a name that it has, or":             x509.HostnameError{Certificate: old, Host: "localhost"},
		"it is valid from 2020-01-02 to 2021-03-04. Renew it, or":         x509.CertificateInvalidError{Cert: old, Reason: x509.Expired},
	} {
		if got := distrust(&tls.CertificateVerificationError{Err: cause}); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}
