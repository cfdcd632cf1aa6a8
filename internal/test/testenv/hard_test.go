package testenv

import (
	"bytes"
	"testing"
)

func TestHardInputs(t *testing.T) {
	for _, n := range []int{0, 1, 3000, 100_000} {
		for name, data := range HardInputs(n) {
			if len(data) != n {
				t.Errorf("%s has %d bytes, want %d", name, len(data), n)
			}
		}
	}
	inputs := HardInputs(900_000)
	SameBytes(t, inputs["fibonacci"][:21], []byte("abaababaabaababaababa"))
	SameBytes(t, inputs["thue-morse"][:16], []byte("abbabaabbaababba"))
	for name, period := range map[string]int{"period-2": 2, "period-3": 3, "period-1000": 1000, "period-450000": 450_000, "text-100k-repeated": 100_000} {
		data := inputs[name]
		if got := 1 + bytes.Index(data[1:], data[:period]); got != period {
			t.Errorf("%s has period %d", name, got)
		}
	}
}
