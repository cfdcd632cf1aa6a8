package bzfile_test

import (
	"bytes"
	"context"
	"encoding/base64"
	"encoding/binary"
	"errors"
	"hash/crc32"
	"io"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/bzip2/bzip2"
	"github.com/bzip2/bzip2/bzfile"
	"github.com/bzip2/bzip2/internal/codec/stream"
	"github.com/bzip2/bzip2/internal/test/testenv"
)

// inManyRuns stops after a few parts each time, and resumes with other settings. It
// tries a run that has failed once more.
func inManyRuns(t *testing.T, r *rand.Rand, file []byte, c bzfile.MapConfig) (parts []bzfile.Part[[]byte], failure error) {
	for {
		c.PartSize, c.Workers = r.Int64N(300), r.IntN(4)
		run := bzfile.Map(context.Background(), bytes.NewReader(file), int64(len(file)), c, io.ReadAll)
		if r.IntN(2) == 0 {
			run = bzfile.MapReader(context.Background(), unseekable(file[c.Resume.Offset():]), c, io.ReadAll)
		}
		before, wanted := len(parts), 1+r.IntN(3)
		var ending error
		for part, err := range run {
			c.Resume, ending = part.Checkpoint, err
			if err == nil {
				parts = append(parts, part)
			}
			if len(parts) == before+wanted {
				break
			}
		}
		if failure != nil && (len(parts) > before || ending == nil || ending.Error() != failure.Error()) {
			t.Fatalf("after %v, a retry gave %d parts and %v", failure, len(parts)-before, ending)
		}
		if failure != nil || ending == nil && len(parts) == before {
			return parts, failure
		}
		failure = ending
	}
}

// randomDamage returns file as it is, or with one of the faults that a Reader knows.
func randomDamage(t *testing.T, r *rand.Rand, file []byte) []byte {
	bit := r.Int64N(int64(len(file)) * 8)
	blocks := blocksOf(t, file)
	switch kind := r.IntN(8); {
	case kind == 0:
		return flipBit(file, bit)
	case kind == 1:
		return file[:bit/8]
	case kind == 2:
		return slices.Concat(file, []byte("junk"))
	case kind == 3:
		return slices.Concat(file, []byte("junk"), file)
	case kind == 4:
		return slices.Concat(file, make([]byte, 100))
	case kind == 5 && len(blocks) > 0: // a wrong checksum, and then trailing data
		return append(flipBit(file, blocks[len(blocks)-1].End+60), "junk"...)
	}
	return file
}

func TestAnyChainOfResumesAgreesWithOneReader(t *testing.T) {
	for seed := range uint64(rounds(600)) {
		r := testenv.Rand(seed)
		data, c := randomRecords(r, r.IntN(2000))
		file := randomDamage(t, r, randomFile(t, r, data, len(data)/8+1))
		if r.IntN(4) == 0 {
			c.Reader.MaxOutput = int64(len(data) - r.IntN(2)*r.IntN(len(data)+1))
		}
		want, verdict := io.ReadAll(c.Reader.NewReader(bytes.NewReader(file)))
		header, ends := headerOf(want, c)
		if verdict != nil && verdict != bzip2.ErrTrailingData { // the last record is not whole
			want = want[:slices.Max(append(ends, 0))]
		}
		parts, err := inManyRuns(t, r, file, c)
		if !errors.Is(err, verdict) || isDamage(err) != stream.IsFault(verdict) || errors.Is(err, bzfile.ErrCheckpoint) {
			t.Fatalf("seed %d: got %v, and the Reader %v", seed, err, verdict)
		}
		testenv.SameBytes(t, withoutHeaders(t, parts, header), want)
	}
}

func TestRetryFailsAgainWhereABlockIsMissing(t *testing.T) {
	file := exampleFile("one\n", "two\n", "three\n")
	b := blocksOf(t, file)
	_, err := inManyRuns(t, testenv.Rand(1), slices.Concat(file[:b[1].Start/8], file[b[1].End/8:]), bzfile.MapConfig{})
	if !errors.Is(err, stream.ErrChecksum) {
		t.Errorf("got %v", err)
	}
}

