package block

import (
	"bytes"
	"testing"

	"github.com/bzip2/bzip2/crc"
	"github.com/bzip2/bzip2/internal/bitbuf"
	"github.com/bzip2/bzip2/internal/limiter"
	"github.com/bzip2/bzip2/internal/rle"
	"github.com/bzip2/bzip2/internal/test/testenv"
)

func decoded(t *testing.T, data []byte, slots *limiter.Limiter) *Block {
	t.Helper()
	var runs rle.Encoder
	rle1, _ := runs.Encode(make([]byte, 0, rle.Growth(len(data))), data, MaxRLE1Size)
	var bits bitbuf.Buffer
	_, err := new(Encoder).Encode(&bits, rle1, rle1, crc.Update(0, data), Options{Align: true})
	testenv.NoErr(t, err)
	var in Input
	in.ResetBytes(bits.Bytes(), 0)
	_, err = in.ReadBits(MagicBits)
	testenv.NoErr(t, err)
	b := new(Block)
	testenv.NoErr(t, new(Decoder).Decode(b, &in, MaxRLE1Size, slots))
	return b
}

func TestViewsExpandRunsApart(t *testing.T) {
	var data []byte
	for _, b := range testenv.Random(1, 2000) {
		data = append(data, bytes.Repeat([]byte{b}, 250)...)
	}
	b := decoded(t, data, nil)
	behind, ahead := b.View(), b.View()
	ahead.Skip(len(ahead.Peek()))
	var got []byte
	for piece := behind.Peek(); len(piece) > 0; piece = behind.Peek() {
		ahead.Skip(len(ahead.Peek()))
		got = append(got, piece...)
		behind.Skip(len(piece))
	}
	testenv.SameBytes(t, got, data)
}

func TestShortBlockLeavesTheLargeScratchAlone(t *testing.T) {
	testenv.CountMemory(t)
	testenv.LiveHeap() // which empties the pools
	decoded(t, []byte("short"), limiter.New(1))
	if inverters.Get().home != nil {
		t.Error("a block without a slot has used the pool of those with one")
	}
}
