//go:build unix || windows

package bztar_test

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"runtime"
	"strings"
	"testing"

	"github.com/bzip2/bzip2"
	"github.com/bzip2/bzip2/bztar"
	"github.com/bzip2/bzip2/internal/test/testenv"
)

func TestExtractSkipsLinksThatLeadOutside(t *testing.T) {
	needSymlinks(t)
	unmakeable := strings.Repeat("./", 3000) // too long for any system
	for name, c := range map[string]struct {
		before, members, want, skipped string
		posixOnly                      bool // Windows cleans a target before it follows it
	}{
		"plain":               {"", "a->/ b->.. c->../dst/c d/ d/in->.. d/out->../..", "d/ d/in->..", "a b c d/out", false},
		"dangling":            {"", "a->none d/b->../none/x c->none/../../x", "a->none d/ d/b->../none/x", "c", false},
		"dangling and back":   {"", "a->none/x/../../f f=1 b->f/../..", "a->f f=1", "b", true},
		"by a later link":     {"", "a->b/.. b->.", "b->.", "a", true},
		"by a later folder":   {"", "b->. a->b/.. b/", "a->. b/", "", true},
		"in by a later link":  {"", "a->b/../.. b->d/e d/e/", "a->. b->d/e d/ d/e/", "", true},
		"back from a folder":  {"", "a->d/../f d/g=1", "a->d/../f d/ d/g=1", "", true},
		"back from a link":    {"", "c/a->../b/../f/g b->d/e d/e/", "b->d/e c/ c/a->../d/f/g d/ d/e/", "", true},
		"back from nowhere":   {"", "a->none/x/../f b->loop/../f loop->loop", "loop->loop", "a b", true},
		"hard link to old":    {"private/key=1 l->private/key", "h=>private/key i=>l", "l->private/key private/ private/key=1", "h i", false},
		"hard link to a link": {"", "d/l->../f h=>d/l e/h=>d/l", "d/ d/l->../f e/ e/h->../f", "h", false},
		"hard link comes in":  {"", "l->../f d/h=>l", "d/ d/h->../f", "l", false},
		"below a link":        {"", "here->. here/l->..", "here->.", "here/l", false},
		"through a skipped":   {"", "a->b b->..", "a->b", "b", false},
		"replaced":            {"", "a->/ a=1 b->.. b->a", "a=1 b->a", "", false},
		"loops":               {"", "a->b/x b->a/x c->a", "a->b/x b->a/x c->a", "", false},
		"spares a file":       {"a=1 up->..", "a->/ b->a", "a=1 b->a up->..", "a", false},
		"through an old link": {"a=1 up->..", "a->up/x h=>up", "a=1 up->..", "a h", false},
		"old link uncovered":  {"up->..", "a->up/x up->/", "up->..", "a up", false},
		"failed link":         {"b/", "a->b/../.. b->" + unmakeable + "d/e d/e/", "b/ d/ d/e/", "a b", true},
		"failed link of loop": {"up->..", "up->" + unmakeable + "a a->up", "up->..", "a up", true},
	} {
		t.Run(name, func(t *testing.T) {
			if c.posixOnly && runtime.GOOS == "windows" {
				t.Skip("links mean something else here")
			}
			dir := t.TempDir()
			testenv.NoErr(t, extract(t, bztar.ExtractConfig{OutsideLinks: true}, dir, packed(t, c.before)))
			wantSkipped(t, extract(t, bztar.ExtractConfig{}, dir, packed(t, c.members)), c.skipped)
			wantListing(t, dir, c.want)
		})
	}
}

func TestExtractJudgesLinksAfterAFailure(t *testing.T) {
	needSymlinks(t)
	dir := t.TempDir()
	err := extract(t, bztar.ExtractConfig{MaxSize: 1}, dir, packed(t, "in->f out->.. f=12"))
	if !errors.Is(err, bzip2.ErrTooLarge) || !strings.Contains(err.Error(), `"out"`) {
		t.Errorf("got %v", err)
	}
	wantListing(t, dir, "in->f")
}

