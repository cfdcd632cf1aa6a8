package study

import (
	"bytes"
	"encoding/base64"
	"encoding/xml"
	"html"
	"io"
	"math"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/bzip2/bzip2/internal/test/testenv"
)

func result(t *testing.T, name string, data []byte) *Result {
	t.Helper()
	r, err := Run(name, io.NewSectionReader(bytes.NewReader(data), 0, int64(len(data))), 1, func(int64) {})
	if err != nil {
		t.Fatal(err)
	}
	return r
}

// labels returns the texts in an SVG, having checked that it is plain drawing.
func labels(t *testing.T, svg []byte) (texts []string) {
	t.Helper()
	if bytes.Contains(svg, []byte("NaN")) || bytes.Contains(svg, []byte("Inf")) {
		t.Errorf("a point is not a number:\n%s", svg)
	}
	for d := xml.NewDecoder(bytes.NewReader(svg)); ; {
		token, err := d.Token()
		if err == io.EOF {
			return texts
		} else if err != nil {
			t.Fatal(err)
		}
		switch token := token.(type) {
		case xml.StartElement:
			if !slices.Contains([]string{"svg", "g", "path", "rect", "circle", "polyline", "text"}, token.Name.Local) {
				t.Errorf("the plot has an element %s", token.Name.Local)
			}
		case xml.CharData:
			texts = append(texts, string(token))
		}
	}
}

var imageSource = regexp.MustCompile(`src="data:image/svg[^,]*,([^"]*)"`)

// render returns the page for results, and the labels of each plot in it.
func render(t *testing.T, results ...*Result) (page string, plots [][]string) {
	t.Helper()
	var b strings.Builder
	sections := Sections(results)
	if err := WritePage(&b, sections); err != nil {
		t.Fatal(err)
	}
	for i, match := range imageSource.FindAllStringSubmatch(b.String(), -1) {
		svg, err := base64.StdEncoding.DecodeString(html.UnescapeString(match[1]))
		if err != nil {
			t.Fatal(err)
		}
		plots = append(plots, labels(t, svg))
		if !slices.Contains(plots[i], sections[i].Plot.YLabel) {
			t.Errorf("plot %s lacks its axis label", sections[i].ID)
		}
	}
	if len(plots) != len(sections) {
		t.Fatalf("got %d plots for %d sections", len(plots), len(sections))
	}
	return b.String(), plots
}

func TestNamesStayText(t *testing.T) {
	page, plots := render(t, result(t, `<b id="x">&$x$`, testenv.Text(1, 900)), result(t, "a\x1b\n\xff", nil))
	if strings.Contains(page, "<b ") || !strings.Contains(page, "&lt;b id=&#34;x&#34;&gt;&amp;$x$") {
		t.Error("the page does not escape a name")
	}
	for _, name := range []string{`<b id="x">&$x$`, `a\x1b\n\xff`} {
		if !slices.Contains(plots[0], name) {
			t.Errorf("the legend lacks %s: %q", name, plots[0])
		}
	}
}

func TestPlotsOfOddFiles(t *testing.T) {
	for _, data := range [][]byte{nil, {1}, make([]byte, 5000), testenv.Random(1, 5000)} {
		render(t, result(t, "odd", data))
	}
}

func TestManyFiles(t *testing.T) {
	var results []*Result
	for _, name := range "abcdefghij" {
		results = append(results, result(t, string(name), testenv.Text(uint64(name), 100)))
	}
	page, plots := render(t, results...)
	if !strings.Contains(page, "first 8 files") || !strings.Contains(page, ">j</th>") {
		t.Error("the page does not account for all files")
	}
	if legend := plots[0]; !slices.Contains(legend, "h") || slices.Contains(legend, "i") || !slices.Contains(legend, "all") {
		t.Errorf("the labels are %q", legend)
	}
}

func TestLinesBreakWhereTheAxisHasNoValue(t *testing.T) {
	d := layOut(Plot{XLabel: "x", X: []float64{0, 1, 2, 3, 4}, LogY: true, Series: []Series{{Y: []float64{1, 10, 0, math.NaN(), 100}}}})
	var got [][]point
	for _, l := range d.Lines {
		got = append(got, l.Points)
	}
	want := [][]point{{{dataLeft, dataBottom}, {dataLeft + (dataRight-dataLeft)/4, d.Centre().Y}}, {{dataRight, dataTop}}}
	if diff := cmp.Diff(want, got, asDrawn); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
}

func TestBarsStandOnZero(t *testing.T) {
	d := layOut(Plot{XLabel: "x", Categories: []string{"only"}, Series: []Series{{Y: []float64{4}}, {Y: []float64{-4}, Total: true}}})
	centre, half := d.Centre(), (dataBottom-dataTop)/2
	want := []bar{{point{centre.X - widestBar, dataTop}, widestBar, half, colours[0]}, {centre, widestBar, half, black}}
	if diff := cmp.Diff(want, d.Bars, asDrawn, cmp.AllowUnexported(bar{})); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
}

var asDrawn = cmp.Transformer("String", length.String)

func TestAxisMarks(t *testing.T) {
	got := [][]float64{evenMarks(-0.6, 11.7), evenMarks(0, 0), logMarks(1.7, 26), logMarks(0.5, 700), logMarks(1, 1)}
	want := [][]float64{{-2, 0, 2, 4, 6, 8, 10, 12}, {0, 0.01}, {1, 2, 5, 10, 20, 50}, {0.1, 1, 10, 100, 1000}, {1, 2}}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
}
