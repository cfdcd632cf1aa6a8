package bzbeam

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/core/graph/mtime"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/core/graph/window"
	_ "github.com/apache/beam/sdks/v2/go/pkg/beam/io/filesystem/local"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/register"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/runners/prism"

	"github.com/bzip2/bzip2"
	"github.com/bzip2/bzip2/bzbeam/internal/loopback"
	"github.com/bzip2/bzip2/bzfile"
	"github.com/bzip2/bzip2/internal/test/testenv"
)

func init() {
	register.Function1x1(stallOnce)
	register.Function1x2(stampByLength)
}

func TestMain(m *testing.M) {
	beam.Init()
	os.Exit(m.Run())
}

func runOnPrism(t *testing.T, p *beam.Pipeline) (beam.PipelineResult, error) {
	t.Helper()
	loopback.Require(t)
	return prism.Execute(t.Context(), p)
}

func counter(result beam.PipelineResult, name string) (sum int64) {
	for _, c := range result.Metrics().AllMetrics().Counters() {
		if c.Namespace() == "bzbeam" && c.Name() == name {
			sum += c.Result()
		}
	}
	return sum
}

// checkShards requires that the shards are all there is, and hold the lines of data.
func checkShards(t *testing.T, prefix string, shards int, data []byte) {
	t.Helper()
	var got []string
	for shard := range shards {
		got = append(got, linesOf(decompressFile(t, fmt.Sprintf("%s-%05d-of-%05d.bz2", prefix, shard, shards)))...)
	}
	want := linesOf(data)
	slices.Sort(got)
	slices.Sort(want)
	if !slices.Equal(got, want) {
		t.Errorf("the %d lines written differ from the %d of a sequential read", len(got), len(want))
	}
	if entries, err := os.ReadDir(filepath.Dir(prefix)); err != nil || len(entries) != shards {
		t.Errorf("the folder holds %v; error %v", entries, err)
	}
}

func TestPrismReadsOneFileAsSeveralSplits(t *testing.T) {
	data := testenv.Text(1, 4_950_000)
	file := compress(t, data)
	prefix := filepath.Join(t.TempDir(), "out")

	p, s := beam.NewPipelineWithRoot()
	lines := ReadConfig{SplitSize: int64(len(file)/7 + 1)}.Read(s, store(t, filepath.Join(t.TempDir(), "in.bz2"), file))
	WriteConfig{Shards: 3, Writer: bzip2.WriterConfig{Level: 2}}.Write(s, prefix, lines)
	result, err := runOnPrism(t, p)
	check(t, err)

	checkShards(t, prefix, 3, data)
	if splits, blocks := counter(result, "splits"), counter(result, "blocks"); splits < 7 || blocks != 50 {
		t.Errorf("read %d blocks in %d splits, want 50 in at least 7", blocks, splits)
	}
	if shard, err := os.ReadFile(prefix + "-00000-of-00003.bz2"); err != nil || shard[3] != '2' {
		t.Errorf("the shard is not of level 2; error %v", err)
	}
}

// The delimiter is not UTF-8, and must reach the workers as it is.
func TestPrismReadsRecordsBesideAnUnfinishedShard(t *testing.T) {
	folder, prefix := t.TempDir(), filepath.Join(t.TempDir(), "out")
	store(t, filepath.Join(folder, "in.bz2"), compress(t, []byte("one\xff"), []byte("\x00two\xff\x00")))
	check(t, os.Mkdir(filepath.Join(folder, ".partial-0123456789abcdef"), 0o777))

	p, s := beam.NewPipelineWithRoot()
	lines := ReadConfig{Delimiter: "\xff\x00"}.Read(s, filepath.Join(folder, "*"))
	WriteConfig{Shards: 1}.Write(s, prefix, lines)
	_, err := runOnPrism(t, p)
	check(t, err)
	checkShards(t, prefix, 1, []byte("one\ntwo\n"))
}

var stalled atomic.Bool

// stallOnce makes one worker a straggler, which is when prism splits.
func stallOnce(line string) string {
	if !stalled.Swap(true) {
		time.Sleep(3 * time.Second)
	}
	return line
}

