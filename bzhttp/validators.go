package bzhttp

// This file keeps conditional and range requests correct (RFC 9110, sections 13
// and 14). Next evaluates them against the unencoded bytes, while the client may
// hold compressed ones.

import (
	"context"
	"net/http"
	"regexp"
	"slices"
	"strings"
	"sync"
)

// Some handlers bypass Header.Set to get the second spelling.
var etagKeys = []string{"Etag", "ETag"}

// compressedTag returns the entity tag for the compressed form of a body. A strong
// tag gets the suffix or, without one, becomes weak.
func compressedTag(tag, suffix string) string {
	if tag == "" || strings.HasPrefix(tag, "W/") {
		return tag
	}
	if opaque, quoted := strings.CutSuffix(tag, `"`); quoted && suffix != "" {
		return opaque + suffix + `"`
	}
	return "W/" + tag
}

// retag applies compressedTag to a header.
func retag(h http.Header, suffix string) {
	for _, key := range etagKeys {
		if tags := h[key]; len(tags) > 0 {
			h[key] = []string{compressedTag(tags[0], suffix)}
		}
	}
}

func etag(h http.Header) string {
	for _, key := range etagKeys {
		if tags := h[key]; len(tags) > 0 {
			return tags[0]
		}
	}
	return ""
}

// tagSuffix returns the suffix for compressedTag.
func (w *response) tagSuffix() string {
	if !w.handler.StrongETag {
		return ""
	}
	return "-" + w.coding
}

// A tag cannot contain a quote, so these match only at a tag's end.
var (
	stripBzip2 = strings.NewReplacer(`-bzip2"`, `"`)
	stripBoth  = strings.NewReplacer(`-bzip2"`, `"`, `-gzip"`, `"`)
)

// stripSuffixes returns a list of tags as Next knows them, or nil if none changes.
func (h *Handler) stripSuffixes(lines []string) []string {
	if !h.StrongETag {
		return nil
	}
	strip := stripBzip2
	if h.Gzip {
		strip = stripBoth
	}
	list := strings.Join(lines, ", ")
	if stripped := strip.Replace(list); stripped != list {
		return []string{stripped}
	}
	return nil
}

// entityTag matches one tag of a list, whose quotes may hold commas.
var entityTag = regexp.MustCompile(`(W/)?"[^"]*"`)

// translateIfNoneMatch returns r's If-None-Match as Next must see it, or nil if that
// is as it is.
//
// A 304 tells the client to use the copy that a 200 would send, so only the tag of
// the negotiated coding may match (RFC 9110, section 13.1.2). Any other reaches Next
// with a suffix, which Next's own tags lack.
func (h *Handler) translateIfNoneMatch(r *http.Request, coding string) []string {
	lines := r.Header["If-None-Match"]
	switch {
	case !isGetOrHead(r):
		return h.stripSuffixes(lines) // the condition is about the resource, in any coding
	case !h.StrongETag || coding == "" || lines == nil:
		return nil
	}
	suffix := "-" + coding
	compressed := sync.OnceValue(func() bool { return h.isCompressed(r, coding) })
	return []string{entityTag.ReplaceAllStringFunc(strings.Join(lines, ", "), func(tag string) string {
		if opaque, negotiated := strings.CutSuffix(tag, suffix+`"`); negotiated {
			return opaque + `"`
		}
		unencoded := !strings.HasPrefix(tag, "W/") && h.stripSuffixes([]string{tag}) == nil
		if unencoded && compressed() {
			return compressedTag(tag, suffix)
		}
		return tag
	})}
}

func isGetOrHead(r *http.Request) bool {
	return r.Method == http.MethodGet || r.Method == http.MethodHead
}

// translateConditions returns r, or a copy whose conditions Next can evaluate.
func (h *Handler) translateConditions(r *http.Request, coding string) *http.Request {
	ifMatch, ifNoneMatch := h.stripSuffixes(r.Header["If-Match"]), h.translateIfNoneMatch(r, coding)
	dropRange := h.mayResumeCompressed(r, coding)
	if ifMatch == nil && ifNoneMatch == nil && !dropRange {
		return r
	}
	r = copyRequest(r)
	if ifMatch != nil {
		r.Header["If-Match"] = ifMatch
	}
	if ifNoneMatch != nil {
		r.Header["If-None-Match"] = ifNoneMatch
	}
	if dropRange {
		r.Header.Del("Range")
		r.Header.Del("If-Range")
	}
	return r
}

