//go:build !purego

#include "textflag.h"

DATA byteSwap<>+0(SB)/8, $0x08090a0b0c0d0e0f
DATA byteSwap<>+8(SB)/8, $0x0001020304050607
GLOBL byteSwap<>(SB), RODATA|NOPTR, $16

// LOAD reads 16 bytes as one big-endian number.
#define LOAD(offset, to) \
	VMOVDQU offset(SI), to; \
	VPSHUFB X7, to, to

// FOLD multiplies both halves of acc by the factors in X6 and adds next.
#define FOLD(next, acc) \
	VPCLMULQDQ $0x00, X6, acc, X5; \
	VPCLMULQDQ $0x11, X6, acc, acc; \
	VPXOR      next, X5, X5; \
	VPXOR      X5, acc, acc

// func fold(folded *[16]byte, rem uint32, p []byte, factors *[4]uint64)
TEXT ·fold(SB), NOSPLIT, $0-48
	MOVQ    p_base+16(FP), SI
	MOVQ    p_len+24(FP), CX
	MOVQ    factors+40(FP), DX
	VMOVDQU byteSwap<>(SB), X7

	// Four accumulators hide the latency of the multiplier.
	LOAD(0, X0)
	LOAD(16, X1)
	LOAD(32, X2)
	LOAD(48, X3)
	MOVL    rem+8(FP), AX
	VMOVD   AX, X4
	VPSLLDQ $12, X4, X4
	VPXOR   X4, X0, X0
	VMOVDQU (DX), X6

by64:
	ADDQ $64, SI
	SUBQ $64, CX
	CMPQ CX, $64
	JB   merge
	LOAD(0, X4)
	FOLD(X4, X0)
	LOAD(16, X4)
	FOLD(X4, X1)
	LOAD(32, X4)
	FOLD(X4, X2)
	LOAD(48, X4)
	FOLD(X4, X3)
	JMP  by64

merge:
	VMOVDQU 16(DX), X6
	FOLD(X1, X0)
	FOLD(X2, X0)
	FOLD(X3, X0)

by16:
	SUBQ $16, CX
	JB   done
	LOAD(0, X4)
	FOLD(X4, X0)
	ADDQ $16, SI
	JMP  by16

done:
	MOVQ    folded+0(FP), DI
	VPSHUFB X7, X0, X0
	VMOVDQU X0, (DI)
	RET
