package main

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/bzip2/bzip2/cmd/bztool/internal/study"
	"github.com/bzip2/bzip2/internal/test/testenv"
)

func TestStudyReports(t *testing.T) {
	text := string(testenv.Text(1, 3000))
	first, second := saveSubject(t, "same", text), saveSubject(t, "same", "")
	args := []string{"study", first, second, saveSubject(t, "other", "x"), "-"}
	stdout, _ := bztool(t, text, 0, args...)
	mustMention(t, stdout, "  "+first, "  "+second, "  other", "  all\n", "Group size", "our best")

	stdout, _ = bztool(t, text, 0, append(args, "--json")...)
	report := parseReport[struct {
		Files []study.Result
		Total study.Result
	}](t, stdout)
	report.Files[3].Name = first
	if diff := cmp.Diff(report.Files[0], report.Files[3]); diff != "" || report.Total.Size != 6001 {
		t.Errorf("the total is %d bytes; (-file +pipe):\n%s", report.Total.Size, diff)
	}
}

func TestStudyPageReplacesNothingUnasked(t *testing.T) {
	subject := saveSubject(t, "subject", "some data")
	html := filepath.Join(filepath.Dir(subject), "page.html")
	bztool(t, "", exitFailure, "study", "--html", html, subject+"-missing")
	if _, err := os.Stat(html); err == nil {
		t.Error("a failed study left a page")
	}
	bztool(t, "", 0, "study", "--html", html, subject)
	_, stderr := bztool(t, "", exitFailure, "study", "--html", html, "-")
	mustMention(t, stderr, "--force")
	mustMention(t, readDoc(t, html), ">subject</th>", "</html>")

	bztool(t, "", 0, "study", "--force", "--html", html, "-")
	mustMention(t, readDoc(t, html), ">-</th>")
	bztool(t, "", exitFailure, "study", "--force", "--html", subject, subject)
	mustMention(t, readDoc(t, subject), "some data")
}
