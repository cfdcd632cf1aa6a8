package bzbeam

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"maps"
	"net/http"
	"net/http/httptest"
	"os"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"

	_ "github.com/apache/beam/sdks/v2/go/pkg/beam/io/filesystem/s3"
	"github.com/google/go-cmp/cmp"

	"github.com/bzip2/bzip2"
	"github.com/bzip2/bzip2/bzbeam/internal/loopback"
	"github.com/bzip2/bzip2/internal/test/testenv"
)

// A mockS3 answers listings, and the requests of multipart uploads.
type mockS3 struct {
	refusesParts bool
	gotPart      func()

	mu      sync.Mutex
	objects map[string][]byte
	uploads map[uploadKey]map[string][]byte // the parts, by number
}

type uploadKey struct{ Path, ID string }

func (m *mockS3) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	body, err := io.ReadAll(r.Body)
	if err != nil {
		return
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	refuse := func(status int, code string) {
		w.WriteHeader(status)
		fmt.Fprintf(w, "<Error><Code>%s</Code></Error>", code)
	}
	query := r.URL.Query()
	key := uploadKey{r.URL.Path, query.Get("uploadId")}
	parts := m.uploads[key]
	switch {
	case query.Has("list-type"):
		fmt.Fprint(w, "<ListBucketResult>")
		for path := range m.objects {
			fmt.Fprintf(w, "<Contents><Key>%s</Key></Contents>", strings.TrimPrefix(path, "/bucket/"))
		}
		fmt.Fprint(w, "</ListBucketResult>")
	case r.Method == http.MethodHead && m.objects[key.Path] != nil:
		w.Header().Set("Content-Length", strconv.Itoa(len(m.objects[key.Path])))
	case query.Has("uploads"):
		m.uploads[uploadKey{r.URL.Path, "ours"}] = map[string][]byte{}
		fmt.Fprint(w, "<InitiateMultipartUploadResult><UploadId>ours</UploadId></InitiateMultipartUploadResult>")
	case parts == nil:
		refuse(http.StatusNotFound, "NoSuchUpload")
	case r.Method == http.MethodPut && m.refusesParts:
		refuse(http.StatusForbidden, "AccessDenied")
	case r.Method == http.MethodPut:
		parts[query.Get("partNumber")] = body
		m.gotPart()
	case r.Method == http.MethodPost:
		m.objects[key.Path] = slices.Concat(parts["1"], parts["2"])
		delete(m.uploads, key)
		fmt.Fprint(w, "<CompleteMultipartUploadResult/>")
	case r.Method == http.MethodDelete:
		delete(m.uploads, key)
		w.WriteHeader(http.StatusNoContent)
	}
}

// start points the AWS SDK at m, and at nothing else.
func (m *mockS3) start(t *testing.T) {
	loopback.Require(t)
	server := httptest.NewServer(m)
	t.Cleanup(server.Close)
	for name, value := range map[string]string{
		"AWS_ENDPOINT_URL": server.URL, "AWS_ENDPOINT_URL_S3": server.URL, "AWS_REGION": "us-east-1",
		"AWS_ACCESS_KEY_ID": "mock", "AWS_SECRET_ACCESS_KEY": "mock", "AWS_SESSION_TOKEN": "", "AWS_PROFILE": "",
		"AWS_CONFIG_FILE": os.DevNull, "AWS_SHARED_CREDENTIALS_FILE": os.DevNull, "AWS_EC2_METADATA_DISABLED": "true",
	} {
		t.Setenv(name, value)
	}
}

func TestS3KeepsNoPartOfAFailedShard(t *testing.T) {
	const path = "/bucket/a b/out-00000-of-00001.bz2"
	earlier, otherAttempt := []byte("earlier"), uploadKey{path, "theirs"}
	data := testenv.Random(1, 7<<20) // a part has 5 MiB
	whole, err := bzip2.WriterConfig{}.AppendCompressed(nil, data)
	check(t, err)

	for name, c := range map[string]struct {
		refusesParts bool
		afterAPart   func(cancel context.CancelFunc)
		want         []byte
	}{
		"success":      {false, func(context.CancelFunc) {}, whole},
		"panic":        {false, func(context.CancelFunc) { panic("the runner is gone") }, earlier},
		"cancellation": {false, func(cancel context.CancelFunc) { cancel() }, earlier},
		"refused part": {true, nil, earlier},
	} {
		t.Run(name, func(t *testing.T) {
			partArrived := make(chan struct{})
			mock := &mockS3{
				refusesParts: c.refusesParts, gotPart: sync.OnceFunc(func() { close(partArrived) }),
				objects: map[string][]byte{path: earlier}, uploads: map[uploadKey]map[string][]byte{otherAttempt: {}},
			}
			mock.start(t)
			ctx, cancel := context.WithCancel(t.Context())
			defer cancel()
			err := writeShard(ctx, "s3://bucket/a%20b/out", data, func() {
				if !c.refusesParts {
					<-partArrived
					c.afterAPart(cancel)
				}
			})
			if (err != nil) != bytes.Equal(c.want, earlier) {
				t.Errorf("got the error %v", err)
			}

			mock.mu.Lock()
			defer mock.mu.Unlock()
			testenv.SameBytes(t, mock.objects[path], c.want)
			if diff := cmp.Diff([]uploadKey{otherAttempt}, slices.Collect(maps.Keys(mock.uploads))); diff != "" {
				t.Errorf("open uploads (-want +got):\n%s", diff)
			}
		})
	}
}

func TestS3ShardsOfAnotherCount(t *testing.T) {
	(&mockS3{objects: map[string][]byte{"/bucket/a b/out-x-00000-of-00001.bz2": {0}}}).start(t)
	for prefix, refused := range map[string]bool{"s3://bucket/a%20b/out-x": true, "s3://bucket/a%20b/out": false} {
		if err := (&allShardsFn{Prefix: prefix, Shards: 2}).checkPrefix(t.Context()); (err != nil) != refused {
			t.Errorf("%s: got %v", prefix, err)
		}
	}
}
