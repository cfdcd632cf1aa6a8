package peers

import (
	"testing"

	"github.com/bzip2/bzip2"
	"github.com/bzip2/bzip2/internal/test/libtest"
	"github.com/bzip2/bzip2/internal/test/testenv"
)

func TestPeersReadEveryEffort(t *testing.T) {
	data := testenv.Patchwork(1, testenv.BySize(30_000, 220_000, 3e6), 10_000)
	libtest.ForHigherEfforts(t, func(t *testing.T, effort bzip2.Effort) {
		file := libtest.Encoded(t, bzip2.WriterConfig{Level: 1, Effort: effort}, data[:20_000], data[20_000:])
		testenv.SameBytes(t, testenv.Run(t, file, "bzip2", "-dc"), data)
		testenv.SameBytes(t, testenv.Run(t, file, "lbzip2", "-dc", "-n2"), data)
		testenv.SameBytes(t, testenv.Run(t, file, "7z", "x", "-tbzip2", "-si", "-so"), data)
	})
}

// The whole corpus takes minutes, most of them 7-Zip's, and so needs -long.
func TestEffortsOnCorpus(t *testing.T) {
	var totals [len(libtest.EffortNames)]int
	theirs := 0
	forCorpusUpTo(t, testenv.BySize(15_000, 15_000, 1e9), func(t *testing.T, data, byBzip2 []byte) {
		files := libtest.AtEveryEffort(t, 9, data)
		for effort, file := range files {
			totals[effort] += len(file)
		}
		theirs += len(byBzip2)

		best := files[bzip2.EffortBest]
		testenv.SameBytes(t, testenv.Run(t, best, "bzip2", "-dc"), data)
		by7z := testenv.Run(t, data, "7z", "a", "-tbzip2", "-mx9", "-mmt1", "-si", "-so", "unused.bz2")
		// A byte or one repeated pattern leaves nothing to gain.
		if trivial := len(by7z) < 200; len(best) > len(by7z) || len(best) == len(by7z) && !trivial {
			t.Errorf("we write %d bytes, and 7-Zip %d", len(best), len(by7z))
		}
	})
	if theirs == 0 {
		t.Skip("no file was compressed")
	}
	for effort, least := range [...]float64{0.4, 0.75, 0.95} {
		saved := 100 * (1 - float64(totals[effort])/float64(theirs))
		t.Logf("%s: %d bytes against %d: %.3f%% smaller", libtest.EffortNames[effort], totals[effort], theirs, saved)
		if saved < least {
			t.Errorf("want at least %v%%", least)
		}
	}
}
