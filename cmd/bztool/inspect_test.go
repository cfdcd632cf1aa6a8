package main

import (
	"testing"

	"github.com/google/go-cmp/cmp"
)

const bananaFile = "BZh91AY&SY\xef\xb6\xec\x01\x00\x00\x01\x81\x00\x30\x01\x20\x00\x21\x8f\x50\x66\x10\xbc\x5d\xc9\x14\xe1\x42\x43\xbe\xdb\xb0\x04"

func TestInspectText(t *testing.T) {
	path := saveSubject(t, "banana.bz2", bananaFile)
	fromFile, _ := bztool(t, "", 0, "inspect", "--lengths", path)
	mustMention(t, fromFile, "CRC efb6ec01", "table 0   3  3  3  1  3", "39 bytes hold 6 bytes of data", "32   10.26%")
	fromPipe, _ := bztool(t, bananaFile, 0, "inspect", "--lengths", "-")
	if diff := cmp.Diff(fromFile, fromPipe); diff != "" {
		t.Errorf("(-file +pipe):\n%s", diff)
	}
}

func TestInspectFaults(t *testing.T) {
	stdout, stderr := bztool(t, bananaFile[:25], exitFailure, "inspect", "-")
	mustMention(t, stdout, "origin 3", "at bit 200 (byte 25), in the tables from bit 188: the file ends here")
	mustMention(t, stderr, "fault 1 of 1, at byte 25: the file ends here")
	_, stderr = bztool(t, "plain text", exitFailure, "inspect", "-")
	mustMention(t, stderr, "standard input: not a bzip2 file")
}

func TestInspectJSON(t *testing.T) {
	got, _ := bztool(t, bananaFile+"?", exitFailure, "inspect", "--json", "-")
	const want = `{"parts":[
{"kind":"header","start_bit":0,"end_bit":32,"number":1,"level":9},
{"kind":"block","start_bit":32,"end_bit":230,"number":1,"crc":"efb6ec01","block":{"size":6,"packed_size":6,"randomised":false,"origin":3,"byte_values":3,"symbols":6,"selectors":1,"tables":[{"groups":1,"lengths":[3,3,3,1,3]},{"groups":0,"lengths":[3,3,2,2,2]}],"bits":{"header":105,"map":32,"selectors":19,"tables":30,"data":12}}},
{"kind":"footer","start_bit":230,"end_bit":312,"crc":"efb6ec01"},
{"kind":"unknown","start_bit":312,"end_bit":320,"fault":{"field":"stream header","field_start_bit":312,"bit":320,"cause":"trailing data after the last stream"}}
],"summary":{"file_size":40,"size":6,"streams":1,"blocks":1,"faults":1,"bits":{"frame":114,"header":105,"map":32,"selectors":19,"tables":30,"data":12,"damaged":8}}}
`
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
}
