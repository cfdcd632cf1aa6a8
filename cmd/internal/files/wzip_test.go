package files

import (
	"bytes"
	"strings"
	"testing"

	"github.com/bzip2/bzip2/internal/test/testenv"
	"github.com/bzip2/bzip2/wzip"
)

func TestWzipNumbersAreThePackages(t *testing.T) {
	if _, err := (wzip.WriterConfig{BlockSize: WzipMaxBlockSize + 1}).NewWriter(nil); err == nil {
		t.Error("wzip takes a larger block")
	}
	var file bytes.Buffer
	z, err := wzip.WriterConfig{BlockSize: WzipMaxBlockSize}.NewWriter(&file)
	testenv.NoErr(t, err)
	testenv.NoErr(t, z.Close())
	if !strings.HasPrefix(file.String(), WzipMagic+string(rune(WzipVersion))) {
		t.Errorf("a stream starts with %.5q", &file)
	}
}
