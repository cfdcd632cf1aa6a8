package files

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/bzip2/bzip2/internal/test/testenv"
)

func TestMatches(t *testing.T) {
	t.Chdir(t.TempDir())
	testenv.NoErr(t, os.Mkdir("d[1]", 0o777))
	nested := filepath.Join("d[1]", "e[2].txt")
	for _, name := range []string{"-", "a.txt", "B.TXT", "c.txt2", nested} {
		testenv.NoErr(t, os.WriteFile(name, nil, 0o666))
	}
	for pattern, want := range map[string][]string{
		"*.txt":                        {"B.TXT", "a.txt"},
		"?.Txt?":                       {"c.txt2"},
		"*.*":                          {filepath.FromSlash("./-"), "B.TXT", "a.txt", "c.txt2", "d[1]"},
		filepath.Join("d[1]", "e[2]*"): {nested},
		"*.none":                       {"*.none"},
		"missing/*":                    {"missing/*"},
		"A.txt":                        {"A.txt"},
		"-":                            {"-"},
	} {
		if diff := cmp.Diff(want, matches(pattern)); diff != "" {
			t.Errorf("%s (-want +got):\n%s", pattern, diff)
		}
	}
}
