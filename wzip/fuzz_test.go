package wzip

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"io"
	"slices"
	"testing"
	"testing/iotest"

	"github.com/bzip2/bzip2/internal/test/testenv"
	"github.com/bzip2/bzip2/wzip/internal/wavelet"
)

// fuzzLimit keeps each input quick, even in the decoder that follows the specification.
const fuzzLimit = 16 << 10

// withChecksums returns stream with its checksums put right, as far as it can be
// read. Without that, hardly any changed stream would get past its first block.
func withChecksums(stream []byte) []byte {
	repaired := slices.Clone(stream)
	var p parser
	p.reset(bytes.NewReader(stream))
	for range 32 {
		if p.place != inStream {
			p.streamHeader()
		}
		j := decodeJob{coder: p.coder}
		p.blockHeader(&j.header)
		j.sum = p.sum
		p.body(&j.body, j.header.size)
		p.checksum()
		if p.err != nil || j.header.length > fuzzLimit {
			break
		}
		if err := j.decode(new(decoder)); err != nil {
			break
		}
		p.sum = j.sumWithData()
		binary.BigEndian.PutUint32(repaired[p.offset-checksumLen:], p.sum)
		if j.header.length == endMark {
			p.place = afterStream
		}
	}
	return repaired
}

func TestWithChecksums(t *testing.T) {
	_, stream := sample(t, Gamma)
	damaged := slices.Clone(stream)
	for _, part := range split(damaged)[1:] {
		clear(part[len(part)-checksumLen:])
	}
	testenv.SameBytes(t, withChecksums(damaged), stream)
}

// FuzzReader checks that errors are of the stated kinds, that neither workers nor
// the sizes of the source's reads matter, and that what is accepted means what the
// specification says.
func FuzzReader(f *testing.F) {
	for coder := range coderNames {
		c := WriterConfig{Coder: Coder(coder)}
		_, stream := sample(f, c.Coder)
		f.Add(stream, false)
		f.Add(stream, true)
		f.Add(compress(f, c, testenv.Mixed(5, 3000)), true)
		f.Add(compress(f, c, bytes.Repeat([]byte("long runs"), 300)), true)
		f.Add(slices.Concat(compress(f, c, nil), compress(f, c, []byte("abbabaabbaababba"))), true)
	}
	f.Fuzz(func(t *testing.T, stream []byte, repair bool) {
		if repair {
			stream = withChecksums(stream)
		}
		got, err := io.ReadAll(ReaderConfig{MaxOutput: fuzzLimit}.NewReader(bytes.NewReader(stream)))
		if err != nil && err != ErrTooLarge && !isDamage(err) {
			t.Fatalf("error of the wrong kind: %v", err)
		}
		again, errAgain := io.ReadAll(ReaderConfig{MaxOutput: fuzzLimit, Concurrency: 2}.NewReader(iotest.OneByteReader(bytes.NewReader(stream))))
		if fmt.Sprint(err) != fmt.Sprint(errAgain) {
			t.Fatalf("got %v, but byte by byte with workers %v", err, errAgain)
		}
		testenv.SameBytes(t, again, got)
		if err == nil {
			testenv.SameBytes(t, got, decodeBySpec(t, stream))
		}
	})
}

// FuzzAnyColumn reads valid trees of columns that need not be any text's transform.
func FuzzAnyColumn(f *testing.F) {
	for seed := range uint64(9) {
		f.Add(testenv.Mixed(seed, 20<<seed), uint16(seed*77), uint8(seed))
		f.Add(testenv.Text(seed, 20<<seed), uint16(seed*77), uint8(seed))
	}
	var e wavelet.Encoder
	f.Fuzz(func(t *testing.T, column []byte, origin uint16, coder uint8) {
		if len(column) == 0 || len(column) > fuzzLimit {
			return
		}
		coder %= uint8(len(coderNames))
		tree, alphabet := e.Encode(nil, column, wavelet.Code(coder))
		if len(tree) >= len(column) {
			return
		}
		h := blockHeader{length: len(column), size: len(tree), origin: int(origin) % len(column), alphabet: alphabet}
		stream := slices.Concat(h.appendTo(append([]byte(magic), version, coder)), tree, make([]byte, 2*checksumLen+1))
		testenv.SameBytes(t, mustDecompress(t, withChecksums(stream)), specInverse(column, h.origin))
	})
}
