// Package docs checks the manual's snippets, links and commands.
package docs

import (
	"fmt"
	"io/fs"
	"net/url"
	"os"
	"path"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/google/go-cmp/cmp"

	"github.com/bzip2/bzip2/internal/test/testenv"
)

var repository = os.DirFS(testenv.Root())

func TestDocs(t *testing.T) {
	if _, err := fs.Stat(repository, "bench"); err != nil {
		testenv.Missing(t, "the rest of the repository") // as in the module cache
	}
	faults, err := docFaults(repository)
	if err != nil {
		t.Fatal(err)
	}
	for _, fault := range faults {
		t.Error(fault)
	}
}

func TestDocsCheckFindsFaults(t *testing.T) {
	repository := fstest.MapFS{}
	for name, lines := range map[string][]string{
		"sub/a.go":      {"package a", "func f() {", "\tone()", "", "\ttwo()", "}"},
		"gen.go":        {"//go:build ignore", "package main", "ignored()"},
		"testdata/b.go": {"fixture()"},
		"docs/a.md":     {"# The `Flush` call, again", "## Twice", "## Twice", "[up](../README.md#top) [bad](a.go)"},
		"README.md": {
			"# Top",
			"[a](docs/a.md#the-flush-call-again) [b](docs/a.md#twice-1 \"title\") [c](/sub) [d](https://host.invalid) `x[i](y)`",
			"[e](docs/b.md) ![f](Docs/a.md) [g](#bottom) [h](../outside)",
			"[label]: gone.md",
			`<img src="gone.svg">`,
			"```go", "  one()\r", "", "  two()", "```",
			"- item", "  ```go", "  ne()", "  ```",
			"```go", "ignored()", "```",
			"```go", "fixture()", "```",
			"```sh", "# Bottom", "[i](not-a-link)", "```",
			"```go", "one()",
		},
	} {
		repository[name] = &fstest.MapFile{Data: []byte(strings.Join(lines, "\n"))}
	}
	got, err := docFaults(repository)
	if err != nil {
		t.Fatal(err)
	}
	want := []string{
		"README.md:12: the snippet is in no compiled file",
		"README.md:15: the snippet is in no compiled file",
		"README.md:18: the snippet is in no compiled file",
		"README.md:25: the code block has no end",
		"README.md:3: broken link docs/b.md",
		"README.md:3: broken link Docs/a.md",
		"README.md:3: broken link #bottom",
		"README.md:3: broken link ../outside",
		"README.md:4: broken link gone.md",
		"README.md:5: broken link gone.svg",
		"docs/a.md:4: broken link a.go",
	}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("faults (-want +got):\n%s", diff)
	}
}

// docFaults lists the Go snippets and relative links in *.md and docs/*.md
// that do not match the repository.
func docFaults(fsys fs.FS) (faults []string, err error) {
	repository, err := loadDocRepository(fsys)
	if err != nil {
		return nil, err
	}
	for _, name := range repository.paths {
		page := repository.pages[name]
		if page == nil || path.Dir(name) != "." && path.Dir(name) != "docs" {
			continue
		}
		for _, snippet := range page.snippets {
			if !strings.Contains(repository.code, docExcerpt(snippet.text)) {
				faults = append(faults, fmt.Sprintf("%s:%d: the snippet is in no compiled file", name, snippet.line))
			}
		}
		if page.openFence > 0 {
			faults = append(faults, fmt.Sprintf("%s:%d: the code block has no end", name, page.openFence))
		}
		for _, link := range page.links {
			if !repository.resolves(name, link.text) {
				faults = append(faults, fmt.Sprintf("%s:%d: broken link %s", name, link.line, link.text))
			}
		}
	}
	return faults, nil
}

type docRepository struct {
	paths []string // compared exactly, even where the file system ignores case
	pages map[string]*docPage
	code  string // all compiled files, in the form of docExcerpt
}

