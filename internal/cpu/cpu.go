// Package cpu says which assembly kernels this processor can run.
package cpu

import "golang.org/x/sys/cpu"

var (
	// AVX2 also vouches for the bit instructions that the same kernels use.
	AVX2 = cpu.X86.HasAVX2 && cpu.X86.HasBMI1 && cpu.X86.HasBMI2 && cpu.X86.HasPOPCNT

	// Vector is what the kernels need that both amd64 and arm64 have: AVX2 or NEON.
	Vector = AVX2 || cpu.ARM64.HasASIMD

	// CLMUL is carry-less multiplication, in its AVX encoding.
	CLMUL = cpu.X86.HasPCLMULQDQ && cpu.X86.HasAVX
)
