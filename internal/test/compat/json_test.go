package compat

import (
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/bzip2/bzip2/internal/test/testenv"
)

func testJSON(t *testing.T, fixture string, release, current version) {
	for _, test := range []struct {
		line string
		same bool // the values do not depend on the encoder
	}{
		{"bztool inspect --json sound.bz2", true},
		{"bztool inspect --json padded.bz2", true},
		{"bztool inspect --json cut.bz2 || [ $? = 1 ]", true},
		{"bztool inspect --json damaged.bz2 || [ $? = 1 ]", true},
		{"bztool inspect --json trailing.bz2 || [ $? = 1 ]", true},
		{"bztool explain --json --file short", false},
		{"head -c 20000 data | bztool study --json short -", false},
	} {
		t.Run(test.line, func(t *testing.T) {
			want := fields(t, release.run(t, fixture, test.line), test.same)
			for _, fault := range lostFields(want, fields(t, current.run(t, fixture, test.line), test.same)) {
				t.Error(fault)
			}
		})
	}
}

// fields maps the path of each value in a JSON text to its type, or to the value
// itself. With types, the elements of an array share one path.
func fields(t *testing.T, text []byte, values bool) map[string]string {
	found := make(map[string]string)
	var walk func(path string, value any)
	walk = func(path string, value any) {
		switch value := value.(type) {
		case map[string]any:
			for name, field := range value {
				if name == "cause" { // a message, whose wording may change
					found[path+"."+name] = fmt.Sprintf("%T", field)
				} else {
					walk(path+"."+name, field)
				}
			}
		case []any:
			for i, element := range value {
				if values {
					walk(fmt.Sprintf("%s[%d]", path, i), element)
				} else {
					walk(path+"[]", element)
				}
			}
		default:
			found[path] = fmt.Sprintf("%T", value)
			if values {
				found[path] += fmt.Sprint(" ", value)
			}
		}
	}
	var root any
	testenv.NoErr(t, json.Unmarshal(text, &root))
	walk("", root)
	return found
}

// lostFields lists what want has and got lacks; got may have more.
func lostFields(want, got map[string]string) (faults []string) {
	for _, path := range slices.Sorted(maps.Keys(want)) {
		if got[path] != want[path] {
			faults = append(faults, fmt.Sprintf("%s was %q, and is %q", path, want[path], got[path]))
		}
	}
	return faults
}

func TestLostFields(t *testing.T) {
	before := []byte(`{"a": [{"b": 1}], "c": 2, "d": 3, "cause": "old"}`)
	after := []byte(`{"a": [{"B": 1}], "c": "2", "d": 4, "cause": "new", "added": 5}`)
	for values, want := range map[bool][]string{
		false: {`.a[].b was "float64", and is ""`, `.c was "float64", and is "string"`},
		true:  {`.a[0].b was "float64 1", and is ""`, `.c was "float64 2", and is "string 2"`, `.d was "float64 3", and is "float64 4"`},
	} {
		if diff := cmp.Diff(want, lostFields(fields(t, before, values), fields(t, after, values))); diff != "" {
			t.Errorf("(-want +got):\n%s", diff)
		}
	}
}
