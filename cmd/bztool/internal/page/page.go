// Package page draws the results of a study: as plots, and as a page that holds
// them all.
package page

import (
	_ "embed"
	"encoding/base64"
	"html/template"
	"io"

	"github.com/bzip2/bzip2/cmd/bztool/internal/study"
)

//go:embed page.html
var pageSource string

// Write writes an HTML page that needs no other file and no script.
func Write(w io.Writer, sections []study.Section) error {
	page, err := template.New("page").Funcs(template.FuncMap{"image": image}).Parse(pageSource)
	if err != nil {
		return err
	}
	return page.Execute(w, struct {
		Sections   []study.Section
		MaxPlotted int
		Unplotted  bool
	}{sections, study.MaxPlotted, len(sections[0].Columns) > study.MaxPlotted+1})
}

// image returns a plot as the source of an img element, in which a browser lets
// an SVG run and load nothing.
func image(spec study.Plot) (template.URL, error) {
	svg, err := SVG(spec)
	return template.URL("data:image/svg+xml;base64," + base64.StdEncoding.EncodeToString(svg)), err
}
