// Package flagvalue reads the values of flags alike in every command.
package flagvalue

import (
	"errors"
	"math/big"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// ParseInt reads a whole number. A leading zero does not make it octal; a prefix
// such as 0x sets the base.
func ParseInt(text string) (int, error) {
	n, err := strconv.ParseInt(text, 10, 0)
	if errors.Is(err, strconv.ErrSyntax) {
		n, err = strconv.ParseInt(text, 0, 0)
	}
	switch {
	case errors.Is(err, strconv.ErrRange):
		return 0, errTooLarge
	case err != nil:
		return 0, errors.New("want a whole number")
	}
	return int(n), nil
}

var errTooLarge = errors.New("too large")

// SizeHelp describes a Size, for a command's help.
const SizeHelp = `Sizes are in bytes, or end in K, M, G or T (also KiB...) for powers of 1024, or in
KB, MB, GB or TB for powers of 1000. With a unit they may have a fraction: 1.5K.`

// A Size is a flag that counts bytes, as SizeHelp says. It may be negative.
type Size int64

func (s *Size) Type() string   { return "size" }
func (s *Size) String() string { return strconv.FormatInt(int64(*s), 10) }

func (s *Size) Set(text string) error {
	// Either a whole number of bytes, or a number, a prefix and the rest of a unit.
	pattern := regexp.MustCompile(`^([-+]?\d+) ?B?$|^([-+]?\d*\.?\d+) ?([KMGT])(IB|B|)$`)
	parts := pattern.FindStringSubmatch(strings.ToUpper(text))
	if parts == nil {
		return errors.New("want a number of bytes, such as 4096, 1.5K, 10MB or 2GiB")
	}
	value, _ := new(big.Rat).SetString(parts[1] + parts[2])
	if prefix := parts[3]; prefix != "" {
		base := big.NewRat(1024, 1)
		if parts[4] == "B" {
			base = big.NewRat(1000, 1)
		}
		for range strings.Index("KMGT", prefix) + 1 {
			value.Mul(value, base)
		}
	}
	whole := new(big.Int).Quo(value.Num(), value.Denom())
	if !whole.IsInt64() {
		return errTooLarge
	}
	*s = Size(whole.Int64())
	return nil
}

// A Choice is a flag that takes one of some words, in either case. Shell
// completion offers them.
type Choice struct {
	Value string
	Words []string
}

func (c *Choice) Type() string   { return "choice" }
func (c *Choice) String() string { return c.Value }

func (c *Choice) Set(text string) error {
	word := strings.ToLower(text)
	if !slices.Contains(c.Words, word) {
		last := len(c.Words) - 1
		return errors.New("want " + strings.Join(c.Words[:last], ", ") + " or " + c.Words[last])
	}
	c.Value = word
	return nil
}
