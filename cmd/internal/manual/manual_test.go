package manual

import (
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/spf13/pflag"

	"github.com/bzip2/bzip2/cmd/internal/flagvalue"
	"github.com/bzip2/bzip2/internal/test/testenv"
)

// awkward has what roff or a shell might take for its own syntax.
const awkward = `.it's "$(a)" [b]: \c · -d`

func flat() Command {
	flags := pflag.NewFlagSet("", pflag.ContinueOnError)
	flags.BoolP("keep", "k", false, awkward)
	flags.StringP("output", "o", "", "write to `FILE`")
	flags.Int("count", 3, "do it `N` times, and describe that at a length which no single line can hold")
	flags.Var(&flagvalue.Choice{Words: []string{"better", "best"}}, "effort", "try `E`")
	return Command{Name: "flat", Summary: awkward, Usage: "[options]", Description: awkward + "\n\n  flat -k", Flags: FlagsOf(flags)}
}

func nested() Command {
	other := Command{Name: "other", Summary: "another", Usage: "FILE", Description: "Text.", Flags: []Flag{{Names: []string{"--only"}, Help: "it"}}}
	return Command{
		Name: "nested", Summary: "has subcommands", Usage: "COMMAND", Description: "Text.",
		Flags: []Flag{{Names: []string{"--version"}, Help: "show it"}}, Subcommands: []Command{flat(), other},
	}
}

func TestHelp(t *testing.T) {
	want := "Usage: a flat [options]\n\n" + awkward + `

  flat -k

Options:
      --count N          do it N times, and describe that at a length which no
                         single line can hold (default 3)
      --effort E         try E
  -k, --keep             ` + awkward + `
  -o, --output FILE      write to FILE
`
	if diff := cmp.Diff(want, flat().Help("a flat")); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
}

func TestManPage(t *testing.T) {
	page := []byte(nested().Generate("man"))
	testenv.Run(t, page, "mandoc", "-Tlint", "-Werror")
	shown := testenv.Run(t, page, "mandoc", "-Tutf8")
	var plain []rune
	for _, r := range string(shown) {
		if r == '\b' { // bold and italics are overstruck
			plain = plain[:len(plain)-1]
		} else {
			plain = append(plain, r)
		}
	}
	for _, want := range []string{"nested flat [options]\n", " " + awkward + "\n", "  flat -k\n", "-o, --output FILE\n", "--only", "--version"} {
		if !strings.Contains(string(plain), want) {
			t.Errorf("%q is missing from:\n%s", want, string(plain))
		}
	}
}

// Each of these prints the completions of the line $1, by the script in the file $2.
var completers = map[string][]string{
	// Readline splits words at "=" too, and lists files itself if the function finds nothing.
	"bash": {"--norc", "-c", `source "$2"
		line=${1//=/ = }; read -ra COMP_WORDS <<<"$line"
		[[ $1 == *' ' ]] && COMP_WORDS+=('')
		COMP_CWORD=$((${#COMP_WORDS[@]} - 1)) default=1
		compopt() { default=; }
		"_${COMP_WORDS[0]}"
		printf '%s\n' "${COMPREPLY[@]}"
		if [[ $default ]]; then compgen -f -- "${COMP_WORDS[COMP_CWORD]}"; fi`, "bash"},

	"fish": {"--no-config", "-c", `source $argv[2]; complete -C $argv[1] | string replace -r '\t.*' '' | string replace -r '.*=' ''`},

	// zsh completes only on a terminal. The widget puts all matches on the line, and prints it.
	"zsh": {"-f", "-c", `zmodload zsh/zpty; zpty z zsh -f -i
		zpty -w z "autoload compinit; compinit -uD; source $2; zstyle ':completion:*' completer _all_matches _complete"
		zpty -w z "zstyle ':completion:*' insert true; show() { zle complete-word; print -r \"<\"\"<\$BUFFER>>\"; exit }; zle -N show; bindkey '^T' show; print re''ady"
		zpty -r z out '*ready*'; zpty -wn z "$1"$'\C-T'; zpty -r z out '*<<*>>*'; zpty -d z
		out=${${out##*<<}%%>>*}; print -rl -- ${${${(z)${out#${1% *}}}%=}#*=}`, "zsh"},
}

func TestCompletion(t *testing.T) {
	if runtime.GOOS != "linux" || testing.Short() {
		t.Skip("starts the shells of a Linux system")
	}
	for shell, args := range completers {
		t.Run(shell, func(t *testing.T) {
			program, dir, script := testenv.Program(t, shell), t.TempDir(), filepath.Join(t.TempDir(), "script")
			for path, text := range map[string]string{script: flat().Generate(shell) + nested().Generate(shell), dir + "/file": ""} {
				if err := os.WriteFile(path, []byte(text), 0o644); err != nil {
					t.Fatal(err)
				}
			}
			for line, want := range map[string]string{
				"flat --":               "--count --effort --keep --output",
				"flat -k ":              "file",
				"flat --effort ":        "best better",
				"flat --effort=bet":     "better",
				"flat --count ":         "",
				"nested o":              "other",
				"nested --v":            "--version",
				"nested other --o":      "--only",
				"nested flat -o ":       "file",
				"nested flat --effort ": "best better",
			} {
				cmd := exec.Command(program, append(args, line, script)...)
				cmd.Dir, cmd.Env = dir, append(os.Environ(), "HOME="+filepath.Dir(script), "TERM=dumb")
				output, _ := cmd.CombinedOutput() // finding nothing may count as a failure
				if got := strings.Join(slices.Sorted(slices.Values(strings.Fields(string(output)))), " "); got != want {
					t.Errorf("%q gives %q, want %q", line, got, want)
				}
			}
		})
	}
}
