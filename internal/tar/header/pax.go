package header

import (
	"archive/tar"
	"fmt"
	"strconv"
	"strings"
	"time"
)

// An extended header holds records of the form "LENGTH KEY=VALUE\n", where the length
// is that of the whole record. They replace fields of the next member, or in a global
// header those of all members up to the next global one.
//
// Every record of a member, known or not, reaches its PAXRecords, and an index saves them
// all. A key that replaces a field also needs that field in overrides, set and applyTo. The
// keys of sparse files are read in sparse.go.

var errRecord = fmt.Errorf("%w: a pax record is malformed", tar.ErrHeader)

// CutRecord splits the first pax record from text.
func CutRecord(text string) (key, value, rest string, ok bool) {
	digits, pair, _ := strings.Cut(strings.TrimLeft(text, " \t"), " ")
	start := len(text) - len(pair)
	length, err := strconv.Atoi(digits)
	if err != nil || length <= start || length > len(text) || text[length-1] != '\n' {
		return "", "", "", false
	}
	key, value, ok = strings.Cut(strings.TrimLeft(text[start:length-1], " \t"), "=")
	return key, value, text[length:], ok
}

// parseRecords adds the records in text to records.
func parseRecords(records map[string]string, text string) error {
	// Version 0.0 of the sparse format repeats two keys. They become the list of 0.1.
	var sparseMap []byte
	wanted, other := keySparseOffset, keySparseNumBytes
	for text != "" && text[0] != 0 { // some archivers count the padding as data
		key, value, rest, ok := CutRecord(text)
		switch {
		case !ok || key == other:
			return errRecord
		case key == wanted:
			sparseMap = append(append(sparseMap, ','), value...)
			wanted, other = other, wanted
		default:
			records[key] = value
		}
		text = rest
	}
	if sparseMap != nil {
		records[keySparseMap] = string(sparseMap[1:])
	}
	return nil
}

// overrides are the fields of a header that some records replace.
type overrides struct {
	name, linkname, uname, gname optional[string]
	size                         optional[int64]
	uid, gid                     optional[int]
	mtime, atime, ctime          optional[time.Time]
}

type optional[T any] struct {
	value T
	isSet bool
}

func (o optional[T]) applyTo(field *T) {
	if o.isSet {
		*field = o.value
	}
}

// parseOverrides returns all that is valid in records, and an error if a field that
// extracting needs is not.
func parseOverrides(records map[string]string) (o overrides, err error) {
	for key, value := range records {
		// GNU tar takes a value as a C string. An empty one leaves the field as it is.
		value = beforeNUL(value)
		if value != "" && !o.set(key, value) {
			err = errRecord
		}
	}
	return o, err
}

// set reports false for a bad value of a field that extracting needs. Any other bad
// value is ignored, as is an unknown key.
func (o *overrides) set(key, value string) (ok bool) {
	switch key {
	case "path":
		o.name = optional[string]{value, true}
	case "linkpath":
		o.linkname = optional[string]{value, true}
	case "uname":
		o.uname = optional[string]{value, true}
	case "gname":
		o.gname = optional[string]{value, true}
	case "size":
		return setDecimal(&o.size, value)
	case "uid":
		setDecimal(&o.uid, value)
	case "gid":
		setDecimal(&o.gid, value)
	case "mtime":
		return setTime(&o.mtime, value)
	case "atime":
		setTime(&o.atime, value)
	case "ctime":
		setTime(&o.ctime, value)
	}
	return true
}

func (o *overrides) applyTo(h *tar.Header) {
	o.name.applyTo(&h.Name)
	o.linkname.applyTo(&h.Linkname)
	o.uname.applyTo(&h.Uname)
	o.gname.applyTo(&h.Gname)
	o.size.applyTo(&h.Size)
	o.uid.applyTo(&h.Uid)
	o.gid.applyTo(&h.Gid)
	o.mtime.applyTo(&h.ModTime)
	o.atime.applyTo(&h.AccessTime)
	o.ctime.applyTo(&h.ChangeTime)
}

func setDecimal[T int | int64](o *optional[T], text string) (ok bool) {
	n, err := strconv.ParseInt(text, 10, 64)
	*o = optional[T]{T(n), err == nil}
	return o.isSet
}

// setTime reads seconds, which may be negative and have any number of decimals.
func setTime(o *optional[time.Time], text string) (ok bool) {
	whole, fraction, _ := strings.Cut(text, ".")
	seconds, err := strconv.ParseInt(whole, 10, 64)
	if err != nil {
		return false
	}
	var nanoseconds int64
	weight := int64(time.Second)
	for _, digit := range []byte(fraction) {
		if digit < '0' || digit > '9' {
			return false
		}
		weight /= 10
		nanoseconds += weight * int64(digit-'0')
	}
	if text[0] == '-' {
		nanoseconds = -nanoseconds
	}
	*o = optional[time.Time]{time.Unix(seconds, nanoseconds), true}
	return true
}
