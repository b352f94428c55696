package browser

import (
	"crypto/sha256"
	"encoding/base64"
	"errors"
	"fmt"
	"net"
	"net/url"
	"os"
	"path/filepath"
	"strings"
)

// ChromiumFlags are those that make Chromium trust the server, and use HTTP/3 for it.
func (v Visit) ChromiumFlags() []string {
	key := sha256.Sum256(v.Certificate.RawSubjectPublicKeyInfo)
	return []string{"--origin-to-force-quic-on=" + v.Server, "--ignore-certificate-errors-spki-list=" + base64.StdEncoding.EncodeToString(key[:])}
}

func prepareChromium(profile string, v Visit) ([]string, error) {
	resolver := "--host-resolver-rules=MAP * ~NOTFOUND"
	for _, page := range append([]string{"https://" + v.Server}, v.Pages...) {
		if address, err := url.Parse(page); err == nil && address.Host != "" {
			resolver += ", EXCLUDE " + address.Hostname()
		}
	}
	arguments := append(v.ChromiumFlags(), "--user-data-dir="+profile, resolver, "--enable-quic", "--no-proxy-server",
		"--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-breakpad",
		"--start-maximized", "--no-first-run", "--no-default-browser-check", "--password-store=basic", "--use-mock-keychain",
		"--test-type") // This hides the warning about the flags above.
	if os.Geteuid() == 0 {
		arguments = append(arguments, "--no-sandbox") // Chromium does not start as root otherwise.
	}
	return arguments, nil
}

// firefoxPreferences take the server's host and port. The first two send Firefox straight to HTTP/3.
const firefoxPreferences = `user_pref("network.http.http3.alt-svc-mapping-for-testing", "%s;h3=:%s");
user_pref("network.http.http3.force-use-alt-svc-mapping-for-testing", true);
user_pref("network.http.http3.disable_when_third_party_roots_found", false);
user_pref("network.http.http3.enable_0rtt", false);
user_pref("network.dns.disabled", true);
user_pref("network.trr.mode", 5);
user_pref("network.proxy.type", 0);
user_pref("network.connectivity-service.enabled", false);
user_pref("network.captive-portal-service.enabled", false);
user_pref("app.normandy.enabled", false);
user_pref("app.update.auto", false);
user_pref("extensions.update.enabled", false);
user_pref("datareporting.policy.dataSubmissionEnabled", false);
user_pref("datareporting.healthreport.uploadEnabled", false);
user_pref("termsofuse.bypassNotification", true);
user_pref("browser.aboutwelcome.enabled", false);
user_pref("browser.shell.checkDefaultBrowser", false);
user_pref("browser.startup.homepage_override.mstone", "ignore");
`

func prepareFirefox(profile string, v Visit) ([]string, error) {
	host, port, err := net.SplitHostPort(v.Server)
	if err != nil {
		return nil, err
	}
	// This is how Firefox stores an exception for one certificate at one address.
	const sha256Identifier = "OID.2.16.840.1.101.3.4.2.1"
	fingerprint := strings.ReplaceAll(fmt.Sprintf("% X", sha256.Sum256(v.Certificate.Raw)), " ", ":")
	exception := fmt.Appendf(nil, "%s:\t%s\t%s\t\n", v.Server, sha256Identifier, fingerprint)
	return []string{"--no-remote", "--profile", profile}, errors.Join(
		os.WriteFile(filepath.Join(profile, "user.js"), fmt.Appendf(nil, firefoxPreferences, host, port), 0o600),
		os.WriteFile(filepath.Join(profile, "cert_override.txt"), exception, 0o600))
}
