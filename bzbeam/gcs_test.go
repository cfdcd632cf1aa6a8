package bzbeam

import (
	"bytes"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"path/filepath"
	"sync"
	"testing"

	_ "github.com/apache/beam/sdks/v2/go/pkg/beam/io/filesystem/gcs"
	"github.com/google/go-cmp/cmp"

	"github.com/bzip2/bzip2"
	"github.com/bzip2/bzip2/bzbeam/internal/loopback"
	"github.com/bzip2/bzip2/internal/test/testenv"
)

func TestGCSGetsOneUploadAndNoCopy(t *testing.T) {
	loopback.Require(t)
	line := []byte("line\n")
	shard, err := bzip2.WriterConfig{}.AppendCompressed(nil, line)
	testenv.NoErr(t, err)

	var mu sync.Mutex
	var requests []string
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		body, _ := io.ReadAll(r.Body)
		mu.Lock()
		defer mu.Unlock()
		requests = append(requests, fmt.Sprintln(r.Method, r.URL.Path, r.URL.Query().Get("name"), bytes.Contains(body, shard)))
		fmt.Fprint(w, "{}")
	}))
	defer server.Close()
	// The first two keep the SDK and Beam from looking for credentials. The others would
	// end such a search here.
	t.Setenv("STORAGE_EMULATOR_HOST", server.URL)
	t.Setenv("GOOGLE_CLOUD_UNIVERSE_DOMAIN", "googleapis.com")
	t.Setenv("GOOGLE_APPLICATION_CREDENTIALS", filepath.Join(t.TempDir(), "none"))
	t.Setenv("GCE_METADATA_HOST", server.Listener.Addr().String())

	if err := writeShard(t.Context(), "gs://bucket/failed", line, func() { panic("the runner is gone") }); err == nil {
		t.Error("a failed shard gives no error")
	}
	testenv.NoErr(t, writeShard(t.Context(), "gs://bucket/out", line, func() {}))
	mu.Lock()
	defer mu.Unlock()
	if diff := cmp.Diff([]string{"POST /upload/storage/v1/b/bucket/o out-00000-of-00001.bz2 true\n"}, requests); diff != "" {
		t.Errorf("requests (-want +got):\n%s", diff)
	}
}
