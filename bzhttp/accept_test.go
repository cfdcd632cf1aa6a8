package bzhttp

import (
	"net/http"
	"slices"
	"strings"
	"testing"
)

var acceptCases = map[string]bool{
	"bzip2":                          true,
	"BZip2":                          true,
	"X-BZIP2":                        true,
	"gzip, deflate,bzip2 , br":       true,
	"gzip\nbzip2":                    true,
	",,\tbzip2\t,":                   true,
	"bzip2;q=0.001":                  true,
	"bzip2 ; Q = 1.000":              true,
	"bzip2;q=.2":                     true,
	"bzip2;level=9":                  true,
	"gzip;q=1, bzip2;q=0.1":          true,
	"gzip;q=0, bzip2":                true,
	"*;q=0, bzip2":                   true,
	"*, bzip2":                       true,
	"identity;q=0.5, bzip2;q=0.5":    true,
	"*, identity;q=0.1, bzip2;q=0.5": true,

	"":                           false,
	"*":                          false,
	"gzip, deflate, br, zstd":    false,
	"bzip":                       false,
	"bzip22, notbzip2, bzip2 x":  false,
	"gzip;bzip2":                 false,
	"bzip2;q=0":                  false,
	"bzip2; Q=0.000":             false,
	"bzip2;level=9;q=0":          false,
	"*, bzip2;q=0":               false,
	"bzip2\nx-bzip2;q=0":         false,
	"identity, bzip2;q=0.9":      false,
	"*;q=0.6, bzip2;q=0.5":       false,
	"bzip2;q=":                   false,
	"bzip2;q":                    false,
	"bzip2;q=2":                  false,
	"bzip2;q=-1":                 false,
	"bzip2;q=NaN":                false,
	"bzip2;q=1e-1":               false,
	"bzip2;q=0x1p-1":             false,
	"bzip2;q=0.5.5":              false,
	"bzip2;q=high, gzip;q=0.001": false,
}

// acceptsLines takes a header's lines joined by newlines.
func acceptsLines(lines string) bool {
	return negotiate(http.Header{"Accept-Encoding": strings.Split(lines, "\n")}, []string{bzip2Coding}) != ""
}

func TestAcceptEncoding(t *testing.T) {
	for lines, want := range acceptCases {
		if got := acceptsLines(lines); got != want {
			t.Errorf("%q: got %v, want %v", lines, got, want)
		}
	}
}

func FuzzAcceptEncoding(f *testing.F) {
	for lines := range acceptCases {
		f.Add(lines)
	}
	f.Fuzz(func(t *testing.T, lines string) {
		accepted := acceptsLines(lines)
		oneLine := strings.ReplaceAll(lines, "\n", ",")
		reversed := strings.Split(oneLine, ",")
		slices.Reverse(reversed)
		upper := []byte(lines)
		for i, b := range upper {
			if b >= 'a' && b <= 'z' {
				upper[i] -= 'a' - 'A'
			}
		}
		for _, same := range []string{oneLine, strings.Join(reversed, " ,\t"), string(upper), lines + ",gzip"} {
			if acceptsLines(same) != accepted {
				t.Errorf("%q gives %v, but %q does not", lines, accepted, same)
			}
		}
		named := strings.Contains(strings.ToLower(lines), "bzip2")
		if accepted && !named {
			t.Errorf("%q does not name bzip2", lines)
		}
		if !named && !acceptsLines(lines+",bzip2") {
			t.Errorf("%q hides a later offer", lines)
		}
		if acceptsLines(lines + ",bzip2;q=0") {
			t.Errorf("%q hides a later refusal", lines)
		}
	})
}
