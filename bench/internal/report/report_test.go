package report

import (
	"encoding/xml"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

func TestTable(t *testing.T) {
	table := NewTable("File", ">µs")
	table.Add(Text("a|b\x1b<"), "1.00×")
	want := `| File        |    µs |
|-------------|------:|
| a\|b\\x1b\< | 1.00× |

`
	if diff := cmp.Diff(want, table.String()); diff != "" {
		t.Error(diff)
	}
}

func TestFigures(t *testing.T) {
	for _, c := range [][2]string{
		{Number(0), "0"}, {Number(0.012345), "0.0123"}, {Number(9.999), "10.0"}, {Number(99.99), "100"}, {Number(1234.5), "1,235"},
		{Bytes(999), "999 B"}, {Bytes(999_999), "1.00 MB"}, {Bytes(int64(5e9)), "5.00 GB"},
		{Count(14413096), "14,413,096"}, {Times(3.5), "3.50×"}, {Percent(99, 100), "−1.00%"}, {Percent(101, 100), "+1.00%"},
	} {
		if c[0] != c[1] {
			t.Errorf("got %q, want %q", c[0], c[1])
		}
	}
}

func TestFill(t *testing.T) {
	const start, end = "<!-- bench:a -->", "<!-- /bench:a -->"
	for text, want := range map[string]string{
		"x" + start + "old" + end + "y": "x" + start + "\nnew\n" + end + "y",
		start:                           "",
		end + start:                     "",
		start + end + start + end:       "",
	} {
		path := filepath.Join(t.TempDir(), "page.md")
		if err := os.WriteFile(path, []byte(text), 0o666); err != nil {
			t.Fatal(err)
		}
		if err := Document(path).Fill("a", "new\n"); (err != nil) != (want == "") {
			t.Errorf("%q: error %v", text, err)
		} else if err != nil {
			want = text
		}
		if got, _ := os.ReadFile(path); string(got) != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestChartKeepsTextAsText(t *testing.T) {
	const caption = "<script>&"
	svg, err := TradeOffChart(caption, Panel{"title", []Mark{{"ours", true, 50, 1}, {"peer", false, 5, 1.2}}})
	if err != nil {
		t.Fatal(err)
	}
	var parsed struct {
		Texts []string `xml:"g>text"`
	}
	if err := xml.Unmarshal(svg, &parsed); err != nil {
		t.Fatal(err)
	}
	for _, want := range []string{caption, "title", "ours", "peer", "20", "1.1"} {
		if !slices.Contains(parsed.Texts, want) {
			t.Errorf("%q is not among %q", want, parsed.Texts)
		}
	}
	if !strings.Contains(string(svg), "sans-serif") {
		t.Error("the chart names no font that every reader has")
	}
}
