package platforms

import (
	"encoding/binary"
	"fmt"
	"go/token"
	"go/types"
	"io/fs"
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/bzip2/bzip2/internal/test/testenv"
)

// wordMacro matches an arm64 instruction that Go's assembler lacks: a comment with its
// usual form, then a macro that encodes it.
var wordMacro = regexp.MustCompile(`(?m)^// (.*)\n#define \w+\((.*?)\) WORD \$(.*)$`)

func TestWordMacrosAgainstLLVM(t *testing.T) {
	repository := os.DirFS(testenv.Root())
	checked := 0
	testenv.NoErr(t, fs.WalkDir(repository, ".", func(name string, _ fs.DirEntry, err error) error {
		if err != nil || !strings.HasSuffix(name, "_arm64.s") {
			return err
		}
		source, err := fs.ReadFile(repository, name)
		macros := wordMacro.FindAllStringSubmatch(string(source), -1)
		if words := len(regexp.MustCompile(`\bWORD\b`).FindAll(source, -1)); words != len(macros) {
			t.Errorf("%s has %d WORDs, but %d macros that say what they encode", name, words, len(macros))
		}
		for _, macro := range macros {

			for _, registers := range [][]int{{21, 10, 31}, {10, 21, 0}} {
				checkWord(t, name, macro[1], strings.Split(macro[2], ", "), macro[3], registers)
			}
			checked++
		}
		return err
	}))

	if checked == 0 {
		t.Error("no macro was found")
	}
}

func checkWord(t *testing.T, file, instruction string, parameters []string, expression string, registers []int) {
	t.Helper()
	for i, parameter := range parameters {
		instruction = strings.ReplaceAll(instruction, "{"+parameter+"}", fmt.Sprint(registers[i]))
		expression = strings.ReplaceAll(expression, "("+parameter+")", fmt.Sprint(registers[i]))
	}
	value, err := types.Eval(token.NewFileSet(), nil, token.NoPos, expression)
	if err != nil {
		t.Fatalf("%s: %s: %v", file, expression, err)
	}
	var word uint32
	_, err = fmt.Sscan(value.Value.String(), &word)
	testenv.NoErr(t, err)
	b := binary.LittleEndian.AppendUint32(nil, word)
	want := fmt.Sprintf("[0x%02x,0x%02x,0x%02x,0x%02x]", b[0], b[1], b[2], b[3])
	if got := testenv.Run(t, []byte(instruction), "llvm-mc", "-triple=aarch64", "-show-encoding"); !strings.Contains(string(got), want) {
		t.Errorf("%s: the macro gives %s, and llvm-mc%s", file, want, got)
	}
}
