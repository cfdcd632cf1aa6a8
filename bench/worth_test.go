package main

import (
	"runtime"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/bzip2/bzip2/internal/test/testenv"
)

func TestAddSwitches(t *testing.T) {
	const source = `package p
func (k cpuKernels) sum(a, b int, c []byte) int { return sumAsm(a, b, c) }
func (cpuKernels) fill(dst []byte) { fillAsm(dst) }
func (goKernels) other() {}
`
	const want = `package p; import "` + module + `/bench/kernelswitch"
func (k cpuKernels) sum(a, b int, c []byte) int {if kernelswitch.Off == "p.sum" { return goKernels{}.sum(a, b, c) }; return sumAsm(a, b, c) }
func (cpuKernels) fill(dst []byte) {if kernelswitch.Off == "p.fill" { goKernels{}.fill(dst); return }; fillAsm(dst) }
func (goKernels) other() {}
`
	got, kernels, err := addSwitches([]byte(source))
	testenv.NoErr(t, err)
	if diff := cmp.Diff(want, string(got)) + cmp.Diff([]string{"p.sum", "p.fill"}, kernels); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
}

func TestEveryKernelCanBeSwitchedOff(t *testing.T) {
	if runtime.GOARCH != "amd64" && runtime.GOARCH != "arm64" {
		t.Skip("there is no assembly")
	}
	printed := runTrial(t, "-kernels", allKernels)
	for _, kernel := range []string{"crc.divide", "lf.advance", "sais.placeRows", "wavelet.interleave"} {
		if !strings.Contains(printed, kernel) {
			t.Errorf("%s is missing from:\n%s", kernel, printed)
		}
	}
}
