// Package bzhttp compresses and decompresses HTTP bodies with bzip2: [Handler] in
// a server, [Transport] in a client.
//
// Browsers and curl do not decode bzip2, so a client gets it only by naming "bzip2"
// or "x-bzip2" in its Accept-Encoding header; "*" does not count. With
// [Handler.Gzip], the same Handler serves gzip to the others.
package bzhttp

import (
	"net/http"
	"slices"
	"strconv"
	"strings"
)

const (
	bzip2Coding = "bzip2"
	gzipCoding  = "gzip"
)

// allCodings is in order of preference.
var allCodings = []string{bzip2Coding, gzipCoding}

// elements returns the items of a comma-separated header, from all its lines.
func elements(h http.Header, name string) (items []string) {
	for _, line := range h[name] {
		for _, item := range strings.Split(line, ",") {
			item = trimSpace(item)
			if item != "" {
				items = append(items, item)
			}
		}
	}
	return items
}

func trimSpace(s string) string { return strings.Trim(s, " \t") }

// hasElement reports whether a header lists item, in any letter case.
func hasElement(h http.Header, name, item string) bool {
	return slices.ContainsFunc(elements(h, name), func(s string) bool { return strings.EqualFold(s, item) })
}

// codingName gives "X-Bzip2" and "bzip2" one spelling.
func codingName(s string) string { return strings.TrimPrefix(strings.ToLower(trimSpace(s)), "x-") }

// soleCoding returns a body's content coding, or "" if it has none or several.
// Nested codings are not decoded, since their expansion ratios would multiply.
func soleCoding(h http.Header) string {
	if codings := contentCodings(h); len(codings) == 1 {
		return codings[0]
	}
	return ""
}

// contentCodings returns those that change a body, in the order of their use.
func contentCodings(h http.Header) (codings []string) {
	for _, name := range elements(h, "Content-Encoding") {
		if !strings.EqualFold(name, "identity") {
			codings = append(codings, codingName(name))
		}
	}
	return codings
}

// negotiate returns the offered coding with the highest q-value in a request's
// Accept-Encoding, the earlier one on a tie. It returns "" if the request names
// none of them, or prefers an unencoded body. Of a coding that is named twice, the
// lower q-value counts.
func negotiate(h http.Header, offered []string) (coding string) {
	const unnamed = -1
	var identity, others float64 = unnamed, 0
	weights := make(map[string]float64, 2)
	for _, item := range elements(h, "Accept-Encoding") {
		name, parameters, _ := strings.Cut(item, ";")
		switch q := weight(parameters); {
		case slices.Contains(offered, codingName(name)):
			if earlier, ok := weights[codingName(name)]; !ok || q < earlier {
				weights[codingName(name)] = q
			}
		case strings.EqualFold(trimSpace(name), "identity"):
			identity = max(identity, q)
		case trimSpace(name) == "*":
			others = max(others, q)
		}
	}
	if identity == unnamed {
		identity = others
	}
	best := 0.0
	for _, name := range offered {
		if q := weights[name]; q > best && q >= identity {
			coding, best = name, q
		}
	}
	return coding
}

// weight returns the q-value among a coding's parameters. One that is malformed
// counts as 0, because an unencoded body is the safe answer.
func weight(parameters string) float64 {
	for _, parameter := range strings.Split(parameters, ";") {
		name, value, _ := strings.Cut(parameter, "=")
		if !strings.EqualFold(trimSpace(name), "q") {
			continue
		}
		value = trimSpace(value)
		q, err := strconv.ParseFloat(value, 64)
		if err != nil || q > 1 || strings.Trim(value, "0123456789.") != "" {
			return 0
		}
		return q
	}
	return 1
}