// The parts end at whole records of all the data, even if a run has ended within one.
func TestLastCheckpointYieldsWhatTheFileHasGained(t *testing.T) {
	for seed := range uint64(rounds(120)) {
		r := testenv.Rand(seed)
		data, c := randomRecords(r, r.IntN(600))
		header, ends := headerOf(data, c)
		c.PartSize = 1
		var file []byte
		for done := 0; done < len(data); {
			end := min(done+r.IntN(1<<r.IntN(8)), len(data))
			file = append(file, randomFile(t, r, data[done:end], 20)...)
			parts, err := mapAll(t, append(slices.Clip(file), make([]byte, r.IntN(3))...), c, io.ReadAll)
			testenv.NoErr(t, err)
			for i, part := range parts {
				records, found := bytes.CutPrefix(part.Value, header[:min(done, len(header))])
				if !found || !bytes.HasPrefix(data[done:], records) {
					t.Fatalf("seed %d: got %q at %d", seed, part.Value, done)
				}
				done, c.Resume = done+len(records), part.Checkpoint
				if i < len(parts)-1 && !slices.Contains(ends, done) {
					t.Fatalf("seed %d: a part ends at %d", seed, done)
				}
			}
			if done != end {
				t.Fatalf("seed %d: the parts end at %d of %d", seed, done, end)
			}
		}
	}
}

func TestMapFollowsAnOpenLogThroughARepair(t *testing.T) {
	file := exampleFile("one\ntw", "o\nthr", "torn\n")
	file = file[:len(file)-15]
	parts, err := mapAll(t, file, bzfile.MapConfig{}, io.ReadAll)
	if string(joined(parts)) != "one\ntwo\n" || !errors.Is(err, io.ErrUnexpectedEOF) {
		t.Fatalf("got %q and %v", joined(parts), err)
	}
	file, _ = newLogFile(t).repair(file)
	parts, err = mapAll(t, file, bzfile.MapConfig{Resume: parts[0].Checkpoint}, io.ReadAll)
	testenv.NoErr(t, err)
	testenv.SameBytes(t, joined(parts), []byte("thr"+appended))
}

func wantRefused(t *testing.T, what string, file []byte, c bzfile.MapConfig) {
	t.Helper()
	if _, err := mapAll(t, file, c, func(io.Reader) ([]byte, error) { panic("called") }); !errors.Is(err, bzfile.ErrCheckpoint) {
		t.Errorf("%s: got %v", what, err)
	}
}

func TestCheckpointIsRefusedElsewhere(t *testing.T) {
	file := exampleFile("one\n", "aaaaaaaaaa\n")
	parts, err := mapAll(t, file, bzfile.MapConfig{}, io.ReadAll)
	testenv.NoErr(t, err)
	resume := parts[0].Checkpoint
	for name, other := range map[string][]byte{
		"another block in its place": exampleFile("one\n", "bbbbbbbbbb\n"),
		"a footer in its place":      exampleFile("one\n"),
		"no block in its place":      exampleFile("a longer line\n", "aaaaaaaaaa\n"),
		"cut off":                    file[:len(file)-15],
		"emptied":                    nil,
	} {
		wantRefused(t, name, other, bzfile.MapConfig{Resume: resume})
	}
	for _, c := range []bzfile.MapConfig{{Delimiter: []byte("\r\n")}, {Quote: '"'}, {Header: 1}} {
		c.Resume = resume
		wantRefused(t, "other settings", file, c)
	}
	damaged := []bzfile.Checkpoint{" ", "1234", resume + "A"}
	for i := 1; i < len(resume); i++ {
		damaged = append(damaged, resume[:i], resume[:i]+bzfile.Checkpoint(rune(resume[i]^1))+resume[i+1:])
	}
	for _, c := range damaged {
		wantRefused(t, string(c), file, bzfile.MapConfig{Resume: c})
		if c.Offset() != 0 {
			t.Errorf("%s has the offset %d", c, c.Offset())
		}
	}
	_, err = collect(t, resume, bzfile.MapReader(context.Background(), unseekable(file), bzfile.MapConfig{Resume: resume}, io.ReadAll))
	if !errors.Is(err, bzfile.ErrCheckpoint) {
		t.Errorf("a source that starts at byte 0 gave %v", err)
	}
	if _, err := mapAll(t, file, bzfile.MapConfig{Resume: sealedCheckpoint(2, nil)}, io.ReadAll); err == nil || !strings.Contains(err.Error(), "version 2") {
		t.Errorf("a later version gave %v", err)
	}
}

func TestCheckpointCannotClaimMoreThanItsBlock(t *testing.T) {
	file := exampleFile("one\ntwo\n")
	claim := func(done uint64) bzfile.MapConfig {
		fields := slices.Concat([]byte("\x01\n\x02on\x00\x00"), numbers(0, 0, 0, 0, 100, done, 10, 32, 9), make([]byte, 4))
		return bzfile.MapConfig{Resume: sealedCheckpoint(1, binary.BigEndian.AppendUint32(fields, blocksOf(t, file)[0].CRC))}
	}
	parts, err := mapAll(t, file, claim(4), io.ReadAll)
	testenv.NoErr(t, err)
	testenv.SameBytes(t, joined(parts), []byte("two\n"))
	wantRefused(t, "9 bytes of 8", file, claim(9))
}

