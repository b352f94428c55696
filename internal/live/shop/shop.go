// Package shop is a small demo site whose requests have what makes QPACK interesting: fields that repeat, fields
// that change, cookies, redirects and revalidations. It keeps no state but the visitor's cookies.
package shop

import (
	"crypto/rand"
	"crypto/sha256"
	"embed"
	"fmt"
	"net/http"
	"path"
	"slices"
	"strconv"
	"strings"
)

//go:embed static
var static embed.FS

// A product is one thing on sale.
type product struct {
	id, name, unit, description string
	cents                       int
}

var products = []product{
	{"lemon", "Lemons", "4 lemons", "Unwaxed, with thick and fragrant peel. They keep for weeks.", 180},
	{"cherries", "Cherries", "500 g", "Dark and sweet, picked with their stalks on.", 520},
	{"pear", "Pears", "1 kg", "Firm today, and at their best after three days on the table.", 290},
	{"orange", "Oranges", "1 kg", "Heavy with juice, and almost without pips.", 240},
	{"melon", "Watermelon", "one slice", "Cut to order. Serve it as cold as you can.", 160},
	{"plum", "Plums", "500 g", "Sharp skin and honeyed flesh, good raw or baked.", 310},
}

// maxBasket bounds the basket's cookie, in items.
const maxBasket = 40

// Handler serves the shop.
func Handler() http.Handler {
	mux := http.NewServeMux()
	mux.HandleFunc("GET /{$}", func(w http.ResponseWriter, r *http.Request) { writePage(w, r, http.StatusOK, "Fresh today", stall()) })
	mux.HandleFunc("GET /fruit/{id}", withProduct(func(w http.ResponseWriter, r *http.Request, p product) {
		setCookie(w, "last-seen", p.id)
		writePage(w, r, http.StatusOK, p.name, productPage(p))
	}))
	mux.HandleFunc("GET /basket", func(w http.ResponseWriter, r *http.Request) {
		writePage(w, r, http.StatusOK, "Your basket", basketPage(basket(r)))
	})
	mux.HandleFunc("POST /basket/{id}", withProduct(func(w http.ResponseWriter, r *http.Request, p product) {
		ids := []string{p.id}
		for _, other := range basket(r) {
			ids = append(ids, other.id)
		}
		setCookie(w, "basket", strings.Join(ids[:min(len(ids), maxBasket)], "."))
		http.Redirect(w, r, "/basket", http.StatusSeeOther)
	}))
	mux.HandleFunc("POST /basket", func(w http.ResponseWriter, r *http.Request) {
		setCookie(w, "basket", "")
		http.Redirect(w, r, "/basket", http.StatusSeeOther)
	})
	mux.HandleFunc("GET /static/{name}", serveStatic)
	mux.HandleFunc("/", notFound)
	return mux
}

func notFound(w http.ResponseWriter, r *http.Request) {
	writePage(w, r, http.StatusNotFound, "Not found", notFoundPage())
}

func find(id string) (product, bool) {
	if i := slices.IndexFunc(products, func(p product) bool { return p.id == id }); i >= 0 {
		return products[i], true
	}
	return product{}, false
}

func withProduct(serve func(http.ResponseWriter, *http.Request, product)) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		if p, found := find(r.PathValue("id")); found {
			serve(w, r, p)
		} else {
			notFound(w, r)
		}
	}
}

// basket returns the products in the visitor's cookie, once for each time that they were added.
func basket(r *http.Request) (items []product) {
	if cookie, err := r.Cookie("basket"); err == nil {
		for id := range strings.SplitSeq(cookie.Value, ".") {
			if p, found := find(id); found && len(items) < maxBasket {
				items = append(items, p)
			}
		}
	}
	return items
}

func setCookie(w http.ResponseWriter, name, value string) {
	http.SetCookie(w, &http.Cookie{Name: name, Value: value, Path: "/", Secure: true, HttpOnly: true, SameSite: http.SameSiteLaxMode})
}

// welcome gives a new visitor a cookie, as shops do.
func welcome(w http.ResponseWriter, r *http.Request) {
	if _, err := r.Cookie("visit"); err != nil {
		setCookie(w, "visit", strings.ToLower(rand.Text()))
	}
}

var mediaTypes = map[string]string{".css": "text/css", ".js": "text/javascript", ".svg": "image/svg+xml"}

// serveStatic makes the browser revalidate each file, so that every click brings several requests.
func serveStatic(w http.ResponseWriter, r *http.Request) {
	content, err := static.ReadFile("static/" + r.PathValue("name"))
	if err != nil {
		notFound(w, r)
		return
	}
	tag := strconv.Quote(fmt.Sprintf("%.8x", sha256.Sum256(content)))
	w.Header().Set("Cache-Control", "no-cache")
	w.Header().Set("ETag", tag)
	if r.Header.Get("If-None-Match") == tag {
		w.WriteHeader(http.StatusNotModified)
		return
	}
	w.Header().Set("Content-Type", mediaTypes[path.Ext(r.PathValue("name"))])
	_, _ = w.Write(content) // The server sends it later.
}
