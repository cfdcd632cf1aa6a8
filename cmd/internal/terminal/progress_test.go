package terminal

import (
	"io"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

func TestNoProgressWithoutTerminal(t *testing.T) {
	file, err := os.Create(filepath.Join(t.TempDir(), "log"))
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	for _, w := range []io.Writer{file, new(strings.Builder)} {
		p := NewProgress(w, "label", 100)
		p.Add(1)
		p.Close()
		if source := strings.NewReader(""); p != nil || p.Reader(source) != source {
			t.Errorf("got a bar for a %T", w)
		}
	}
}

func TestProgressLine(t *testing.T) {
	for _, test := range []struct {
		label   string
		total   int64
		columns int
		want    string
	}{
		{"a\x1b", 4000, 80, `^\ra\\x1b 25% \[=+> +\] \(1\.0/4\.0 kB.*\) \[\w+:\w+\]\r$`},
		{"grown", 500, 80, `^\rgrown 99% `},
		{"unknown", 0, 80, `^\runknown . +\(1\.0 kB.*\) \[\w+\]\r$`},
		{strings.Repeat("folder/", 30) + "name", 4000, 80, `^\r[a-z/]+/name 25% .*\]\r$`},
		{strings.Repeat("日本", 50), 4000, 80, `^\r[日本]+ 25% `},
		{"narrow", 4000, 10, `^\r25% `},
		{"background", 4000, 0, `^$`},
	} {
		var screen strings.Builder
		p := newProgress(&screen, test.label, test.total, func() int { return test.columns })
		if _, err := io.Copy(io.Discard, p.Reader(strings.NewReader(strings.Repeat("x", 1000)))); err != nil {
			t.Fatal(err)
		}
		p.draw()
		line := screen.String()
		width := len(strings.NewReplacer("\r", "", "日", "..", "本", "..").Replace(line))
		if !regexp.MustCompile(test.want).MatchString(line) || width >= max(test.columns, 1) {
			t.Errorf("%q in %d columns: got %q, want a match for %s that fits", test.label, test.columns, line, test.want)
		}

		screen.Reset()
		p.Close()
		p.draw()
		p.Close()
		if got, want := strings.Trim(screen.String(), "\r"), strings.Repeat(" ", width); got != want {
			t.Errorf("%q: Close writes %q, want %q", test.label, got, want)
		}
	}
}

func TestProgressReaderSeeksIfItsSourceDoes(t *testing.T) {
	p, source := newProgress(io.Discard, "", 0, func() int { return 0 }), strings.NewReader("")
	_, seeks := p.Reader(source).(io.Seeker)
	_, pretends := p.Reader(io.MultiReader(source)).(io.Seeker)
	if !seeks || pretends {
		t.Errorf("got %v and %v", seeks, pretends)
	}
}
