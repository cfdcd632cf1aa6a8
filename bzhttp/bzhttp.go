// Package bzhttp compresses and decompresses HTTP bodies with bzip2: [Handler] in
// a server, [Transport] in a client.
//
// It is for programs that talk to each other. Browsers and curl do not decode
// bzip2, so a client gets it only by naming "bzip2" or "x-bzip2" in its
// Accept-Encoding header. "*" does not count.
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

// elements returns the items of a comma-separated header, from all its lines.
func elements(h http.Header, name string) (items []string) {
	for _, line := range h[name] {
		for _, item := range strings.Split(line, ",") {
			if item = trimSpace(item); item != "" {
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
// Layers are not peeled, since each would multiply the work that a byte can cause.
func soleCoding(h http.Header) string {
	if codings := elements(h, "Content-Encoding"); len(codings) == 1 {
		return codingName(codings[0])
	}
	return ""
}

// acceptsBzip2 reports whether a request names bzip2, and likes it no less than
// an unencoded body. If bzip2 is named twice, the lower weight counts.
func acceptsBzip2(h http.Header) bool {
	const unnamed = -1
	var bzip2, identity, others float64 = unnamed, unnamed, 0
	for _, item := range elements(h, "Accept-Encoding") {
		name, parameters, _ := strings.Cut(item, ";")
		switch q := weight(parameters); {
		case codingName(name) == bzip2Coding:
			if bzip2 == unnamed || q < bzip2 {
				bzip2 = q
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
	return bzip2 > 0 && bzip2 >= identity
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
