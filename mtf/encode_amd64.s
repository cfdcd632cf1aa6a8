//go:build !purego

#include "textflag.h"
#include "go_asm.h"

// EIGHT appends the changes among eight bytes, whose marks are the low bits of
// AX. X4 holds the offset of the first.
#define EIGHT(offset) \
	MOVBLZX   AL, BX; \
	SHRL      $8, AX; \
	VMOVQ     (R8)(BX*8), X5; \
	VMOVQ     offset(SI), X6; \
	VPSHUFB   X5, X6, X6; \
	VMOVQ     X6, changes_values(DI)(DX*1); \
	VPMOVZXBW X5, X5; \
	VPADDW    X4, X5, X5; \
	VMOVDQU   X5, changes_offsets(DI)(DX*2); \
	VPADDW    X3, X4, X4; \
	POPCNTL   BX, BX; \
	ADDL      BX, DX

// func findChangesAsm(c *changes, chunk []byte, previous byte, packing *packingTables)
TEXT ·findChangesAsm(SB), NOSPLIT, $0-48
	MOVQ         c+0(FP), DI
	MOVQ         chunk_base+8(FP), SI
	MOVQ         chunk_len+16(FP), CX
	MOVQ         packing+40(FP), R8
	MOVBLZX      previous+32(FP), AX
	VMOVD        AX, X0
	VPBROADCASTB X0, Y0
	VPXOR        X4, X4, X4
	MOVL         $8, AX
	VMOVD        AX, X3
	VPBROADCASTW X3, X3
	XORL         DX, DX

next:
	// Compare 32 bytes with themselves, moved up by one.
	VMOVDQU    (SI), Y1
	VPERM2I128 $0x21, Y1, Y0, Y2
	VPALIGNR   $15, Y2, Y1, Y2
	VMOVDQA    Y1, Y0
	VPCMPEQB   Y1, Y2, Y2
	VPMOVMSKB  Y2, AX
	NOTL       AX
	EIGHT(0)
	EIGHT(8)
	EIGHT(16)
	EIGHT(24)
	ADDQ       $32, SI
	SUBQ       $32, CX
	JNZ        next

	MOVQ DX, changes_count(DI)
	VZEROUPPER
	RET

#define TABLE      R8
#define HIGH_BYTES R9

// WRITE_NEXT writes the lowest symbol in R10, and the digits of the lowest distance in DX.
#define WRITE_NEXT \
	MOVBLZX DL, AX; \
	SHRQ    $16, DX; \
	MOVBLZX byteDigits_bitLen(TABLE)(AX*1), BX; \
	ADDL    AX, AX; \
	VMOVDQU byteDigits_digits(TABLE)(AX*8), X0; \
	MOVW    R10, (DI); \
	SHRQ    $16, R10; \
	VMOVDQU X0, 2(DI); \
	LEAQ    (DI)(BX*2), DI

// func writeSymbolsAsm(dst []uint16, c *changes, table *byteDigits) (n int)
TEXT ·writeSymbolsAsm(SB), NOSPLIT, $0-48
	MOVQ dst_base+0(FP), DI
	MOVQ c+24(FP), SI
	MOVQ table+32(FP), TABLE
	MOVQ $0xff00ff00ff00ff00, HIGH_BYTES
	MOVQ changes_count(SI), CX
	LEAQ -2(SI)(CX*2), SI      // so that CX counts up to 0, at the last change
	NEGQ CX
	INCQ CX
	JMP  test

	PCALIGN $32

four:
	// The offsets ascend, so one subtraction gives four distances.
	MOVQ  (changes_offsets+2)(SI)(CX*2), DX
	SUBQ  changes_offsets(SI)(CX*2), DX
	TESTQ HIGH_BYTES, DX
	JNZ   one
	MOVQ  changes_symbols(SI)(CX*2), R10
	WRITE_NEXT
	WRITE_NEXT
	WRITE_NEXT
	WRITE_NEXT
	ADDQ  $4, CX

test:
	CMPQ  CX, $-4
	JLE   four
	TESTQ CX, CX
	JZ    last

one:
	MOVWLZX changes_symbols(SI)(CX*2), R10
	MOVWLZX (changes_offsets+2)(SI)(CX*2), DX
	SUBW    changes_offsets(SI)(CX*2), DX
	INCQ    CX
	CMPL    DX, $255
	JHI     long
	WRITE_NEXT
	JMP     test

last:
	MOVWLZX changes_symbols(SI), AX
	MOVW    AX, (DI)
	SUBQ    dst_base+0(FP), DI
	SHRQ    $1, DI
	INCQ    DI
	MOVQ    DI, n+40(FP)
	RET

long:
	MOVW    R10, (DI)
	MOVBLZX DL, AX
	ADDL    AX, AX
	VMOVDQU byteDigits_digits(TABLE)(AX*8), X0
	VMOVDQU X0, 2(DI)
	SHRL    $8, DX
	LEAL    (DX)(DX*1), AX
	VMOVDQU byteDigits_digits(TABLE)(AX*8), X0
	VMOVDQU X0, (2+2*const_digitsAtOnce)(DI)
	MOVBLZX byteDigits_bitLen(TABLE)(DX*1), DX
	LEAQ    (2*const_digitsAtOnce)(DI)(DX*2), DI
	JMP     test