func TestPrismSplitsARunningRange(t *testing.T) {
	stalled.Store(false)
	data := testenv.Text(2, 1_000_000)
	prefix := filepath.Join(t.TempDir(), "out")

	p, s := beam.NewPipelineWithRoot()
	lines := Read(s, store(t, filepath.Join(t.TempDir(), "in.bz2"), compress(t, data)))
	Write(s, prefix, beam.ParDo(s, stallOnce, lines))
	result, err := runOnPrism(t, p)
	check(t, err)

	checkShards(t, prefix, defaultShards, data)
	if splits := counter(result, "splits"); splits < 2 {
		t.Errorf("read %d splits", splits)
	}
}

func stampByLength(line string) (beam.EventTime, string) {
	return mtime.FromMilliseconds(int64(len(line)) * 1000), line
}

func TestPrismJoinsFilesAndWindows(t *testing.T) {
	folder, prefix := t.TempDir(), filepath.Join(t.TempDir(), "out")
	for i, text := range []string{"a\r\n\nbcd", "", "\xFF\xFE not UTF-8\n"} {
		store(t, filepath.Join(folder, fmt.Sprint(i, ".bz2")), compress(t, []byte(text)))
	}
	p, s := beam.NewPipelineWithRoot()
	lines := beam.ParDo(s, stampByLength, Read(s, filepath.Join(folder, "*.bz2")))
	WriteConfig{Shards: 6}.Write(s, prefix, beam.WindowInto(s, window.NewFixedWindows(time.Second), lines))
	_, err := runOnPrism(t, p)
	check(t, err)
	checkShards(t, prefix, 6, []byte("a\r\n\nbcd\n\xFF\xFE not UTF-8\n"))
}

func TestPrismFailsOnBadInput(t *testing.T) {
	folder := t.TempDir()
	file := compress(t, testenv.Text(1, 500_000))
	clear(file[len(file)/2:][:512])
	for want, glob := range map[string]string{
		"damage from byte":  store(t, filepath.Join(folder, "in.bz2"), file),
		"no files matching": filepath.Join(folder, "*.missing"),
	} {
		p, s := beam.NewPipelineWithRoot()
		ReadConfig{SplitSize: 20_000}.Read(s, glob)
		if _, err := runOnPrism(t, p); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestPrismFailsOnAMissingBlock(t *testing.T) {
	file := compress(t, testenv.Text(1, 900_000))
	path := store(t, filepath.Join(t.TempDir(), "in.bz2"), rearrange(t, file, func(blocks []bzfile.Block) []bzfile.Block {
		return slices.Delete(blocks, 4, 5)
	}))
	p, s := beam.NewPipelineWithRoot()
	ReadConfig{SplitSize: 50_000}.Read(s, path)
	if _, err := runOnPrism(t, p); err == nil || !strings.Contains(err.Error(), "file checksum mismatch") || !strings.Contains(err.Error(), "in.bz2") {
		t.Errorf("got %v", err)
	}
}

func TestPrismReadsAFileTwice(t *testing.T) {
	data, prefix := testenv.Text(1, 400_000), filepath.Join(t.TempDir(), "out")
	data = append(data, '\n')
	path := store(t, filepath.Join(t.TempDir(), "in.bz2"), compress(t, data))
	p, s := beam.NewPipelineWithRoot()
	WriteConfig{Shards: 1}.Write(s, prefix, ReadConfig{SplitSize: 40_000}.ReadAll(s, beam.Create(s, path, path+"*")))
	_, err := runOnPrism(t, p)
	testenv.NoErr(t, err)
	checkShards(t, prefix, 1, slices.Concat(data, data))
}

func TestPrismWritesNothingBesideOtherShards(t *testing.T) {
	prefix := filepath.Join(t.TempDir(), "out")
	write := func(shards int, line string) error {
		p, s := beam.NewPipelineWithRoot()
		WriteConfig{Shards: shards}.Write(s, prefix, beam.Create(s, line))
		_, err := runOnPrism(t, p)
		return err
	}
	testenv.NoErr(t, write(3, "first"))
	testenv.NoErr(t, write(3, "second"))
	if err := write(2, "third"); err == nil || !strings.Contains(err.Error(), "another count") {
		t.Errorf("got %v", err)
	}
	checkShards(t, prefix, 3, []byte("second\n"))
}