var (
	docUnbuiltPath = regexp.MustCompile(`(^|/)([._]|testdata/)`)
	docUnbuiltTag  = regexp.MustCompile(`(?m)^//go:build ignore\b`)
)

func loadDocRepository(fsys fs.FS) (*docRepository, error) {
	r := &docRepository{pages: map[string]*docPage{}}
	var code strings.Builder
	err := fs.WalkDir(fsys, ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil {
			return err
		}
		if name == ".git" && entry.IsDir() {
			return fs.SkipDir
		}
		r.paths = append(r.paths, name)
		kind := path.Ext(name)
		if entry.IsDir() || kind != ".md" && kind != ".go" {
			return nil
		}
		data, err := fs.ReadFile(fsys, name)
		if kind == ".md" {
			r.pages[name] = parseDocPage(string(data))
		} else if !docUnbuiltPath.MatchString(name) && !docUnbuiltTag.Match(data) {
			code.WriteString(docExcerpt(string(data)) + "\x00")
		}
		return err
	})
	r.code = code.String()
	return r, err
}

// docExcerpt drops indentation, and adds the newlines that make only whole lines match.
func docExcerpt(code string) string {
	lines := strings.Split(strings.TrimSpace(code), "\n")
	for i, line := range lines {
		lines[i] = strings.TrimSpace(line)
	}
	return "\n" + strings.Join(lines, "\n") + "\n"
}

func (r *docRepository) resolves(from, link string) bool {
	target, err := url.Parse(link)
	if err != nil || target.Scheme != "" || target.Host != "" {
		return err == nil
	}
	name := from
	if path.IsAbs(target.Path) {
		name = path.Join(".", target.Path)
	} else if target.Path != "" {
		name = path.Join(path.Dir(from), target.Path)
	}
	if page := r.pages[name]; page != nil && target.Fragment != "" {
		return slices.Contains(page.anchors, target.Fragment)
	}
	return slices.Contains(r.paths, name)
}

type docPage struct {
	snippets, links []docText
	anchors         []string
	openFence       int // the line of a code block that is not closed yet
}

type docText struct {
	line int
	text string
}

var (
	docFence       = regexp.MustCompile("^\\s*(```+|~~~+)\\s*(\\w*)")
	docHeading     = regexp.MustCompile(`^#+ +(.*)`)
	docPunctuation = regexp.MustCompile(`[^\pL\pN _-]`)
	docCodeSpan    = regexp.MustCompile("`[^`]*`")
	docLink        = regexp.MustCompile(`(?:\]\(|^\[[^^\]]+\]: +|\b(?:src|srcset|href)=")([^\s)"]+)`)
)

func parseDocPage(markdown string) *docPage {
	page := new(docPage)
	var fence, language, code string
	for i, line := range strings.Split(markdown, "\n") {
		mark := docFence.FindStringSubmatch(line)
		switch {
		case page.openFence == 0 && mark != nil:
			page.openFence, fence, language, code = i+1, mark[1], mark[2], ""
		case page.openFence == 0:
			page.addProse(i+1, strings.TrimSpace(line))
		case mark != nil && strings.HasPrefix(mark[1], fence):
			if language == "go" {
				page.snippets = append(page.snippets, docText{page.openFence, code})
			}
			page.openFence = 0
		default:
			code += line + "\n"
		}
	}
	return page
}

func (p *docPage) addProse(number int, line string) {
	if heading := docHeading.FindStringSubmatch(line); heading != nil {
		// GitHub's rule for anchors.
		base := strings.ReplaceAll(docPunctuation.ReplaceAllString(strings.ToLower(heading[1]), ""), " ", "-")
		anchor := base
		for n := 1; slices.Contains(p.anchors, anchor); n++ {
			anchor = base + "-" + strconv.Itoa(n)
		}
		p.anchors = append(p.anchors, anchor)
	}
	for _, link := range docLink.FindAllStringSubmatch(docCodeSpan.ReplaceAllString(line, ""), -1) {
		p.links = append(p.links, docText{number, link[1]})
	}
}
