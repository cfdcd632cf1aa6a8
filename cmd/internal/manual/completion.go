package manual

import (
	"fmt"
	"strings"
)

// The scripts are static: completing a word starts no program. Every argument that
// is not a flag, a flag's value or a subcommand is completed as a file name.

// quote makes s one word for bash and zsh.
func quote(s string) string { return "'" + strings.ReplaceAll(s, "'", `'\''`) + "'" }

func (c Command) subcommandNames() string {
	var names []string
	for _, sub := range c.Subcommands {
		names = append(names, sub.Name)
	}
	return strings.Join(names, " ")
}

// bashFrame needs only bash 3.2, without the bash-completion package. Bash splits
// --flag=value into three words. Its arguments are the program and bashCases.
const bashFrame = `# bash completion for %[1]s
_%[1]s() {
	local word=${COMP_WORDS[COMP_CWORD]} previous=${COMP_WORDS[COMP_CWORD-1]} flags= words= files=1 name
	if [[ $word == = ]]; then
		word=
	elif [[ $previous == = ]]; then
		previous=${COMP_WORDS[COMP_CWORD-2]}
	fi
%[2]s	if [[ $word == -* ]]; then
		words=$flags files=
	fi
	COMPREPLY=()
	if [[ $files ]]; then
		return # -o default lists them
	fi
	compopt +o default 2>/dev/null
	for name in $words; do
		if [[ $name == "$word"* ]]; then
			COMPREPLY+=("$name")
		fi
	done
}
complete -o default -F _%[1]s %[1]s
`

func (c Command) bash() string {
	if len(c.Subcommands) == 0 {
		return fmt.Sprintf(bashFrame, c.Name, bashCases(c.Flags, "\t"))
	}
	var b strings.Builder
	b.WriteString("\tcase $((COMP_CWORD > 1)):${COMP_WORDS[1]} in\n")
	for _, sub := range c.Subcommands {
		fmt.Fprintf(&b, "\t1:%s)\n%s\t\t;;\n", sub.Name, bashCases(sub.Flags, "\t\t"))
	}
	fmt.Fprintf(&b, "\t*)\n\t\twords=%s files=\n%s\t\t;;\n\tesac\n", quote("help "+c.subcommandNames()), bashCases(c.Flags, "\t\t"))
	return fmt.Sprintf(bashFrame, c.Name, b.String())
}

// bashCases sets the variable flags and, after a flag that takes a value, words.
func bashCases(flags []Flag, indent string) string {
	var names []string
	var cases strings.Builder
	for _, f := range flags {
		names = append(names, f.Names...)
		if f.Value != "" && !f.takesFile() {
			fmt.Fprintf(&cases, "%s%s) words=%s files= flags= ;;\n", indent, strings.Join(f.Names, " | "), quote(strings.Join(f.Words, " ")))
		}
	}
	return fmt.Sprintf("%[1]sflags=%[2]s\n%[1]scase $previous in\n%[3]s%[1]sesac\n", indent, quote(strings.Join(names, " ")), &cases)
}

// zshFrame works both from a file in $fpath and through "source".
const zshFrame = `#compdef %[1]s
_%[1]s() {
%[2]s}
if [[ $funcstack[1] == _%[1]s ]]; then
	_%[1]s "$@"
else
	compdef _%[1]s %[1]s
fi
`

func (c Command) zsh() string {
	const anyFiles = "'*:file:_files'"
	if len(c.Subcommands) == 0 {
		return fmt.Sprintf(zshFrame, c.Name, zshArguments(c.Flags, anyFiles, "\t"))
	}
	var b strings.Builder
	b.WriteString("\tlocal -a subcommands=(\n")
	for _, sub := range c.Subcommands {
		fmt.Fprintf(&b, "\t\t%s\n", quote(sub.Name+":"+sub.Summary))
	}
	b.WriteString("\t)\n\tcase $((CURRENT > 2)):$words[2] in\n")
	for _, sub := range c.Subcommands {
		fmt.Fprintf(&b, "\t1:%s)\n\t\tshift words\n\t\t((CURRENT--))\n%s\t\t;;\n", sub.Name, zshArguments(sub.Flags, anyFiles, "\t\t"))
	}
	fmt.Fprintf(&b, "\t*)\n%s\t\t;;\n\tesac\n", zshArguments(c.Flags, "'*: :{_describe command subcommands}'", "\t\t"))
	return fmt.Sprintf(zshFrame, c.Name, b.String())
}

// zshArguments returns a call of _arguments: see zshcompsys(1).
func zshArguments(flags []Flag, rest, indent string) string {
	escape := strings.NewReplacer(`\`, `\\`, "[", `\[`, "]", `\]`, ":", `\:`).Replace
	lines := []string{indent + "_arguments -s -S"}
	for _, f := range flags {
		for _, name := range f.Names {
			joint, action := "+", " " // the value may be attached, and has no completions
			if strings.HasPrefix(name, "--") {
				joint = "="
			}
			if f.takesFile() {
				action = "_files"
			} else if len(f.Words) > 0 {
				action = "(" + strings.Join(f.Words, " ") + ")"
			}
			spec := fmt.Sprintf("%s%s[%s]:%s:%s", name, joint, escape(f.Help), escape(f.Value), action)
			if f.Value == "" {
				spec = fmt.Sprintf("%s[%s]", name, escape(f.Help))
			}
			lines = append(lines, quote(spec))
		}
	}
	return strings.Join(append(lines, rest), " \\\n\t"+indent) + "\n"
}

func (c Command) fish() string {
	var b strings.Builder
	fmt.Fprintf(&b, "# fish completion for %s\n", c.Name)
	start := "complete -c " + c.Name
	if len(c.Subcommands) == 0 {
		writeFishFlags(&b, start, c.Flags)
		return b.String()
	}
	beforeSubcommand := fmt.Sprintf("%s -n 'not __fish_seen_subcommand_from %s'", start, c.subcommandNames())
	writeFishFlags(&b, beforeSubcommand, c.Flags)
	for _, sub := range c.Subcommands {
		fmt.Fprintf(&b, "%s -f -a %s -d %s\n", beforeSubcommand, sub.Name, fishQuote(sub.Summary))
		writeFishFlags(&b, fmt.Sprintf("%s -n '__fish_seen_subcommand_from %s'", start, sub.Name), sub.Flags)
	}
	return b.String()
}

func writeFishFlags(b *strings.Builder, start string, flags []Flag) {
	for _, f := range flags {
		b.WriteString(start)
		for _, name := range f.Names {
			if long, ok := strings.CutPrefix(name, "--"); ok {
				b.WriteString(" -l " + long)
			} else {
				b.WriteString(" -s " + name[1:])
			}
		}
		if f.takesFile() {
			b.WriteString(" -r -F")
		} else if f.Value != "" {
			b.WriteString(" -x -a " + fishQuote(strings.Join(f.Words, " ")))
		}
		b.WriteString(" -d " + fishQuote(f.Help) + "\n")
	}
}

func fishQuote(s string) string {
	return "'" + strings.NewReplacer(`\`, `\\`, "'", `\'`).Replace(s) + "'"
}
