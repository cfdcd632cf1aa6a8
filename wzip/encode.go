package wzip

import (
	"github.com/bzip2/bzip2/bwt"
	"github.com/bzip2/bzip2/internal/base/pool"
	"github.com/bzip2/bzip2/wzip/internal/wavelet"
)

// An encodeJob is one block on its way from data to a header and a body.
type encodeJob struct {
	data  buffer
	coder Coder

	header blockHeader
	tree   buffer // empty if the block is stored
	err    error
}

// An encoder is the scratch memory of an encodeJob.
type encoder struct {
	column, coded []byte
	transformer   bwt.Transformer
	tree          wavelet.Encoder
}

var (
	encodeJobs pool.Of[encodeJob]
	encoders   pool.Of[encoder]
)

// Run encodes the block, which is not empty.
func (j *encodeJob) Run(e *encoder) {
	h, data := &j.header, j.data.Data
	h.length = len(data)
	e.column = pool.Grow(e.column[:0], h.length, cap(data))[:h.length]
	h.origin, j.err = e.transformer.Forward(e.column, data)
	if j.err != nil {
		return
	}
	e.coded, h.alphabet = e.tree.Encode(e.coded[:0], e.column, wavelet.Code(j.coder))
	h.size = min(len(e.coded), h.length)
	if !h.stored() {
		j.tree.Grow(&buffers, h.size, h.size)
		j.tree.Data = append(j.tree.Data, e.coded...)
	}
}

func (j *encodeJob) recycle() {
	j.data.Release(&buffers)
	j.tree.Release(&buffers)
	encodeJobs.Put(j)
}
