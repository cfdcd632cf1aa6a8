package bzfile_test

import (
	"bufio"
	"bytes"
	"context"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"log"
	"slices"
	"strconv"
	"strings"

	"github.com/bzip2/bzip2/bzfile"
)

// sumAmounts adds up a column of some rows. Every part starts with the header row.
func sumAmounts(records io.Reader) (sum int64, err error) {
	text := bufio.NewReader(records)
	if first, _, err := text.ReadRune(); err == nil && first != '\uFEFF' { // a spreadsheet's byte order mark
		_ = text.UnreadRune() // which cannot fail after ReadRune
	}
	rows := csv.NewReader(text)
	names, err := rows.Read()
	if strings.Contains(strings.Join(names, ""), "\r") {
		return 0, errors.New("the lines end in CR alone, which encoding/csv does not read")
	}
	if err != nil {
		return 0, fmt.Errorf("reading the header: %w", err)
	}
	column := slices.Index(names, "amount")
	if column < 0 {
		return 0, fmt.Errorf(`the header %q has no column "amount"`, names)
	}
	for {
		row, err := rows.Read()
		if err == io.EOF {
			return sum, nil
		} else if err != nil {
			return 0, err
		}
		amount, err := strconv.ParseInt(row[column], 10, 64)
		if err != nil {
			return 0, fmt.Errorf("the row %q: %w", row, err)
		}
		sum += amount
	}
}

func totalAmount(ctx context.Context, table io.Reader) (total int64, err error) {
	config := bzfile.MapConfig{Quote: '"', Header: 1}
	for part, err := range bzfile.MapReader(ctx, table, config, sumAmounts) {
		if err != nil {
			return 0, err
		}
		total += part.Value
	}
	return total, nil
}

// A table with a byte order mark, a header, and newlines in quotes.
func ExampleMapReader_csv() {
	table := bytes.NewReader(exampleFile("\uFEFF\"amount\",note\r\n12,\"two\r\n", "lines\"\r\n30,\"a \"\"quote\"\"\"\r\n")) // or os.Stdin

	total, err := totalAmount(context.Background(), table)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(total)
	// Output: 42
}
