package bzfile_test

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"log"
	"os"
	"path/filepath"

	"github.com/bzip2/bzip2"
	"github.com/bzip2/bzip2/bzfile"
)

// keepErrors returns a bzip2 stream of the JSON lines whose level is "error".
func keepErrors(records io.Reader) ([]byte, error) {
	var kept []byte
	for lines := json.NewDecoder(records); ; {
		var line json.RawMessage
		if err := lines.Decode(&line); err == io.EOF {
			return bzip2.WriterConfig{}.AppendCompressed(nil, kept)
		} else if err != nil {
			return nil, err
		}
		var event struct{ Level string }
		if err := json.Unmarshal(line, &event); err != nil {
			return nil, err
		}
		if event.Level == "error" {
			kept = fmt.Appendf(kept, "%s\n", []byte(line))
		}
	}
}

// A checkpoint says how far the input is done, and how long the output was then.
type checkpoint struct {
	In  bzfile.Checkpoint
	Out int64
}

func (c *checkpoint) load(path string) error {
	text, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	} else if err != nil {
		return err
	}
	return json.Unmarshal(text, c)
}

// save replaces the file in one step, so that a kill leaves the old one or the new.
func (c *checkpoint) save(path string) error {
	text := fmt.Appendf(nil, `{"In": %q, "Out": %d}`, c.In, c.Out)
	if err := os.WriteFile(path+".new", text, 0o666); err != nil {
		return err
	}
	return os.Rename(path+".new", path)
}

// filter writes the same file however often it is killed and run again.
func filter(ctx context.Context, in io.ReaderAt, size int64, outPath string) error {
	var done checkpoint
	if err := done.load(outPath + ".json"); err != nil {
		return err
	}
	out, err := os.OpenFile(outPath, os.O_WRONLY|os.O_CREATE, 0o666)
	if err != nil {
		return err
	}
	defer out.Close()
	if err := out.Truncate(done.Out); err != nil { // drops what followed the checkpoint
		return err
	}

	config := bzfile.MapConfig{Resume: done.In}
	for part, err := range bzfile.Map(ctx, in, size, config, keepErrors) {
		if err != nil {
			return err
		}
		_, err = out.WriteAt(part.Value, done.Out)
		if err := errors.Join(err, out.Sync()); err != nil {
			return err
		}
		done = checkpoint{In: part.Checkpoint, Out: done.Out + int64(len(part.Value))}
		if err := done.save(outPath + ".json"); err != nil {
			return err
		}
		fmt.Printf("%d%%\n", 100*part.End/size)
	}
	return out.Close()
}

// This program filters JSON lines into a new .bz2 on all cores. It shows its
// progress, and resumes after a kill with the same result.
func ExampleMap_filter() {
	dump, err := bzip2.WriterConfig{}.AppendCompressed(nil, []byte(`{"level": "info", "text": "started"}
{"level": "error", "text": "disk full"}
`))
	if err != nil {
		log.Fatal(err)
	}
	dir, err := os.MkdirTemp("", "example")
	if err != nil {
		log.Fatal(err)
	}
	defer os.RemoveAll(dir)
	outPath := filepath.Join(dir, "errors.jsonl.bz2")

	in := bytes.NewReader(dump) // or an *os.File
	if err := filter(context.Background(), in, in.Size(), outPath); err != nil {
		log.Fatal(err)
	}

	result, err := os.Open(outPath)
	if err != nil {
		log.Fatal(err)
	}
	defer result.Close()
	if _, err := io.Copy(os.Stdout, bzip2.NewReader(result)); err != nil {
		log.Fatal(err)
	}
	// Output:
	// 100%
	// {"level": "error", "text": "disk full"}
}
