package lf

// Rauzy induction works on intervals of rows that move together. Each has a width, the
// word that it spells on its way, a source where it starts and a target where it lands.
//
// Think of a range of m+n places: a number for each of the m kept rows, and then the n rows
// of the column. A step of the table of words starts at a number, enters the column, goes
// through any long runs, and exits at a kept row. So there are three kinds of interval:
//
//	an entry    from the ranks of kept rows that end in one byte, to the rows that they
//	            lead to; spells that byte
//	a long run  from its rows in the last column to theirs in the first; spells its byte
//	an exit     from kept rows between two long runs, to their numbers among the kept
//
// The sources cover the range once, and so do the targets. Two lists give their order:
//
//	sources  the entries; then exits and long runs, as in the last column
//	targets  the exits; then entries and long runs, as in the first column
//
// For "abcabcabd", with the entries c and d, the long runs A and B, and the exit x:
//
//	place    0 1 2   0 1 2 3 4 5 6 7 8
//	sources  c c d   x x x A A A B B B
//	targets  x x x   A A A B B B c c d
//
// Rows that land at the end of the range go on by the interval that starts there. So the
// last target and the last source can be joined, as far as the narrower reaches, and the
// range cut short by as much. Above, d lands where the end of B starts: it now spells "bd",
// and lands on row 5. Once the n rows are gone, each interval leads from kept rows straight
// to kept rows.

const sources, targets = 0, 1

type interval struct {
	width  uint32
	word   word
	links  [2]link // in each list
	target uint32  // the first kept row at which it lands, in the end
}

type link struct{ prev, next uint16 }

// A column is hostile input: a narrow interval against a wide one can take n steps, and
// words can grow with the square of the steps. Past these bounds, it is walked by bytes.
const (
	// Real data takes three to ten steps for a long run, and 50 to 250 letters.
	stepsPerLongRun, rowsPerStep     = 6, 64
	lettersPerLongRun, rowsPerLetter = 384, 4

	// Each long run makes up to three intervals, whose numbers have 16 bits, as words' do.
	maxLongRuns = 20_000

	// A word's rows are counted in the rest of an entry. A wider interval gets several words.
	maxWordRows = 1<<wordShift - 1
)

// intervals are the two lists. Interval 0 is the head of both, which are circular.
type intervals []interval

func (v *intervals) add(width uint32, w word) uint16 {
	*v = (*v)[:len(*v)+1]
	last := len(*v) - 1
	(*v)[last].width, (*v)[last].word = width, w
	return uint16(last)
}

// insertBefore puts interval i before another in a list. Before 0 is at its end.
func (v intervals) insertBefore(list int, other, i uint16) {
	prev := v[other].links[list].prev
	v[i].links[list] = link{prev, other}
	v[prev].links[list].next, v[other].links[list].prev = i, i
}

func (v intervals) remove(list int, i uint16) {
	l := v[i].links[list]
	v[l.prev].links[list].next, v[l.next].links[list].prev = l.next, l.prev
}

// induce makes the words of a column. It fails if they pass a bound, or do not fit.
func (d *dictionary) induce(h *heldColumn, free arena) (ok bool) {
	rows := int(h.rows())
	count := firstEntry + 256 + 3*len(h.long)
	words := count + int(h.kept)/maxWordRows
	d.words, d.offsets, d.ends = take[word](&free, words), take[uint32](&free, words), take[entry](&free, words)
	v := take[interval](&free, count)
	d.letters = take[byte](&free, min(4*len(free), minLetters+lettersPerLongRun*len(h.long)+max(rows, tuning.minRoom)/rowsPerLetter))
	if d.words == nil || d.offsets == nil || d.ends == nil || v == nil || len(d.letters) < minLetters {
		return false
	}
	d.resetLetters()
	v = listIntervals(v, h)
	d.steps, ok = d.shorten(v, uint32(rows), stepsPerLongRun*len(h.long)+max(rows, tuning.minRoom)/rowsPerStep)
	if ok {
		d.number(v, int(h.kept))
	}
	return ok
}