// The chain is longer than the kernel follows, but not than every program does.
func TestExtractJudgesALongChain(t *testing.T) {
	needSymlinks(t)
	for _, length := range []int{60, 300} {
		var members []string
		for i := range length {
			members = append(members, fmt.Sprint("l", i, "->l", i+1))
		}
		dir := t.TempDir()
		testenv.NoErr(t, os.Symlink("..", filepath.Join(dir, fmt.Sprint("l", length))))
		if err := extract(t, bztar.ExtractConfig{}, dir, compress(t, tarOf(t, members...))); err == nil {
			t.Error("no link was skipped")
		}
		for i := range length {
			if leadsOutside(dir, "", fmt.Sprint("l", i)) {
				t.Fatalf("link %d of %d leads outside", i, length)
			}
		}
	}
}

// Where the file system ignores case, one link has several names.
func TestExtractJudgesLinksByAnyName(t *testing.T) {
	needSymlinks(t)
	dir := t.TempDir()
	_ = extract(t, bztar.ExtractConfig{}, dir, packed(t, "b->a/.. A->.")) // b is skipped only there
	if leadsOutside(dir, "", "b") {
		t.Error("b leads outside")
	}
}

// On Windows, a link that was made before its directory could not be entered.
func TestExtractedLinksCanBeFollowed(t *testing.T) {
	needSymlinks(t)
	dir := t.TempDir()
	testenv.NoErr(t, extract(t, bztar.ExtractConfig{}, dir, packed(t, "a/first->second a/second->../d/e a/file->../d/e/f d/e/f=1")))
	for _, name := range []string{"a/first/f", "a/second/f", "a/file"} {
		testenv.SameBytes(t, readFile(t, filepath.Join(dir, name)), []byte("1"))
	}
}

// This holds where no link can be made, too.
func TestMemberBelowALinkLiesWhereThatLeads(t *testing.T) {
	dir := t.TempDir()
	err := extract(t, bztar.ExtractConfig{}, dir, packed(t, "v1/ current->v1 current/conf=1"))
	if err == nil {
		wantListing(t, dir, "current->v1 v1/ v1/conf=1")
		return
	}
	wantSkipped(t, err, "current")
	wantListing(t, dir, "v1/ v1/conf=1")
}

// leadsOutside follows a target from a directory of top, as "realpath -m" does, and reports
// whether it ever leaves top.
func leadsOutside(top, dir, target string) bool {
	var at []string
	rest := strings.Split(dir+"/"+target, "/")
	for links := 0; len(rest) > 0 && links < 400 && !path.IsAbs(target); {
		name := rest[0]
		rest = rest[1:]
		switch {
		case name == "" || name == ".":
		case name == ".." && len(at) == 0:
			return true
		case name == "..":
			at = at[:len(at)-1]
		default:
			next, err := os.Readlink(filepath.Join(top, filepath.Join(at...), name))
			if err != nil {
				at = append(at, name)
				continue
			}
			links++
			target = filepath.ToSlash(next)
			rest = append(strings.Split(target, "/"), rest...)
		}
	}
	return path.IsAbs(target)
}

// linksIn returns the target of each symbolic link, by its path.
func linksIn(t *testing.T, dir string) map[string]string {
	links := map[string]string{}
	for name, e := range snapshot(t, dir) {
		if e.Mode.Type() == fs.ModeSymlink {
			links[name] = filepath.ToSlash(e.Content)
		}
	}
	return links
}

// membersFrom draws from so few names that links pass through and replace each other.
func membersFrom(choices []byte) (members []string) {
	next := func(items ...string) string {
		if len(choices) == 0 {
			return items[0]
		}
		choice := choices[0]
		choices = choices[1:]
		return items[int(choice)%len(items)]
	}
	name := func() string { return next("", "", "", "a/", "b/", "a/b/", "old/") + next("a", "b", "c", "d") }
	for len(choices) > 0 && len(members) < 20 {
		switch kind := next("->", "->", "->", "->", "=>", "/", "=1"); kind {
		case "->":
			target := next("", "", "", "", "", "", "", "", "/")
			for range next("1", "22", "22", "333", "4444") {
				target += next("..", "..", "..", ".", "a", "a", "b", "b", "c", "d", "old", "up") + "/"
			}
			members = append(members, name()+kind+strings.TrimSuffix(target, "/"))
		case "=>":
			members = append(members, name()+kind+next(name(), name(), "up", "old/back"))
		default:
			members = append(members, name()+kind)
		}
	}
	return members
}

