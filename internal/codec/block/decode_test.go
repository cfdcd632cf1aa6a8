package block

import (
	"testing"

	"github.com/bzip2/bzip2/crc"
	"github.com/bzip2/bzip2/internal/base/limiter"
	"github.com/bzip2/bzip2/internal/codec/rle"
	"github.com/bzip2/bzip2/internal/test/testenv"
)

func decoded(t *testing.T, data []byte, slots *limiter.Limiter) *Block {
	t.Helper()
	var runs rle.Encoder
	rle1, _ := runs.Encode(make([]byte, 0, rle.Growth(len(data))), data, MaxRLE1Size)
	var bits Buffer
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

func TestShortBlockLeavesTheLargeScratchAlone(t *testing.T) {
	testenv.CountMemory(t)
	testenv.LiveHeap() // which empties the pools
	decoded(t, []byte("short"), limiter.New(1))
	if shortInverters.Get().home == nil {
		t.Error("a block without a slot has left nothing in its own pool")
	}
	if inverters.Get().home != nil {
		t.Error("a block without a slot has used the pool of those with one")
	}
}
