package main

import (
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

func TestSurvey(t *testing.T) {
	// On 8 MB, we write 100 bytes in 4 s. The others write 400 in 1 s, but for the last.
	trialWith := func(name string, lastSize int) *trial {
		timings := []timing{timingOf(100, 4)}
		for len(timings) < len(comparedCodecs)-1 {
			timings = append(timings, timingOf(400, 1))
		}
		return &trial{in: newInput(name, make([]byte, 8e6)), timings: append(timings, timingOf(lastSize, 8))}
	}
	v := survey{trialWith("won", 200), trialWith("level", 100), trialWith("lost", 50)}
	if v.wins() != 1 {
		t.Errorf("got %d wins, want 1", v.wins())
	}
	if diff := cmp.Diff([]string{"1.00×", "1.00", "8.00"}, v.means(len(comparedCodecs)-1)); diff != "" {
		t.Errorf("means (-want +got):\n%s", diff)
	}
	got := strings.Join(strings.Fields(v.byInput()), " ")
	if want := "| lost | xz | 0.500× | 0.25× | 1.00× |"; !strings.HasSuffix(got, want) {
		t.Errorf("got %s, want the last row %s", got, want)
	}
}
