package study

import (
	_ "embed"
	"encoding/base64"
	"html/template"
	"io"
)

//go:embed page.html
var pageSource string

// WritePage writes an HTML page that needs no other file and no script.
func WritePage(w io.Writer, sections []Section) error {
	page, err := template.New("page").Funcs(template.FuncMap{"image": image}).Parse(pageSource)
	if err != nil {
		return err
	}
	return page.Execute(w, struct {
		Sections   []Section
		MaxPlotted int
		Unplotted  bool
	}{sections, MaxPlotted, len(sections[0].Columns) > MaxPlotted+1})
}

// image returns a plot as the source of an img element, in which a browser lets
// an SVG run and load nothing.
func image(spec Plot) (template.URL, error) {
	svg, err := SVG(spec)
	return template.URL("data:image/svg+xml;base64," + base64.StdEncoding.EncodeToString(svg)), err
}
