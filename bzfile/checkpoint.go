package bzfile

import (
	"bytes"
	"encoding/base64"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"strings"

	"github.com/bzip2/bzip2/internal/base/saved"
	"github.com/bzip2/bzip2/internal/codec/block"
	"github.com/bzip2/bzip2/internal/codec/stream"
	"github.com/bzip2/bzip2/internal/seek"
)

// ErrCheckpoint is wrapped by the error of [Map] and [MapReader] if [MapConfig.Resume] is
// damaged, or is from another file or from other settings.
var ErrCheckpoint = errors.New("bzfile: cannot resume from the checkpoint")

// A Checkpoint is a place between two parts, with all that a later run needs to go on from
// there. It is printable, and every later release will read it. "" is the start of a file.
//
// It takes about 50 bytes, and holds a copy of the header records.
type Checkpoint string

// Offset returns the first compressed byte that a run needs to go on from c. For a damaged
// c it returns 0, and the run then fails with [ErrCheckpoint].
func (c Checkpoint) Offset() int64 {
	p, _ := c.place()
	return p.before.Offset / 8
}

// A place is what a Checkpoint holds. It lies in the last block that has been read from,
// even if all of that is done, since the block tells the file from another.
type place struct {
	before stream.State // that block; zero if there has been none
	crc    uint32       // of that block
	done   int64        // bytes of that block
	end    int64        // of the last part, in compressed bytes

	cutter  cutter
	headers int // MapConfig.Header
}

// docs/index-format.md describes the saved form.
var checkpointFormat = saved.Format{Wraps: ErrCheckpoint, Name: "checkpoint", Noun: "it", Magic: "\x89BZC", Latest: 1}

func (p *place) checkpoint() Checkpoint {
	c, b := &p.cutter, checkpointFormat.Begin(1)
	var quoted int64
	if c.quoted {
		quoted = 1
	}
	for _, text := range []string{string(c.search.Delim), c.mark, string(c.search.Recent), string(c.header)} {
		b = saved.AppendText(b, text)
	}
	for _, n := range []int64{
		int64(c.quote), quoted, int64(p.headers), int64(c.headerLeft),
		c.offset, p.done, p.end, p.before.Offset, int64(p.before.Level),
	} {
		b = binary.AppendUvarint(b, uint64(n))
	}
	b = binary.BigEndian.AppendUint32(b, uint32(p.before.Sum))
	b = binary.BigEndian.AppendUint32(b, p.crc)
	return Checkpoint(base64.RawURLEncoding.EncodeToString(checkpointFormat.Seal(b)))
}

func (c Checkpoint) place() (place, error) {
	b, err := base64.RawURLEncoding.Strict().DecodeString(strings.TrimSpace(string(c)))
	if err != nil {
		return place{}, fmt.Errorf("%w: it is damaged, or is not a checkpoint", ErrCheckpoint)
	}
	_, body, err := checkpointFormat.Open(b)
	if err != nil {
		return place{}, err
	}
	var p place
	fields, cut := saved.Fields{Rest: string(body)}, &p.cutter
	cut.search.Delim, cut.mark = []byte(fields.Text()), fields.Text()
	cut.search.Recent, cut.header = []byte(fields.Text()), []byte(fields.Text())
	cut.quote, cut.quoted = byte(fields.Number(0, math.MaxUint8)), fields.Number(0, 1) == 1
	p.headers = int(fields.Number(0, math.MaxInt))
	cut.headerLeft = int(fields.Number(0, int64(p.headers)))
	cut.offset = fields.Number(0, math.MaxInt64/2)
	p.done, p.end = fields.Number(0, cut.offset), fields.Number(0, seek.MaxOffset)
	p.before.Offset, p.before.Level = fields.Number(0, 8*p.end), int(fields.Number(0, block.MaxLevel))
	p.before.Sum, p.crc = stream.Checksum(fields.Checksum()), fields.Checksum()
	if fields.Invalid || fields.Rest != "" || !p.isPossible() {
		return place{}, fmt.Errorf("%w: its fields describe no place in a file", ErrCheckpoint)
	}
	if n := len(cut.search.Recent); n > 0 { // as it is in the middle of a UTF-16 character
		cut.previous = cut.search.Recent[n-1]
	}
	return p, nil
}

func (p *place) isPossible() bool {
	c := &p.cutter
	hasBlock := p.before.Level > 0
	return hasBlock == (p.before.Offset > 0) && hasBlock == (c.offset > 0) &&
		len(c.search.Recent) < len(c.search.Delim) && len(c.header) <= maxHeaderSize &&
		int64(len(c.mark)) == min(c.offset, int64(len(littleEndian)))
}

// start returns the place from which a run with these settings goes on.
func (c *MapConfig) start() (place, error) {
	delim := c.Delimiter
	if delim == nil {
		delim = []byte("\n")
	}
	switch err := checkDelimiter(delim); {
	case err != nil:
		return place{}, err
	case c.Quote != 0 && bytes.IndexByte(delim, c.Quote) >= 0:
		return place{}, errors.New("bzfile: Quote is a part of Delimiter")
	case min(int64(c.Header), c.PartSize, int64(c.Workers), c.Reader.MaxOutput) < 0:
		return place{}, errors.New("bzfile: Header, PartSize, Workers or MaxOutput is negative")
	case c.Resume == "":
		return place{headers: c.Header, cutter: cutter{search: seek.DelimiterSearch{Delim: delim}, quote: c.Quote, headerLeft: c.Header}}, nil
	}
	p, err := c.Resume.place()
	if err == nil && (!bytes.Equal(p.cutter.search.Delim, delim) || p.cutter.quote != c.Quote || p.headers != c.Header) {
		err = fmt.Errorf("%w: it is for the Delimiter %q, Quote %q and Header %d", ErrCheckpoint, p.cutter.search.Delim, p.cutter.quote, p.headers)
	}
	return p, err
}