func TestCheckpointWithinAUTF16Quote(t *testing.T) {
	c := bzfile.MapConfig{Delimiter: []byte("\n\x00"), Quote: '"', PartSize: 1}
	file := exampleFile("\xFF\xFE\"")
	parts, err := mapAll(t, file, c, io.ReadAll)
	testenv.NoErr(t, err)
	c.Resume = parts[0].Checkpoint
	parts, err = mapAll(t, append(file, exampleFile("\x00\n\x00", "\"\x00\n\x00")...), c, io.ReadAll)
	testenv.NoErr(t, err)
	testenv.SameBytes(t, parts[0].Value, []byte("\x00\n\x00\"\x00\n\x00"))
}

func sealedCheckpoint(version byte, fields []byte) bzfile.Checkpoint {
	b := slices.Concat([]byte("\x89BZC"), []byte{version}, fields)
	return bzfile.Checkpoint(base64.RawURLEncoding.EncodeToString(binary.BigEndian.AppendUint32(b, crc32.ChecksumIEEE(b))))
}

// golden-v1.checkpoints has a line for each part of golden.bz2, and must never change.
func TestGoldenCheckpoints(t *testing.T) {
	file, err := os.ReadFile("testdata/golden.bz2")
	testenv.NoErr(t, err)
	golden, err := os.ReadFile("testdata/golden-v1.checkpoints")
	testenv.NoErr(t, err)
	c := bzfile.MapConfig{Delimiter: []byte("\nab"), Quote: '"', Header: 1, PartSize: 1}
	parts, err := mapAll(t, file, c, io.ReadAll)
	testenv.NoErr(t, err)
	var written []byte
	for _, part := range parts {
		written = append(written, part.Checkpoint+"\n"...)
	}
	testenv.SameBytes(t, written, golden)

	data, grown := strings.Repeat("abc\n", 30_000)+"end\nabc", append(file, streamOf(t, []byte("abc"))...)
	for i, line := range slices.Collect(strings.Lines(string(golden))) {
		c.Resume, c.PartSize = bzfile.Checkpoint(line), 0
		rest, err := mapAll(t, grown, c, io.ReadAll)
		testenv.NoErr(t, err)
		testenv.SameBytes(t, joined(rest), []byte("abc\nab"+data[[]int{99_978, 119_998, 120_004}[i]:]))
	}
}

// FuzzCheckpoint gives the fields a right checksum, to get past that.
func FuzzCheckpoint(f *testing.F) {
	const data = "name\none\n\"t\nwo\"\nthree"
	file := streamOf(f, []byte(data[:7]), []byte(data[7:12]), []byte(data[12:]))
	c := bzfile.MapConfig{Quote: '"', Header: 1, PartSize: 1, Workers: 2}
	for part, err := range bzfile.Map(context.Background(), bytes.NewReader(file), int64(len(file)), c, readNothing) {
		testenv.NoErr(f, err)
		b, err := base64.RawURLEncoding.DecodeString(string(part.Checkpoint))
		testenv.NoErr(f, err)
		f.Add(b[5 : len(b)-4])
	}
	f.Fuzz(func(t *testing.T, fields []byte) {
		c := c
		c.Resume = sealedCheckpoint(1, fields)
		parts, err := mapAll(t, file, c, io.ReadAll)
		if c.Resume.Offset() < 0 || err != nil && !errors.Is(err, bzfile.ErrCheckpoint) && !isDamage(err) && len(fields) < 1<<19 {
			t.Fatalf("got the offset %d and %v", c.Resume.Offset(), err)
		}
		for _, part := range parts { // which has a header from the fields, and then the file's own data
			c.Resume = part.Checkpoint
			if len(part.Value) > len(fields)+len(data) {
				t.Fatalf("got %q", part.Value)
			}
		}
		if rest, again := mapAll(t, file, c, io.ReadAll); len(rest) > 0 || (again == nil) != (err == nil) {
			t.Fatalf("the last checkpoint gives %d parts and %v, after %v", len(rest), again, err)
		}
	})
}

// The last release's Part.End was a byte offset, up to which it had read as a split does.
func TestSavedOffsetGoesOnWithARecordReader(t *testing.T) {
	file := exampleFile("one\ntw", "o\nthree\nfo", "ur\nfive\n")
	b := blocksOf(t, file)
	for offset, want := range map[int64]string{0: "one\ntwo\nthree\nfour\nfive\n", b[1].Start / 8: "three\nfour\nfive\n", b[1].End/8 - 3: "five\n", int64(len(file)): ""} {
		testenv.WantRead(t, bzfile.NewRecordReader(bytes.NewReader(file), offset, int64(len(file)), []byte("\n")), []byte(want), nil)
	}
}
