package cpu

// minSpread is the length from which spreading pays for clearing and adding the tables.
const minSpread = 4096

// CountBytes adds the bytes of text to counts. It spreads a long text over four tables,
// so that the increments for a run of one byte do not wait for each other.
func CountBytes(counts *[256]uint32, text []byte) {
	if len(text) > minSpread {
		var parts [3][256]uint32
		for ; len(text) > 8; text = text[8:] {
			counts[text[0]]++
			parts[0][text[1]]++
			parts[1][text[2]]++
			parts[2][text[3]]++
			counts[text[4]]++
			parts[0][text[5]]++
			parts[1][text[6]]++
			parts[2][text[7]]++
		}
		for b := range counts {
			counts[b] += parts[0][b] + parts[1][b] + parts[2][b]
		}
	}
	for _, b := range text {
		counts[b]++
	}
}