// mayResumeCompressed reports whether r asks for a range to add to a copy that may
// be compressed. Next would serve it from the unencoded bytes.
func (h *Handler) mayResumeCompressed(r *http.Request, coding string) bool {
	if r.Header.Get("Range") == "" || !isGetOrHead(r) {
		return false
	}
	switch ifRange := r.Header.Get("If-Range"); {
	case h.stripSuffixes(slices.Concat(r.Header["If-Match"], r.Header["If-Range"])) != nil:
		return true
	case coding == "" || strings.HasSuffix(ifRange, `"`):
		return false // a tag matches only if it is that of the unencoded bytes
	case ifRange == "" && r.Header.Get("If-Unmodified-Since") == "":
		// Clients that accept gzip decode it as they save, and so resume in plain bytes.
		hasTag := strings.Contains(r.Header.Get("If-Match"), `"`)
		if coding != bzip2Coding || hasTag || !openRange.MatchString(r.Header.Get("Range")) {
			return false
		}
	}
	return !h.passesThrough(r, coding) // a date, or nothing, is the same for all codings
}

// openRange matches the Range with which a download resumes, such as "bytes=100-".
var openRange = regexp.MustCompile(`(?i)^bytes=[\s,]*\d+\s*-[\s,]*$`)

// startNotModified gives a 304 the ETag that a 200 would have. A 304 has no length
// or type to judge by, but If-None-Match usually shows which tag the client got.
func (w *response) startNotModified() {
	w.state = passing
	h := w.Header()
	plain := etag(h)
	compressed := compressedTag(plain, w.tagSuffix())
	switch cached := strings.Join(w.request.Header["If-None-Match"], ","); {
	case compressed == plain:
	case strings.Contains(cached, compressed):
		retag(h, w.tagSuffix())
	case !strings.Contains(cached, plain) && mayCompress(h):
		w.state, w.header = revalidating, h.Clone()
	}
}

// commitNotModified ends the revalidating state.
func (w *response) commitNotModified(compressed bool) {
	w.state = passing
	if compressed {
		retag(w.header, w.tagSuffix())
	}
	w.sendHeader()
}

// passesThrough reports whether the whole resource is sure to be sent uncompressed.
func (h *Handler) passesThrough(r *http.Request, coding string) bool {
	w := h.probe(r, coding)
	return w.status == http.StatusOK && !w.retagged
}

// isCompressed reports whether the whole resource is sure to be sent compressed.
func (h *Handler) isCompressed(r *http.Request, coding string) bool {
	w := h.probe(r, coding)
	return w.status == http.StatusOK && w.header.Get("Content-Encoding") == coding
}

// probe returns the response to an unconditional HEAD for r's resource.
func (h *Handler) probe(r *http.Request, coding string) *response {
	ctx, cancel := context.WithCancel(r.Context())
	defer cancel()
	head := r.Clone(ctx)
	head.Method, head.Body, head.ContentLength = http.MethodHead, http.NoBody, 0
	for _, name := range []string{"Range", "If-Range", "If-Match", "If-None-Match", "If-Modified-Since", "If-Unmodified-Since"} {
		head.Header.Del(name)
	}
	w := h.newResponse(&headerSink{header: http.Header{}, done: cancel}, head, coding)
	w.probing = true
	h.serve(w, head)
	return w
}

// A headerSink is a ResponseWriter that has no use for more than the header.
type headerSink struct {
	header http.Header
	done   func() // stops a handler that would go on to stream a body
}

func (s *headerSink) Header() http.Header         { return s.header }
func (s *headerSink) Write(p []byte) (int, error) { return len(p), nil }

func (s *headerSink) WriteHeader(status int) {
	if status >= http.StatusOK {
		s.done()
	}
}
