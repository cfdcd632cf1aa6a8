package corpus

// This file makes inputs of the files that come with Go.

import (
	"archive/tar"
	"bytes"
	"compress/gzip"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/klauspost/compress/zstd"

	"github.com/bzip2/bzip2/internal/test/testenv"
)

// A recipe makes an input by joining files.
type recipe struct {
	name  string
	group Group
	paths []string
	add   func(dst *bytes.Buffer, name string, data []byte) error
}

// make returns the first size bytes.
func (r recipe) make(goroot string, size int) (File, error) {
	var joined bytes.Buffer
	for _, path := range r.paths {
		data, err := os.ReadFile(path)
		if err != nil {
			return File{}, err
		}
		if err := r.add(&joined, strings.TrimPrefix(path, goroot), data); err != nil {
			return File{}, err
		}
		if joined.Len() >= size {
			return File{r.name, r.group, joined.Bytes()[:size]}, nil
		}
	}
	return File{}, fmt.Errorf("%s has too few files to make %d bytes of %s", goroot, size, r.name)
}

// Kinds makes six kinds of file, of size bytes each, from the Go installation
// in goroot and from seeded generators.
func Kinds(goroot string, size int) ([]File, error) {
	const fewestMembers = 8 // so that the tar is mixed
	sources := list(filepath.Join(goroot, "src"), func(path string, _ int64) bool { return strings.HasSuffix(path, ".go") })
	mixed := list(goroot, func(_ string, bytes int64) bool { return bytes <= int64(size/fewestMembers) })
	testenv.Rand(1).Shuffle(len(mixed), func(i, j int) { mixed[i], mixed[j] = mixed[j], mixed[i] })

	files := []File{{"JSON logs", Records, Logs(size)}, {"CSV", Others, orders(size)}}
	for _, r := range []recipe{
		{"source code", Others, sources, addPlain},
		{"executable", Others, programs(goroot), addPlain},
		{"mixed tar", Others, mixed, addTarEntry},
		{"already compressed", Unsuited, sources, addGzip},
	} {
		file, err := r.make(goroot, size)
		if err != nil {
			return nil, err
		}
		files = append(files, file)
	}
	return files, nil
}

// FarRepeatsName is the name of the file that [FarRepeats] makes.
const FarRepeatsName = "far repeats"

// FarRepeats makes a tar of Go's programs. They share much code, but megabytes apart,
// where a long window finds it and a block of bzip2 cannot.
func FarRepeats(goroot string, size int) (File, error) {
	return recipe{FarRepeatsName, Unsuited, programs(goroot), addTarEntry}.make(goroot, size)
}

func programs(goroot string) []string {
	all := func(string, int64) bool { return true }
	return slices.Concat(list(filepath.Join(goroot, "bin"), all), list(filepath.Join(goroot, "pkg", "tool"), all))
}

// GoRecords returns those that it finds of two JSON files from Go's test data, and of
// the lists of Go's API. A toolchain that the go command has downloaded lacks the lists,
// so they are also sought beside each go command in the folders of searchPath.
func GoRecords(goroot string, searchPath []string) (files []File, err error) {
	api, err := apiLists(goroot, searchPath)
	if err != nil {
		return nil, err
	}
	if len(api) > 0 {
		files = append(files, File{"Go's API", Records, api})
	}
	decoder, err := zstd.NewReader(nil)
	if err != nil {
		return nil, err
	}
	defer decoder.Close()
	isWanted := func(path string, _ int64) bool {
		return slices.Contains([]string{"golang_source.json.zst", "synthea_fhir.json.zst"}, filepath.Base(path))
	}
	for _, path := range list(filepath.Join(goroot, "src", "encoding", "json"), isWanted) {
		data, err := os.ReadFile(path)
		if err == nil {
			data, err = decoder.DecodeAll(data, nil)
		}
		if err != nil {
			return nil, fmt.Errorf("unpacking %s: %w", path, err)
		}
		files = append(files, File{strings.TrimSuffix(filepath.Base(path), ".json.zst"), Records, data})
	}
	return files, nil
}

// apiLists joins the lists of the first installation that has any.
func apiLists(goroot string, searchPath []string) (joined []byte, err error) {
	roots := []string{goroot}
	for _, folder := range searchPath {
		if command, err := filepath.EvalSymlinks(filepath.Join(folder, "go")); err == nil {
			roots = append(roots, filepath.Dir(filepath.Dir(command)))
		}
	}
	for _, root := range roots {
		for _, path := range list(filepath.Join(root, "api"), func(path string, _ int64) bool { return strings.HasSuffix(path, ".txt") }) {
			data, err := os.ReadFile(path)
			if err != nil {
				return nil, err
			}
			joined = append(joined, data...)
		}
		if len(joined) > 0 {
			break
		}
	}
	return joined, nil
}

func addPlain(dst *bytes.Buffer, _ string, data []byte) error {
	_, err := dst.Write(data)
	return err
}

func addTarEntry(dst *bytes.Buffer, name string, data []byte) error {
	archive := tar.NewWriter(dst)
	if err := archive.WriteHeader(&tar.Header{Name: "go" + filepath.ToSlash(name), Mode: 0o644, Size: int64(len(data))}); err != nil {
		return err
	}
	if _, err := archive.Write(data); err != nil {
		return err
	}
	return archive.Flush() // Close would end the archive
}

func addGzip(dst *bytes.Buffer, _ string, data []byte) error {
	z, err := gzip.NewWriterLevel(dst, gzip.BestSpeed)
	if err != nil {
		return err
	}
	if _, err := z.Write(data); err != nil {
		return err
	}
	return z.Close()
}
