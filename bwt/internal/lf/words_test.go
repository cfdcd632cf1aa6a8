package lf

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/bzip2/bzip2/bwt/internal/sais"
	"github.com/bzip2/bzip2/internal/test/testenv"
)

// lowerThresholds makes every column whose words fit a table of words.
func lowerThresholds(t testing.TB, longestShort uint32) {
	usual := tuning
	t.Cleanup(func() { tuning = usual })
	tuning.longestShort, tuning.minRows, tuning.minRoom, tuning.longRunCost, tuning.keptPercent = longestShort, 0, 1<<16, 0, 100
}

// runsOf cuts column into runs. With r, it cuts some further, and adds empty ones.
func runsOf(column []byte, r *rand.Rand) (runs []uint32) {
	for i, b := range column {
		if r != nil && r.IntN(50) == 0 {
			runs = append(runs, r.Uint32N(256))
		}
		if i == 0 || byte(runs[len(runs)-1]) != b {
			runs = append(runs, uint32(b))
		}
		runs[len(runs)-1] += 1 << 8
	}
	return runs
}

// setRuns gives t a column in pieces, as if it had seen no other.
func (t *Table) setRuns(limit int, runs []uint32) {
	t.Reset(limit)
	t.misses = 0
	for piece := range slices.Chunk(runs, 1000) {
		t.AppendRuns(piece)
	}
}

// checkInvert compares an inversion with a naive walk, and reports whether it was by words.
func checkInvert(t testing.TB, table *Table, column []byte, origin int) (byWords bool) {
	t.Helper()
	cycle := cycleOf(column, origin)
	want := make([]byte, len(column))
	for i := range want {
		want[i] = column[cycle[(i+1)%len(cycle)]]
	}
	got := make([]byte, len(column))
	if period := table.Invert(got, origin, nil, 0); period != len(cycle) || !bytes.Equal(got, want) {
		t.Fatalf("column %.60q from row %d: got %.60q and period %d, want %.60q and %d", column, origin, got, period, want, len(cycle))
	}
	return table.holding
}

func TestExampleOfThePackageComment(t *testing.T) {
	lowerThresholds(t, 2)
	var table Table
	table.setRuns(MaxLen, runsOf([]byte("dccaaabbb"), nil))
	text := make([]byte, 9)
	table.Invert(text, 0, nil, 0)
	var words []string
	for _, e := range table.walker.entries[idleRows:] {
		words = append(words, string(table.dictionary.words[e>>wordShift].in(table.dictionary.letters)))
	}
	if got := fmt.Sprint(string(text), " ", words); got != "abcabcabd [abd abc abc]" {
		t.Errorf("got %s", got)
	}
}

func TestWordsOfAllShortColumns(t *testing.T) {
	var table Table
	for longestShort := range uint32(3) {
		lowerThresholds(t, longestShort)
		for letters, longest := range map[int]int{2: testenv.BySize(6, 9, 14), 3: testenv.BySize(4, 6, 9)} {
			for n, count := 1, letters; n <= longest; n, count = n+1, count*letters {
				column := make([]byte, n)
				for number := range count {
					for i := range column {
						column[i], number = "\x00a\xff"[number%letters], number/letters
					}
					for origin := range n {
						table.setRuns(MaxLen, runsOf(column, nil))
						if byWords := checkInvert(t, &table, column, origin); !byWords {
							t.Fatalf("column %q was not inverted by words", column)
						}
					}
				}
			}
		}
	}
}

// randomColumn is the transform of no text. It has many cycles, also with no kept row.
func randomColumn(r *rand.Rand, n int) (column []byte) {
	letters, longest, scale := 1+r.IntN(6), 1<<r.IntN(8), 1+r.IntN(3)
	for len(column) < n {
		length := 1 + r.IntN(1+r.IntN(longest))
		column = append(column, bytes.Repeat([]byte{byte(51 * r.IntN(letters))}, length*scale)...)
	}
	return column
}

