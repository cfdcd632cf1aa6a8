package manual

import (
	"fmt"
	"runtime/debug"
	"strings"
	"time"
)

// A manPage is text in the macros of man(7).
type manPage struct{ strings.Builder }

func (c Command) man() string {
	var p manPage
	fmt.Fprintf(&p, ".TH %s 1 \"%s\" \"%s %s\"\n.nh\n.ad l\n", strings.ToUpper(c.Name), commitDate(), c.Name, programVersion())
	fmt.Fprintf(&p, ".SH NAME\n%s \\- %s\n.SH SYNOPSIS\n", c.Name, roff(c.Summary))
	p.synopsis(c.Name, c.Usage)
	p.WriteString(".SH DESCRIPTION\n")
	p.text(c.Description, false)
	p.WriteString(".SH OPTIONS\n")
	p.flags(c.Flags)
	if len(c.Subcommands) > 0 {
		p.WriteString(".SH COMMANDS\n")
	}
	for _, sub := range c.Subcommands {
		fmt.Fprintf(&p, ".SS %s\n", sub.Name)
		p.synopsis(c.Name+" "+sub.Name, sub.Usage)
		p.text(sub.Description, true)
		p.flags(sub.Flags)
	}
	for _, s := range c.Sections {
		fmt.Fprintf(&p, ".SH %s\n", s.Title)
		p.text(s.Text, false)
	}
	return p.String()
}

// commitDate dates the page by its source, so that builds are reproducible. It is ""
// outside a checkout.
func commitDate() string {
	if info, ok := debug.ReadBuildInfo(); ok {
		for _, setting := range info.Settings {
			if when, err := time.Parse(time.RFC3339, setting.Value); err == nil && setting.Key == "vcs.time" {
				return when.Format(time.DateOnly)
			}
		}
	}
	return ""
}

func (p *manPage) synopsis(invocation, usage string) {
	fmt.Fprintf(p, ".B %s\n%s\n", invocation, roff(usage))
}

// text writes paragraphs and examples, after a heading or else after other text.
func (p *manPage) text(text string, afterText bool) {
	for i, paragraph := range strings.Split(text, "\n\n") {
		if i > 0 || afterText {
			p.WriteString(".PP\n")
		}
		inExample := false
		for _, line := range strings.Split(paragraph, "\n") {
			line, indented := strings.CutPrefix(line, "  ")
			p.switchExample(inExample, indented)
			inExample = indented
			p.WriteString(roff(line) + "\n")
		}
		p.switchExample(inExample, false)
	}
}

func (p *manPage) switchExample(from, to bool) {
	switch {
	case to && !from:
		p.WriteString(".RS 2\n.nf\n")
	case from && !to:
		p.WriteString(".fi\n.RE\n")
	}
}

func (p *manPage) flags(flags []Flag) {
	for _, f := range listed(flags) {
		label := `\fB` + strings.ReplaceAll(roff(strings.Join(f.Names, ", ")), ", ", `\fR, \fB`) + `\fR`
		if f.Value != "" {
			label += ` \fI` + roff(f.Value) + `\fR`
		}
		fmt.Fprintf(p, ".TP\n%s\n%s\n", label, roff(f.Help))
	}
}

// roff escapes a line, so that it is shown as it would be typed.
func roff(line string) string {
	var b strings.Builder
	if strings.HasPrefix(line, ".") {
		b.WriteString(`\&`) // or it would be a request
	}
	for _, r := range line {
		if escape, special := roffEscapes[r]; special {
			b.WriteString(escape)
		} else if r > '~' {
			fmt.Fprintf(&b, `\[u%04X]`, r)
		} else {
			b.WriteRune(r)
		}
	}
	return b.String()
}

var roffEscapes = map[rune]string{'\\': `\e`, '-': `\-`, '\'': `\(aq`, '`': `\(ga`, '^': `\(ha`, '~': `\(ti`}
