package simulate

import (
	"strconv"

	"github.com/qpacklab/qpacklab/qpack"
)

// ShopRequest returns request n, from 0, of an endless visit to a shop. Saved
// scenarios depend on it, so it must never change.
func ShopRequest(n int) []qpack.Field {
	const perPage = 4
	page := n / perPage
	item := strconv.Itoa(7 + page)
	resource := [perPage]struct{ method, path, accept string }{
		{"GET", "/item/" + item, "text/html"},
		{"GET", "/shop.css", "text/css"},
		{"GET", "/img/" + item + ".avif", "image/avif"},
		{"POST", "/cart", "*/*"},
	}[n%perPage]
	return []qpack.Field{
		{Name: ":method", Value: resource.method},
		{Name: ":scheme", Value: "https"},
		{Name: ":authority", Value: "shop.test"},
		{Name: ":path", Value: resource.path},
		{Name: "accept", Value: resource.accept},
		{Name: "cookie", Value: "cart=" + strconv.Itoa(page)},
	}
}