func TestWordsOfSeededColumns(t *testing.T) {
	var table Table
	outcomes := map[bool]int{}
	for seed := range uint64(testenv.BySize(100, 600, 20_000)) {
		r := testenv.Rand(seed)
		lowerThresholds(t, r.Uint32N(40))
		tuning.keptPercent = 100 - 50*int(seed%4/3)
		column := randomColumn(r, 1+r.IntN(1<<r.IntN(13)))
		table.setRuns(MaxLen, runsOf(column, r))
		for range 3 { // an inversion leaves the column as it was, and able to grow
			outcomes[checkInvert(t, &table, column, r.IntN(len(column)))]++
			more := randomColumn(r, r.IntN(20))
			table.AppendRuns(runsOf(more, r))
			column = append(column, more...)
		}
	}
	if outcomes[true] < 4*outcomes[false] || outcomes[false] == 0 {
		t.Errorf("%d inversions were by words, and %d by bytes", outcomes[true], outcomes[false])
	}
}

func FuzzWords(f *testing.F) {
	f.Add([]byte("d\x01c\x02a\x03b\x03"), uint16(4), uint8(2), true)
	f.Add([]byte("b\xffa\x01\x00\x00a\xfe"), uint16(300), uint8(0), false)
	var table Table
	f.Fuzz(func(t *testing.T, pairs []byte, origin uint16, longestShort uint8, exactLimit bool) {
		lowerThresholds(t, uint32(longestShort))
		var column []byte
		var runs []uint32
		for ; len(pairs) >= 2 && len(column) < 20_000; pairs = pairs[2:] {
			column = append(column, bytes.Repeat(pairs[:1], int(pairs[1]))...)
			runs = append(runs, uint32(pairs[1])<<8|uint32(pairs[0]))
		}
		limit := MaxLen
		if exactLimit {
			table, limit = Table{}, len(column)
			tuning.minRoom = 0
		}
		if len(column) > 0 {
			table.setRuns(limit, runs)
			checkInvert(t, &table, column, int(origin)%len(column))
		}
	})
}

func transformOf(text []byte) (column []byte, origin int) {
	column = make([]byte, len(text))
	return column, new(sais.Sorter).Transform(column, nil, text)
}

func TestMethodFollowsTheData(t *testing.T) {
	const n = 100_000
	var table Table
	for i, step := range []struct {
		text        []byte
		least, most int // of the rows that are held
	}{
		{testenv.Records(1, n), n, n},
		{testenv.Records(2, 2000), 0, 0},
		{testenv.Text(3, n), n / 3, n * 3 / 4},
		{testenv.Records(4, n), n, n},
		{testenv.Text(5, n), n / 3, n * 3 / 4},
		{testenv.Text(6, n), n / 3, n * 3 / 4},
		{testenv.Text(7, n), 0, 0},
		{testenv.Records(8, n), 0, 0},
		{testenv.Records(9, n), n, n},
	} {
		column, origin := transformOf(step.text)
		table.Reset(n)
		table.Reserve(len(column))
		held := 0
		for piece := range slices.Chunk(runsOf(column, nil), 1000) {
			table.AppendRuns(piece)
			if table.holding {
				held = table.Len()
			}
		}
		byWords := checkInvert(t, &table, column, origin)
		if held < step.least || held > step.most || byWords != (held == n) {
			t.Errorf("column %d: %d rows were held, and by words is %t", i, held, byWords)
		}
	}
}

func TestHeldColumnIsSampledAndLimited(t *testing.T) {
	const n = 50_000
	column, origin := transformOf(testenv.Records(1, n))
	runs := runsOf(column, testenv.Rand(1))
	var table Table
	table.setRuns(n, runs)
	rows := make([]uint32, n)
	table.Invert(make([]byte, n), origin, rows, 1)
	testenv.SameElements(t, "rows", rows, cycleOf(column, origin))

	table.Reset(n)
	taken := table.AppendRuns(append(runs, 0, 1<<8, 0))
	if taken != len(runs)+1 || table.Len() != n {
		t.Fatalf("took %d of %d runs, and has %d rows", taken, len(runs), table.Len())
	}
	checkInvert(t, &table, column, origin)
}

