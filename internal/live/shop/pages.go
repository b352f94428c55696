package shop

import (
	"fmt"
	"net/http"
	"slices"
	"strconv"

	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"

	"github.com/qpacklab/qpacklab/internal/live/check"
)

const shopName = "The Dynamic Table"

func writePage(w http.ResponseWriter, r *http.Request, status int, title string, content g.Node) {
	welcome(w, r)
	w.Header().Set("Content-Type", "text/html; charset=utf-8")
	w.Header().Set("Cache-Control", "no-store")
	w.Header().Set("Content-Security-Policy", "default-src 'self'")
	w.WriteHeader(status)
	_ = Doctype(HTML(Lang("en"), // The server sends it later.
		Head(
			Meta(Charset("utf-8")), Meta(Name("viewport"), Content("width=device-width, initial-scale=1")),
			TitleEl(g.Text(title+" · "+shopName)),
			Link(Rel("stylesheet"), Href("/static/shop.css")), Link(Rel("icon"), Href("/static/orange.svg")),
		),
		Body(
			Header(
				A(Class("brand"), Href("/"), g.Text(shopName)),
				Nav(A(Href("/"), g.Text("Fruit")), A(Href("/check"), g.Text("Check this browser")),
					A(Href("/basket"), g.Text("Basket "), B(g.Text(strconv.Itoa(len(basket(r)))))))),
			Main(H1(g.Text(title)), content),
			Footer(g.Text("A demo served over HTTP/3 by QPACK Lab. Nothing is for sale. Each click shows on the Live page.")),
		),
	)).Render(w)
}

func picture(p product) g.Node {
	return Img(Class(p.id), Src("/static/"+p.id+".svg"), Alt(""), Width("120"), Height("120"))
}

func price(cents int) g.Node { return g.Text(fmt.Sprintf("€%d.%02d", cents/100, cents%100)) }

func postButton(address, label string, attributes ...g.Node) g.Node {
	return Form(Method("post"), Action(address), Button(g.Group(attributes), g.Text(label)))
}

func cards(shown []product) g.Node {
	return Ul(Class("stall"), g.Map(shown, func(p product) g.Node {
		return Li(
			A(Href("/fruit/"+p.id), picture(p), Strong(g.Text(p.name))),
			Span(price(p.cents), g.Text(" for "+p.unit)),
			postButton("/basket/"+p.id, "Add", Aria("label", "Add "+p.name)))
	}))
}

func stall() g.Node {
	return g.Group{
		P(g.Text("Click around, and watch your browser's fields enter the table. Adding to the basket changes a cookie.")),
		cards(products),
	}
}

func productPage(p product) g.Node {
	others := slices.DeleteFunc(slices.Clone(products), func(other product) bool { return other == p })
	return g.Group{
		Section(Class("product"), picture(p),
			Div(P(g.Text(p.description)), P(Strong(price(p.cents)), g.Text(" for "+p.unit)), postButton("/basket/"+p.id, "Add to the basket"))),
		H2(g.Text("Also in season")), cards(others[:3]),
	}
}

func basketPage(items []product) g.Node {
	if len(items) == 0 {
		return P(g.Text("It is empty. "), A(Href("/"), g.Text("See what is fresh today.")))
	}
	var rows g.Group
	total := 0
	for _, p := range products {
		count := len(slices.DeleteFunc(slices.Clone(items), func(item product) bool { return item != p }))
		if total += count * p.cents; count > 0 {
			rows = append(rows, Tr(Td(picture(p)), Td(A(Href("/fruit/"+p.id), g.Text(p.name))), Td(g.Textf("%d × %s", count, p.unit)), Td(price(count*p.cents))))
		}
	}
	return g.Group{
		Table(Class("basket"), TBody(rows), TFoot(Tr(Td(ColSpan("3"), g.Text("Total")), Td(price(total))))),
		Div(Class("actions"), A(Href("/"), g.Text("Go on shopping")), postButton("/basket", "Empty the basket")),
	}
}

func notFoundPage() g.Node {
	return P(g.Text("There is no such page. "), A(Href("/"), g.Text("Go back to the fruit.")))
}

// CheckPage serves the page whose script runs each check, and compares the fields that the browser decoded.
func CheckPage(w http.ResponseWriter, r *http.Request) {
	writePage(w, r, http.StatusOK, "Check this browser", g.Group{
		P(g.Text("Each response below uses QPACK in a way that is legal but rare. " +
			"The server reports whether the browser acknowledged it, and this page compares the fields.")),
		Ol(Class("checks"), g.Map(check.All, func(c check.Check) g.Node {
			return Li(Data("check", c.Name), Strong(g.Text(c.Title)), P(g.Text(c.Description)), g.El("output", g.Text("Waiting")))
		})),
		P(ID("verdict"), Role("status")),
		Script(Type("module"), Src("/static/check.js")),
	})
}
