package bzhttp

// This file says which bodies are compressed, and what that does to their headers.

import (
	"bytes"
	"maps"
	"net/http"
	"slices"
	"strings"

	"github.com/bzip2/bzip2"
)

// sniffSize is how much of a body [http.DetectContentType] looks at.
const sniffSize = 512

// responseCoding returns the coding for a response to r that is worth compressing,
// or "" if there is none.
func responseCoding(r *http.Request, offered []string) string {
	if r.Method == http.MethodConnect || hasElement(r.Header, "Cache-Control", "no-transform") {
		return ""
	}
	return negotiate(r.Header, offered)
}

// hasWholeBody reports whether a response with this status carries a resource, as
// opposed to nothing, a part or another protocol.
func hasWholeBody(status int) bool {
	switch status {
	case http.StatusNoContent, http.StatusResetContent, http.StatusPartialContent, http.StatusNotModified:
		return false
	}
	return status >= 200 && status <= 999 // net/http refuses any above
}

var (
	digestFields = []string{"Content-Digest", "Repr-Digest", "Digest", "Content-Md5"}

	// bindingHeaders describe the exact bytes of a body, which must then stay as they are.
	bindingHeaders = append([]string{"Content-Encoding", "Content-Range"}, digestFields...)
)

// dropDigests removes the digests from the header or trailer of a body that has
// been decoded. They are those of the encoded bytes.
func dropDigests(h http.Header) {
	for _, name := range digestFields {
		delete(h, name)
	}
}

// copyTrailer gives a decoded body's trailer the fields of the encoded one's.
func copyTrailer(decoded, encoded http.Header) {
	maps.Copy(decoded, encoded)
	dropDigests(decoded)
}

// markDecoded removes from a header all that describes the encoded bytes.
func markDecoded(h http.Header) {
	h.Del("Content-Encoding")
	h.Del("Content-Length")
	dropDigests(h)
}

// mayCompress judges a request or a response by its header alone.
func mayCompress(h http.Header) bool {
	binds := func(name string) bool { return h.Get(name) != "" || hasElement(h, "Trailer", name) }
	return !slices.ContainsFunc(bindingHeaders, binds) &&
		!hasElement(h, "Cache-Control", "no-transform") &&
		!isCompressedType(mediaType(h.Get("Content-Type")))
}

// transitCoding returns the coding that a server applied to a response for the
// journey, or "". Servers also put Content-Encoding on stored archives, whose
// checksums hold only for the bytes as they are. They do it with a name that was not
// offered, such as "x-gzip", or beside a Content-Type that names the same format.
func transitCoding(h http.Header) string {
	format := strings.TrimPrefix(mediaType(h.Get("Content-Type")), "application/")
	stored := ownCoding(strings.TrimPrefix(format, "x-"))
	coding := soleCoding(h)
	if !slices.Contains(allCodings, coding) || !hasElement(h, "Content-Encoding", coding) || coding == stored {
		return ""
	}
	return coding
}

// ownCoding returns the coding of the files of a subtype of "application", if it is ours.
func ownCoding(format string) string {
	return ownFormats[format[strings.LastIndex(format, "+")+1:]] // as in "tar+gzip"
}

func mediaType(contentType string) string {
	name, _, _ := strings.Cut(contentType, ";")
	return strings.ToLower(trimSpace(name))
}

func isCompressedType(mediaType string) bool {
	kind, format, _ := strings.Cut(mediaType, "/")
	format = strings.TrimPrefix(format, "x-")
	switch kind {
	case "image", "audio", "video":
		return !slices.Contains(rawMedia, format)
	case "font":
		return strings.HasPrefix(format, "woff")
	case "application":
		return slices.Contains(archives, format) || ownCoding(format) != "" ||
			strings.HasSuffix(format, "+zip") || strings.HasSuffix(format, "+zstd") ||
			strings.HasPrefix(format, "vnd.openxmlformats-") || strings.HasPrefix(format, "vnd.oasis.opendocument.") ||
			strings.HasPrefix(format, "grpc") // compresses each message, and knows no Content-Encoding
	}
	return false
}

var (
	rawMedia = []string{
		"svg+xml", "bmp", "ms-bmp", "tiff", "icon", "vnd.microsoft.icon", "fits",
		"portable-anymap", "portable-bitmap", "portable-graymap", "portable-pixmap",
		"wav", "wave", "vnd.wave", "aiff", "midi", "mpegurl",
	}
	archives = []string{
		"zstd", "xz", "lzma", "lzip", "lz4", "brotli", "compress",
		"zip", "zip-compressed", "7z-compressed", "rar-compressed", "vnd.rar", "java-archive", "ogg",
	}

	// ownFormats are the subtypes of "application" whose files are in one of our codings.
	ownFormats = map[string]string{
		"bzip2": bzip2Coding, "bzip": bzip2Coding, "bz2": bzip2Coding, "bzip2-compressed-tar": bzip2Coding, "bzip-compressed-tar": bzip2Coding,
		"gzip": gzipCoding, "gunzip": gzipCoding, "tgz": gzipCoding, "compressed-tar": gzipCoding, "gtar-compressed": gzipCoding,
	}

	// signatures are those of zstd, xz, 7z and lz4, which net/http does not sniff.
	signatures = []string{"\x28\xb5\x2f\xfd", "\xfd7zXZ\x00", "7z\xbc\xaf\x27\x1c", "\x04\x22\x4d\x18"}
)

// looksCompressed judges a body by its first bytes, whatever its Content-Type says.
func looksCompressed(start []byte) bool {
	return bzip2.HasHeader(start) ||
		slices.ContainsFunc(signatures, func(s string) bool { return bytes.HasPrefix(start, []byte(s)) }) ||
		isCompressedType(mediaType(http.DetectContentType(start)))
}

func addVary(h http.Header) {
	if !hasElement(h, "Vary", "Accept-Encoding") && !hasElement(h, "Vary", "*") {
		h["Vary"] = append(slices.Clip(h["Vary"]), "Accept-Encoding") // the slice may be shared
	}
}

// trailers returns the entries of h that the server sends after the body.
func trailers(h http.Header) http.Header {
	found := http.Header{}
	for _, name := range elements(h, "Trailer") {
		if values := h.Values(name); values != nil {
			found[http.CanonicalHeaderKey(name)] = values
		}
	}
	for key, values := range h {
		if strings.HasPrefix(key, http.TrailerPrefix) {
			found[key] = values
		}
	}
	return found
}