// The last exit, and each byte's last entry, have these numbers.
const lastExit, firstEntry = 1, 2

// listIntervals makes the first intervals, in the memory of v.
func listIntervals(v intervals, h *heldColumn) intervals {
	v = v[:1]
	v[0] = interval{}

	// The last exit and entries start as wide as all, and the others are cut from them.
	v.add(h.kept, noWord)
	v.insertBefore(targets, 0, lastExit)
	for b, kept := range &h.keptOf {
		i := v.add(kept, wordOfByte(byte(b)))
		v.insertBefore(sources, 0, i)
		v.insertBefore(targets, 0, i)
	}
	for _, l := range h.long {
		b := byte(l.run)
		lastEntry := firstEntry + uint16(b)
		if width := v[lastExit].width - (h.kept - l.kept); width > 0 {
			v[lastExit].width -= width
			i := v.add(width, noWord)
			v.insertBefore(sources, 0, i)
			v.insertBefore(targets, lastExit, i)
		}
		if width := v[lastEntry].width - (h.keptOf[b] - l.keptOfByte); width > 0 {
			v[lastEntry].width -= width
			i := v.add(width, wordOfByte(b))
			v.insertBefore(sources, lastEntry, i)
			v.insertBefore(targets, lastEntry, i)
		}
		if width := l.run >> 8; width > 0 {
			i := v.add(width, wordOfByte(b))
			v.insertBefore(sources, 0, i)
			v.insertBefore(targets, lastEntry, i)
		}
	}
	v.insertBefore(sources, 0, lastExit)
	for i := uint16(lastExit); i < firstEntry+256; i++ {
		if v[i].width == 0 {
			v.remove(sources, i)
			v.remove(targets, i)
		}
	}
	return v
}

// shorten cuts so many rows from the end of the range. It gives up after maxSteps, or
// when the letters are full.
func (d *dictionary) shorten(v intervals, rows uint32, maxSteps int) (steps int, ok bool) {
	for ; rows > 0 && steps < maxSteps; steps++ {
		s, t := v[0].links[sources].prev, v[0].links[targets].prev
		source, target := &v[s], &v[t]
		rows -= min(source.width, target.width)
		if s == t { // cycles with no kept row
			v.remove(sources, s)
			v.remove(targets, s)
			continue
		}
		joined := target.word
		if source.word.length > 0 {
			joined, ok = d.join(source.word, target.word) // the walk goes backwards
			if !ok {
				return steps, false
			}
		}
		if target.width < source.width { // it now lands where the end of the source did
			source.width -= target.width
			target.word = joined
			v.remove(targets, t)
			v.insertBefore(targets, source.links[targets].next, t)
			continue
		}
		// The source now starts where the end of the target did.
		target.width -= source.width
		source.word = joined
		v.remove(sources, s)
		v.insertBefore(sources, target.links[sources].next, s)
		if target.width == 0 {
			v.remove(sources, t)
			v.remove(targets, t)
		}
	}
	return steps, rows == 0
}

// number lists the word of each interval that is left, in the order of the sources.
func (d *dictionary) number(v intervals, kept int) {
	row := uint32(-kept) // as a walker knows it
	for i := v[0].links[targets].next; i != 0; i = v[i].links[targets].next {
		v[i].target = row
		row += v[i].width
	}
	d.words, d.offsets, d.ends, d.firstWords = d.words[:0], d.offsets[:0], d.ends[:0], [256]uint16{}
	d.add(noWord, uint32(-kept-idleRows), 0)
	for i := v[0].links[sources].next; i != 0; i = v[i].links[sources].next {
		if first := &d.firstWords[d.letters[v[i].word.end-1]]; *first == 0 {
			*first = uint16(len(d.words))
		}
		for done := uint32(0); done < v[i].width; done += maxWordRows {
			d.add(v[i].word, v[i].target+done, min(v[i].width-done, maxWordRows))
		}
	}
	d.add(noWord, 0, 0) // the walker's marker
}