func TestRefusedRunsTakeNoMemory(t *testing.T) {
	const limit = 100_000
	var table Table
	table.setRuns(limit, []uint32{1000<<8 | 'a', (MaxLen-1)<<8 | 'b'})
	if table.Len() != 1000 || table.room() > limit || cap(table.memory) > 2*limit {
		t.Errorf("%d rows take the memory for %d", table.Len(), cap(table.memory))
	}
}

func TestWordsLeaveRoomForWideLoads(t *testing.T) {
	d := dictionary{letters: make([]byte, 0, minLetters+9)}
	d.resetLetters()
	for ok := true; ok; {
		_, ok = d.join(wordOfByte('a'), wordOfByte('b'))
	}
	if spare := cap(d.letters) - len(d.letters); spare != wordStep+1 {
		t.Errorf("%d bytes follow the last word", spare)
	}
}

// The table of bytes then fills all the memory, and overwrites the runs as it is built.
func TestEmptyRunsOfAFullColumn(t *testing.T) {
	const n = 50_000
	column, origin := transformOf(testenv.Records(1, n))
	var table Table
	table.setRuns(n, append(runsOf(column, nil), make([]uint32, 5000)...))
	if !table.holding {
		t.Fatal("the column is not held")
	}
	table.stopHolding()
	checkInvert(t, &table, column, origin)
}

func TestColumnsThatReachTheBounds(t *testing.T) {
	const n = 100_000
	run := func(b byte, length int) []byte { return bytes.Repeat([]byte{b}, length) }
	d := func(table *Table) *dictionary { return &table.dictionary }
	for name, c := range map[string]struct {
		column  []byte
		byWords bool
		reached func(*Table) bool
	}{
		// The origin's row passes through the wide run one row at a time.
		"letters": {slices.Concat(run('b', n-1), run('a', 1)), false, func(table *Table) bool {
			return cap(d(table).letters)-len(d(table).letters) < 1000 && cap(d(table).letters) <= minLetters+lettersPerLongRun+n/rowsPerLetter
		}},
		// So do many rows side by side, whose words stay short for longer.
		"steps": {slices.Concat(testenv.Random(1, 9000), run(0, n-9000)), false, func(table *Table) bool {
			return d(table).steps == stepsPerLongRun+n/rowsPerStep
		}},
		"rows of a word": {slices.Concat(bytes.Repeat([]byte("ba"), 70_000), run('c', 300_000)), true, func(table *Table) bool {
			return slices.ContainsFunc(d(table).ends, func(end entry) bool { return uint16(end) == maxWordRows })
		}},
	} {
		t.Run(name, func(t *testing.T) {
			var table Table
			table.setRuns(len(c.column), runsOf(c.column, nil))
			byWords := checkInvert(t, &table, c.column, slices.Index(c.column, 'a'))
			if byWords != c.byWords || !c.reached(&table) {
				t.Errorf("by words is %t, after %d steps and %d letters", byWords, d(&table).steps, len(d(&table).letters))
			}
		})
	}
}

// In these columns each long run makes three intervals.
func TestMostLongRuns(t *testing.T) {
	if testing.Short() || testenv.Race {
		t.Skip("slow")
	}
	for _, count := range []int{maxLongRuns - 1, 65536 / 3} {
		table := Table{held: heldColumn{long: make([]longRun, 0, 2*maxLongRuns)}} // as keep may leave it
		var column []byte
		for range count {
			column = append(append(column, "aba"...), bytes.Repeat([]byte("b"), 100)...)
		}
		runs := runsOf(column, nil)
		table.setRuns(MaxLen, runs[:len(runs)-maxRunsPerCall])
		table.AppendRuns(runs[len(runs)-maxRunsPerCall:])
		table.Reserve(4 * len(column))
		checkInvert(t, &table, column, 50)
		if induced := table.dictionary.steps > 0; induced != (count < maxLongRuns) {
			t.Errorf("%d long runs took %d steps", count, table.dictionary.steps)
		}
	}
}
