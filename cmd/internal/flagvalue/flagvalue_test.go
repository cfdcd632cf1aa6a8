package flagvalue

import (
	"math"
	"strings"
	"testing"
)

func TestSize(t *testing.T) {
	for text, want := range map[string]Size{
		"0": 0, "4096": 4096, "010": 10, "+7": 7, "12B": 12, "-1M": -1 << 20,
		"2k": 2048, "500KiB": 512_000, "1.5K": 1536, "01.5k": 1536, ".5M": 1 << 19, "0.1K": 102, "-0.1K": -102,
		"10MB": 10_000_000, "10 mb": 10_000_000, "1.001kB": 1001, "3G": 3 << 30, "2TB": 2e12,
		"9223372036854775807": math.MaxInt64, "-8388608T": math.MinInt64,
	} {
		var got Size
		if err := got.Set(text); err != nil || got != want {
			t.Errorf("%q: got %d and %v, want %d", text, got, err, want)
		}
	}
	for want, texts := range map[string][]string{
		"number of bytes": {"", "K", "1.5", "1,5K", "1.K", "1e3", "1/2K", "1MM", "1Ki", "--1", "1P"},
		"too large":       {"8388608T", "9223372036854775808"},
	} {
		for _, text := range texts {
			if err := new(Size).Set(text); err == nil || !strings.Contains(err.Error(), want) {
				t.Errorf("%q: got %v, want %q", text, err, want)
			}
		}
	}
}

func TestParseInt(t *testing.T) {
	for text, want := range map[string]int{"8": 8, "08": 8, "010": 10, "0x10": 16, "-3": -3} {
		if got, err := ParseInt(text); err != nil || got != want {
			t.Errorf("%q: got %d and %v, want %d", text, got, err, want)
		}
	}
	for _, text := range []string{"", "1.5", "2K", "99999999999999999999"} {
		if _, err := ParseInt(text); err == nil {
			t.Errorf("%q is accepted", text)
		}
	}
}

func TestChoice(t *testing.T) {
	c := Choice{Words: []string{"a", "b", "c"}}
	if err := c.Set("B"); err != nil || c.Value != "b" {
		t.Errorf("got %q and %v", c.Value, err)
	}
	if err := c.Set("d"); err == nil || err.Error() != "want a, b or c" {
		t.Errorf("got %v", err)
	}
}
