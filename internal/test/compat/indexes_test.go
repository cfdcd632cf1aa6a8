package compat

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"testing"

	"github.com/bzip2/bzip2/internal/test/testenv"
)

// testStoredIndexes has the release save each kind of index, and this tree answer from it.
func testStoredIndexes(t *testing.T, release, current version) {
	data := testenv.Text(1, 500_000)
	pattern := data[250_000:250_006]
	var offsets []byte
	for i := range data {
		if bytes.HasPrefix(data[i:], pattern) {
			offsets = fmt.Appendln(offsets, i)
		}
	}
	for name, c := range map[string]struct {
		write, header, read string
		want                []byte
	}{
		"block index 2": {
			"gbzip2 -k1 data; checkpoint data.bz2 >index", "\x89BZI\x02",
			"bztool cat --index index data.bz2", data,
		},
		"tar index": {
			"ln -s data link; tar -c pattern data link | gbzip2 -1 >a.tbz; bztool index --tar -o index a.tbz", "\x89BZT\x01",
			"bztool ls --index index a.tbz; bztool cat --index index --member link a.tbz", append([]byte("pattern\ndata\nlink\n"), data...),
		},
		"wzip index": {
			"bztool wzip --index -b 100K data; mv data.wz.wzi index", "WZIX\x01",
			`IFS= read -rd '' text <pattern || true; bztool search --index index -b -- "$text" data.wz`, offsets,
		},
	} {
		t.Run(name, func(t *testing.T) {
			folder := folderWith(t, data)
			testenv.NoErr(t, os.WriteFile(filepath.Join(folder, "pattern"), pattern, 0o644))
			release.run(t, folder, c.write)
			testenv.SameBytes(t, release.run(t, folder, "head -c 5 index"), []byte(c.header))
			testenv.SameBytes(t, current.run(t, folder, c.read), c.want)

			// A command that ignored the index would have passed so far.
			current.run(t, folder, "truncate -s -1 index; if ("+c.read+"); then exit 1; fi")
		})
	}
}
