module github.com/bzip2/bzip2

go 1.25

require (
	github.com/google/go-cmp v0.7.0
	github.com/schollz/progressbar/v3 v3.14.6
	github.com/spf13/pflag v1.1.0
	golang.org/x/exp v0.0.0-20241009180824-f66d83c29e7c
	golang.org/x/sys v0.30.0
	golang.org/x/term v0.29.0
)

require (
	github.com/mitchellh/colorstring v0.0.0-20190213212951-d06e56a500db // indirect
	github.com/rivo/uniseg v0.4.7 // indirect
)