// winding matches a target with ".." after a name, which Extract may straighten.
var winding = regexp.MustCompile(`[a-z]/(\./)*\.\.`)

// checkTwoArchives requires that the second turns no link of the first outward.
func checkTwoArchives(t *testing.T, first, second []string) {
	dir := t.TempDir()
	for _, members := range [][]string{first, second} {
		_ = extract(t, bztar.ExtractConfig{}, dir, compress(t, tarOf(t, members...))) // some may be skipped
	}
	for name, target := range linksIn(t, dir) {
		if leadsOutside(dir, path.Dir(name), target) {
			t.Errorf("%q, then %q: %s leads outside", first, second, name)
		}
	}
}

func TestLaterArchiveTurnsNoLinkOutward(t *testing.T) {
	needSymlinks(t)
	for _, first := range []string{"", "a/", "a=1", "a->d d/f=1", "a->a", "a/skipped->/"} {
		checkTwoArchives(t, strings.Fields("x->a/../secret "+first), []string{"a->."})
	}
	checkTwoArchives(t, strings.Fields("x->a/../../secret a->d/e d/e/f=1"), []string{"a/"})
}

// checkLinks requires that no new link leads outside the finished tree, and that each one
// that was skipped for that would have. It returns how many of each kind there were.
func checkLinks(t *testing.T, choices []byte, maxMembers int) (kept, skipped int) {
	needSymlinks(t)
	members := membersFrom(choices)
	checkTwoArchives(t, members[:len(members)/2], members[len(members)/2:])
	file := compress(t, tarOf(t, members...))
	extractOverOldLinks := func(c bztar.ExtractConfig) (dir string, err error) {
		dir = t.TempDir()
		testenv.NoErr(t, errors.Join(
			os.Mkdir(filepath.Join(dir, "old"), 0o755),
			os.Symlink("..", filepath.Join(dir, "old/back")), os.Symlink("..", filepath.Join(dir, "up")),
		))
		return dir, extract(t, c, dir, file)
	}
	dir, err := extractOverOldLinks(bztar.ExtractConfig{MaxMembers: maxMembers})
	links := linksIn(t, dir)
	for name, target := range links {
		if name != "up" && leadsOutside(dir, path.Dir(name), target) {
			t.Errorf("%q: %s leads outside", members, name)
		}
	}

	unchecked, _ := extractOverOldLinks(bztar.ExtractConfig{MaxMembers: maxMembers, OutsideLinks: true})
	for name, target := range linksIn(t, unchecked) {
		if links[name] == target || winding.MatchString(target) {
			continue
		}
		skipped++
		if err == nil || !strings.Contains(err.Error(), "leads outside") {
			t.Errorf("%q: %s is missing, and the error is %v", members, name, err)
		}
		// With the link in place, a path through its own name may loop.
		if !leadsOutside(dir, path.Dir(name), target) && !leadsOutside(unchecked, path.Dir(name), target) {
			t.Errorf("%q: %s leads inside, and was skipped", members, name)
		}
	}
	return len(links) - 2, skipped
}

func TestRandomLinks(t *testing.T) {
	var kept, skipped int
	seeds := testenv.BySize(30, 60, 3000)
	for seed := range uint64(seeds) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			k, s := checkLinks(t, testenv.Random(seed, 70), []int{0, 0, 0, 6}[seed%4])
			kept, skipped = kept+k, skipped+s
		})
	}
	needSymlinks(t)
	if kept < seeds || skipped < seeds/2 {
		t.Errorf("only %d links were kept and %d skipped", kept, skipped)
	}
}

// FuzzExtractLinks compares Extract's verdicts with a plain walk of the finished tree. A
// limit on members makes some runs fail midway.
func FuzzExtractLinks(f *testing.F) {
	for seed := range uint64(4) {
		f.Add(testenv.Random(seed, 100), byte(5*seed))
	}
	f.Fuzz(func(t *testing.T, choices []byte, maxMembers byte) { checkLinks(t, choices, int(maxMembers)) })
}
