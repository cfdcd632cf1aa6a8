//go:build unix

package conformance

// A use is one way to run a command on one input, which is at the path "in" plus
// its kind's suffix. Every subcommand of bztool needs at least one.
type use struct {
	line  string // with IN for the input's path
	reads kind
	makes string // the file that it writes, if any

	stdin     bool // it also takes the input as "-"
	noWorkers bool // it has no -T
	noOutput  bool // it is gbzip2, and leaves standard output alone

	// These override what the messages must hold for a file that is cut off or
	// damaged, as a regular expression.
	cutOff, damaged string
}

var uses = []use{
	{line: "gbzip2 -c IN", reads: plain, stdin: true},
	{line: "gbzip2 -kf IN", reads: plain, makes: "in.bz2", noOutput: true},
	{line: "gbzip2 -dc IN", reads: bzip2File, stdin: true},
	{line: "gbzip2 -dk IN", reads: bzip2File, makes: "in", noOutput: true},
	{line: "gbzip2 -t IN", reads: bzip2File, stdin: true, noOutput: true},
	{line: "gbzip2 -l IN", reads: bzip2File, stdin: true},

	{line: "bztool explain --file IN", reads: plain, stdin: true, noWorkers: true},
	{line: "bztool study IN", reads: plain, stdin: true},
	{line: "bztool study -f --html out IN", reads: plain, makes: "out", stdin: true},
	{
		line: "bztool inspect IN", reads: bzip2File, stdin: true, noWorkers: true,
		cutOff: `at byte \d+: the file ends here; 'bztool recover'`, damaged: `at byte \d+: .*checksum.*; 'bztool recover'`,
	},
	{line: "bztool recover IN", reads: bzip2File, noWorkers: true, cutOff: lost, damaged: lost},
	{line: "bztool recover -f -o out IN", reads: bzip2File, makes: "out", noWorkers: true, cutOff: lost, damaged: lost},

	{line: "bztool cat IN", reads: bzip2File, stdin: true},
	{line: "bztool index IN", reads: bzip2File, makes: "in.bz2.bzi"},
	{line: "bztool index -f -o out IN", reads: bzip2File, makes: "out", stdin: true},
	{line: "bztool index -o - IN", reads: bzip2File, stdin: true},
	{line: "bztool index --tar IN", reads: bzip2File, makes: "in.bz2.bzt"},
	{line: "bztool index --tar -f -o out IN", reads: bzip2File, makes: "out", stdin: true},
	{line: "bztool cat --member b.txt IN", reads: bzip2File, stdin: true},
	{line: "bztool ls IN", reads: bzip2File, stdin: true},
	{line: "bztool tail IN", reads: bzip2File, stdin: true, noWorkers: true},

	{line: "bztool wzip -c IN", reads: plain, stdin: true},
	{line: "bztool wzip IN", reads: plain, makes: "in.wz"},
	{line: "bztool wzip -f -o out IN", reads: plain, makes: "out", stdin: true},
	{line: "bztool wzip -dc IN", reads: wzipFile, stdin: true},
	{line: "bztool wzip -d IN", reads: wzipFile, makes: "in"},
	{line: "bztool wzip -f --index IN", reads: plain, makes: "in.wz.wzi"},
	{line: "bztool wzip --index IN", reads: wzipFile, makes: "in.wz.wzi"},
	{line: "bztool wzip --index -f -o out IN", reads: wzipFile, makes: "out"},
	{line: "bztool search e IN", reads: wzipFile, stdin: true},
}

const lost = `lost bytes \d+ to \d+`

// sizeFlags are the flags that take a size. In each line, SIZE changes the output.
var sizeFlags = []use{
	{line: "bztool cat --offset SIZE IN", reads: bzip2File},
	{line: "bztool cat --length SIZE IN", reads: bzip2File},
	{line: "bztool cat --member a.txt --offset SIZE IN", reads: bzip2File},
	{line: "bztool wzip -c --block-size SIZE IN", reads: tarFile},
}
