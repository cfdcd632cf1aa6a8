package wzip

import (
	"slices"

	"github.com/bzip2/bzip2/bwt"
	"github.com/bzip2/bzip2/crc"
	"github.com/bzip2/bzip2/internal/base/pool"
	"github.com/bzip2/bzip2/wzip/internal/wavelet"
)

// A buffer holds a block, or its tree, in pooled memory of about that size.
type buffer = pool.Buffer[byte]

var buffers pool.Buffers[byte]

// A decodeJob is one block on its way from the file to verified data.
type decodeJob struct {
	header   blockHeader
	coder    Coder
	body     buffer
	sum      uint32 // of the stream, up to the body
	checksum uint32 // as the file has it
	indexing bool

	// data is the block or, if that is one byte repeated, at most chunkLen of it.
	data  buffer
	entry []byte // of the index, if indexing
	err   error
}

// A decoder is the scratch memory of a decodeJob.
type decoder struct {
	tree     wavelet.Decoder
	runs     []uint32
	inverter bwt.Inverter

	// For the index.
	rows      []uint32
	period    int // of the cycle on which the rows lie
	directory []byte
}

var (
	decodeJobs pool.Of[decodeJob]
	decoders   pool.Of[decoder]

	errChecksum = corrupt("block checksum mismatch: the block is damaged or out of place")
)

// chunkLen is how much is handled at once where a whole block need not be.
const chunkLen = 8 << 10

// Run decodes and verifies the block, and gives back the memory of its body.
func (j *decodeJob) Run(d *decoder) {
	defer j.body.Release(&buffers)
	j.err = j.decode(d)
	if j.err != nil {
		return
	}
	if j.sumWithData() != j.checksum {
		j.err = errChecksum
	} else if j.indexing {
		j.entry = j.appendEntry(j.entry[:0], d)
	}
}

// sumWithData returns the checksum of the stream up to the end of the decoded block.
func (j *decodeJob) sumWithData() uint32 {
	sum, data := j.sum, j.data.Data
	for left := j.header.length; left > 0; left -= len(data) {
		sum = crc.Update(sum, data[:min(left, len(data))])
	}
	return sum
}

func (j *decodeJob) decode(d *decoder) error {
	h := &j.header
	switch {
	case h.stored():
		j.data, j.body = j.body, buffer{}
		return nil
	case h.uniform():
		// No input backs the claimed length, so take memory for only a chunk of it.
		n := min(h.length, chunkLen)
		j.data.Grow(&buffers, n, n)
		j.data.Data = j.data.Data[:n]
		wavelet.Fill(j.data.Data, h.alphabet[0])
		return nil
	}

	if err := d.tree.Reset(j.body.Data, h.alphabet, h.length, wavelet.Code(j.coder)); err != nil {
		return corrupt("%v", err)
	}
	j.data.Grow(&buffers, h.length+wavelet.Slack, 0)
	column := d.tree.Column(j.data.Data)
	if err := d.setColumn(column); err != nil {
		return err
	}
	j.data.Data = column
	if !j.indexing {
		return d.inverter.Invert(column, h.origin)
	}
	var err error
	d.rows = pool.Resize(d.rows, sampleCount(h.length))
	d.period, err = d.inverter.InvertSampled(column, h.origin, d.rows, sampleSpacing)
	return err
}

// setColumn fills the LF table. By runs, that takes a third less time than by bytes
// with vector kernels, and over twice as long without.
func (d *decoder) setColumn(column []byte) error {
	if !wavelet.HasVectorRuns() {
		return d.inverter.SetColumn(column)
	}
	if err := d.inverter.Reset(len(column)); err != nil {
		return err
	}
	for chunk := range slices.Chunk(column, chunkLen) {
		d.runs = wavelet.AppendRuns(d.runs[:0], chunk)
		if _, err := d.inverter.AppendRuns(d.runs); err != nil {
			return err
		}
	}
	return nil
}

func (j *decodeJob) recycle() {
	j.body.Release(&buffers)
	j.data.Release(&buffers)
	decodeJobs.Put(j)
}
