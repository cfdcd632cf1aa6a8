package terminal

import (
	"io"
	"os"
	"strings"
	"sync"
	"sync/atomic"
	"time"
	"unicode/utf8"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"
)

const (
	progressDelay    = 500 * time.Millisecond // work that is done sooner shows no bar
	progressInterval = 100 * time.Millisecond

	// Widths in columns.
	textColumns             = 65 // beside the bar: the figures, and the end of the label
	narrowestBar, widestBar = 5, 40
	usualColumns            = 80 // of a terminal that does not tell
)

// Is reports whether w is a terminal.
func Is(w io.Writer) bool {
	f, ok := w.(*os.File)
	return ok && term.IsTerminal(int(f.Fd()))
}

// A Progress shows how far long work has come, with its rate and the time left.
// It is safe for concurrent use. A nil Progress shows nothing.
type Progress struct {
	out     io.Writer
	columns func() int // 0 while the terminal is not ours to draw on
	label   string
	total   int64
	done    atomic.Int64

	mu    sync.Mutex
	bar   *progressbar.ProgressBar // nil after Close
	timer *time.Timer
	drawn int // columns
}

// NewProgress starts a bar for work on total bytes, or an unknown number if total
// is not positive. The label is escaped. Unless w is a terminal, the result is nil.
//
// Close the bar before writing anything else to the terminal.
func NewProgress(w io.Writer, label string, total int64) *Progress {
	if !Is(w) {
		return nil
	}
	fd := int(w.(*os.File).Fd())
	p := newProgress(w, label, total, func() int { return usableColumns(fd) })
	p.mu.Lock()
	defer p.mu.Unlock()
	p.timer = time.AfterFunc(progressDelay, p.draw)
	return p
}

func newProgress(w io.Writer, label string, total int64, columns func() int) *Progress {
	if total <= 0 {
		total = -1
	}
	// The library would fit its line to standard output, which may be a file. So
	// it only makes the text, and draw fits that to the terminal.
	bar := progressbar.NewOptions64(total,
		progressbar.OptionSetWriter(io.Discard),
		progressbar.OptionSetWidth(min(max(columns()-textColumns, narrowestBar), widestBar)),
		progressbar.OptionShowBytes(true),
		progressbar.OptionShowCount(),
		progressbar.OptionSetTheme(progressbar.Theme{BarStart: "[", Saucer: "=", SaucerHead: ">", SaucerPadding: " ", BarEnd: "]"}),
	)
	return &Progress{out: w, columns: columns, label: Escape(label), total: total, bar: bar}
}

func usableColumns(fd int) int {
	if inBackground(fd) {
		return 0
	}
	if columns, _, err := term.GetSize(fd); err == nil && columns > 0 {
		return columns
	}
	return usualColumns
}

// Add counts n more bytes as done. It is cheap, and never waits for the terminal.
func (p *Progress) Add(n int64) {
	if p != nil {
		p.done.Add(n)
	}
}

// Reader returns a reader of r that counts what is read as done. It can seek if r can.
func (p *Progress) Reader(r io.Reader) io.Reader {
	if p == nil {
		return r
	}
	if seeker, ok := r.(io.Seeker); ok {
		return struct {
			io.Reader
			io.Seeker
		}{progressReader{r, p}, seeker}
	}
	return progressReader{r, p}
}

type progressReader struct {
	source   io.Reader
	progress *Progress
}

func (r progressReader) Read(p []byte) (int, error) {
	n, err := r.source.Read(p)
	r.progress.Add(int64(n))
	return n, err
}

// Close erases the bar for good. It may be called more than once.
func (p *Progress) Close() {
	if p == nil {
		return
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.timer != nil {
		p.timer.Stop()
	}
	if p.drawn > 0 && p.columns() > 0 {
		p.overwrite("", 0)
	}
	p.bar, p.drawn = nil, 0
}

func (p *Progress) draw() {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.bar == nil {
		return
	}
	if p.timer != nil {
		defer p.timer.Reset(progressInterval)
	}
	done := p.done.Load()
	if p.total > 0 {
		done = min(done, p.total-1) // the library stops at the total, and files can grow
	}
	room := p.columns() - 1 // some terminals wrap once the last column is used
	if err := p.bar.Set64(done); err != nil || room <= 0 {
		return
	}
	figures := strings.TrimSpace(p.bar.String())
	figures = figures[:min(len(figures), room)]
	label, width := lastColumns(p.label, room-len(figures)-1)
	if label != "" {
		figures = " " + figures
	}
	p.drawn = min(p.drawn, room)
	p.overwrite(label+figures, width+len(figures))
}

// overwrite needs no escape sequence, so it works on every terminal.
func (p *Progress) overwrite(line string, width int) {
	_, _ = io.WriteString(p.out, "\r"+line+strings.Repeat(" ", max(p.drawn-width, 0))+"\r")
	p.drawn = width
}

// lastColumns returns the end of s that surely fits in room columns, and the most
// that it may take: outside ASCII, a character can be two columns wide.
func lastColumns(s string, room int) (end string, width int) {
	runes := []rune(s)
	start := len(runes)
	for ; start > 0; start-- {
		next := width + 1
		if runes[start-1] >= utf8.RuneSelf {
			next++
		}
		if next > room {
			break
		}
		width = next
	}
	return string(runes[start:]), width
}
