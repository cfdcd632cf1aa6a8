// Package cpu says which assembly kernels this processor can run, and has what the
// inner loops of several stages share.
package cpu

import (
	"runtime"

	"golang.org/x/sys/cpu"
)

var (
	// AVX2 includes BMI1, BMI2 and POPCNT, which the same kernels use.
	AVX2 = cpu.X86.HasAVX2 && cpu.X86.HasBMI1 && cpu.X86.HasBMI2 && cpu.X86.HasPOPCNT

	// Vector says whether the vector kernels can run. On amd64 they need AVX2. On arm64
	// they need only the NEON of ARMv8.0, without which Go does not run.
	Vector = AVX2 || runtime.GOARCH == "arm64"

	// CLMUL is carry-less multiplication, in its AVX encoding.
	CLMUL = cpu.X86.HasPCLMULQDQ && cpu.X86.HasAVX

	// CRC32 is arm64's optional checksum instructions. x/sys cannot ask macOS, but
	// every Mac has them.
	CRC32 = cpu.ARM64.HasCRC32 || runtime.GOOS == "darwin" && runtime.GOARCH == "arm64"
)
