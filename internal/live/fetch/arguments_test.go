//go:build !js

package fetch

import (
	"fmt"
	"strings"
	"testing"
)

func TestURLsAreReadAsTyped(t *testing.T) {
	for text, want := range map[string]string{
		"127.0.0.1:4433/?u=http://x":     "127.0.0.1:4433 /?u=http://x",
		"localhost/go/https://x":         "localhost /go/https://x",
		"HTTPS://LOCALHOST":              "localhost /",
		"localhost/a b?q=c d&e=%20+f[]":  "localhost /a%20b?q=c%20d&e=%20+f[]",
		`localhost/?q="é"#not sent here`: "localhost /?q=%22%C3%A9%22",
		"[::1]:4433":                     "[::1]:4433 /",
	} {
		if u, err := ParseURL(text); err != nil || u.Host+" "+u.RequestURI() != want {
			t.Errorf("%s: got %v, %v", text, u, err)
		}
	}
}

func TestResolutionsAreReadAsCurlReadsThem(t *testing.T) {
	for text, want := range map[string]string{
		"Shop.test:443:127.0.0.1":        "shop.test 443 [127.0.0.1]",
		"*:4433:[::1],127.0.0.1":         "* 4433 [::1 127.0.0.1]",
		"[::1]:443:::1":                  "::1 443 [::1]",
		"bücher.test:443:127.0.0.1":      "xn--bcher-kva.test 443 [127.0.0.1]",
		"shop.test:127.0.0.1":            "is not of the form HOST:PORT:ADDRESS",
		"shop.test:0:127.0.0.1":          "a port is a number",
		"shop.test:443:localhost":        `"localhost" is not an IP address`,
		"shop.test:443:127.0.0.1:4433,a": `"127.0.0.1:4433" is not an IP address`,
	} {
		r, err := ParseResolution(text)
		got := fmt.Sprint(r.host, " ", r.port, " ", r.addresses)
		if err != nil {
			got = err.Error()
		}
		if !strings.Contains(got, want) {
			t.Errorf("%s: got %s", text, got)
		}
	}
}
