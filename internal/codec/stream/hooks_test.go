package stream

import (
	"bytes"
	"io"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/bzip2/bzip2/internal/codec/cut"
	"github.com/bzip2/bzip2/internal/test/testenv"
)

// A layout is where the parts of one stream lie.
type layout struct {
	Blocks []WrittenBlock
	Footer int64
}

func decodedLayout(t *testing.T, file []byte) (l layout) {
	t.Helper()
	var d Decoder
	for d.Reset(bytes.NewReader(file), 0); ; {
		switch part, err := d.Step(); {
		case err == io.EOF:
			return l
		case err != nil:
			t.Fatal(err)
		case part.Kind == KindBlock:
			l.Blocks = append(l.Blocks, WrittenBlock{part.Start, part.End, part.Block.Size, part.Block.CRC})
		case part.Kind == KindFooter:
			l.Footer = part.Start
		}
	}
}

func TestHooksSeeWhatADecoderFinds(t *testing.T) {
	varied := slices.Concat(testenv.Text(1, 50_000), testenv.Random(2, 30_000), testenv.Text(3, 150_000))
	for name, messages := range map[string][][]byte{
		"empty":   nil,
		"blocks":  {varied},
		"flushes": {nil, []byte("a"), nil, varied[:110_000], nil},
	} {
		for _, settings := range []Settings{{Level: 1}, {Level: 1, Workers: 2}, {Level: 1, Effort: cut.EffortBetter}, {Level: 1, Rsyncable: true}} {
			var e Encoder
			var dst bytes.Buffer
			var got layout
			e.Reset(&dst, settings, Hooks{
				Block:  func(b WrittenBlock) { got.Blocks = append(got.Blocks, b) },
				Footer: func(start int64) { got.Footer = start },
			})
			for i, message := range messages {
				_, err := e.Write(message)
				if err == nil && i < len(messages)-1 {
					err = e.Flush()
				}
				if err != nil {
					t.Fatal(err)
				}
			}
			if err := e.Close(); err != nil {
				t.Fatal(err)
			}
			if diff := cmp.Diff(decodedLayout(t, dst.Bytes()), got); diff != "" {
				t.Errorf("%s with %+v (-decoded +recorded):\n%s", name, settings, diff)
			}
		}
	}
}
