package main

import (
	"archive/tar"
	"bufio"
	"cmp"
	"fmt"
	"io"
	"io/fs"
	"strconv"
	"time"

	"github.com/spf13/pflag"

	"github.com/bzip2/bzip2/cmd/internal/files"
	"github.com/bzip2/bzip2/cmd/internal/terminal"
	"github.com/bzip2/bzip2/cmd/internal/workers"
	tarheader "github.com/bzip2/bzip2/internal/tar/header"
)

var lsCommand = command{
	summary: "list the members of a .tar.bz2",
	usage:   "[options] ARCHIVE",
	oneFile: true,
	help: `Lists the members of ARCHIVE in its order, one on each line. ARCHIVE.bzt, from
"bztool index --tar", is used if it exists, and then nothing is decoded. Control
characters and bytes that are not UTF-8 are shown as escapes, such as \n and \xe9.

  bztool ls -l linux.tar.bz2`,
	setUp: func(flags *pflag.FlagSet) func(console, []string) error {
		job := lsJob{workers: workersFlags(flags)}
		flags.BoolVarP(&job.long, "long", "l", false, "show the mode, owner, size, time and link target too")
		flags.StringVarP(&job.indexPath, "index", "i", "", "use the index at `PATH`")
		return job.run
	},
}

type lsJob struct {
	long      bool
	indexPath string
	workers   *workers.Count
}

func (j *lsJob) run(c console, args []string) error {
	if j.indexPath != "" && args[0] == "-" {
		return usageError("an index cannot be used with standard input")
	}
	in, err := c.open(args[0])
	if err != nil {
		return err
	}
	defer in.Close()
	index, _, err := loadTarIndex(in, j.indexPath, args[0])
	if err != nil {
		return err
	}
	if index == nil && !in.IsRegular() { // a buffer would hold lines back while a pipe pauses
		return j.listFromStart(c, in, c.out)
	}
	out := bufio.NewWriter(c.out)
	if index == nil {
		err = j.listFromStart(c, in, out)
		return cmp.Or(out.Flush(), err)
	}
	for _, h := range index.Members() {
		if err := j.print(out, h); err != nil {
			return err
		}
	}
	return out.Flush()
}

func (j *lsJob) listFromStart(c console, in *files.Input, out io.Writer) error {
	z := readerConfig(j.workers).NewReader(in)
	defer z.Close()
	members := tarheader.NewReader(bufio.NewReader(z))
	for {
		m, err := members.Next()
		if err == io.EOF {
			break
		}
		if err != nil {
			// An empty read gives the Reader's error, if the fault is in the bzip2 layer.
			if _, fault := z.Read(nil); fault != nil && fault != io.EOF {
				return in.ExplainAt(fault, z.InputOffset())
			}
			return files.About(in.Name, err)
		}
		if err := j.print(out, &m.Header); err != nil {
			return err
		}
	}
	err := c.forgiveTrailingData(in, members.Finish())
	return adviseOnHiddenMembers(in.ExplainAt(err, z.InputOffset()))
}

func (j *lsJob) print(out io.Writer, h *tar.Header) error {
	if h.Typeflag == tar.TypeXGlobalHeader {
		// It is no file. tar lists it only if it holds the pax format's volume label.
		label := h.PAXRecords["GNU.volume.label"]
		if label == "" {
			return nil
		}
		h = &tar.Header{Name: label, Typeflag: tarheader.TypeVolumeLabel, ModTime: time.Unix(0, 0)}
	}
	line := h.Name
	if j.long {
		owner := cmp.Or(h.Uname, strconv.Itoa(h.Uid)) + "/" + cmp.Or(h.Gname, strconv.Itoa(h.Gid))
		line = fmt.Sprintf("%s %s %10d %s %s", modeText(h), owner, h.Size, h.ModTime.Format("2006-01-02 15:04"), h.Name)
		switch h.Typeflag {
		case tar.TypeSymlink:
			line += " -> " + h.Linkname
		case tar.TypeLink:
			line += " link to " + h.Linkname
		}
	}
	_, err := fmt.Fprintln(out, terminal.Escape(line))
	return err
}

var typeLetters = map[byte]byte{
	tar.TypeReg: '-', tar.TypeGNUSparse: '-', tar.TypeCont: 'C', tar.TypeSymlink: 'l', tar.TypeLink: 'h',
	tar.TypeChar: 'c', tar.TypeBlock: 'b', tar.TypeFifo: 'p', tarheader.TypeVolumeLabel: 'V', tarheader.TypeContinued: 'M',
}

// modeText gives the type and the permissions in the letters of "tar -tv".
func modeText(h *tar.Header) string {
	text := []byte(fs.FileMode(h.Mode).Perm().String())
	text[0] = cmp.Or(typeLetters[h.Typeflag], '?')
	if tarheader.KindOf(h) == tarheader.Directory {
		text[0] = 'd'
	}
	// Each of these bits replaces an x, in capitals where there was none.
	for _, special := range []struct {
		bit             int64
		at              int
		withX, withoutX byte
	}{{0o4000, 3, 's', 'S'}, {0o2000, 6, 's', 'S'}, {0o1000, 9, 't', 'T'}} {
		switch {
		case h.Mode&special.bit == 0:
		case text[special.at] == 'x':
			text[special.at] = special.withX
		default:
			text[special.at] = special.withoutX
		}
	}
	return string(text)
}
