//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// clz v{d}.4s, v{n}.4s
#define CLZ4S(n, d) WORD $(0x6ea04800 | (n)<<5 | (d))

// ushl v{d}.2d, v{n}.2d, v{m}.2d
#define USHL2D(m, n, d) WORD $(0x6ee04400 | (m)<<16 | (n)<<5 | (d))

// func putGammasAsm(buf *[]byte, tail *bitTail, bounds []uint32) int
TEXT ·putGammasAsm(SB), NOSPLIT, $0-48
	MOVD buf+0(FP), R0
	MOVD tail+8(FP), R1
	MOVD bounds_base+16(FP), R2
	MOVD bounds_len+24(FP), R3
	ADD  R3<<2, R2, R3
	SUB  $16, R3                // a group must start before this
	LDP  (R0), (R12, R4)
	ADD  R12, R4                // the end of buf
	MOVD bitTail_Bits(R1), R5
	MOVD bitTail_Count(R1), R6
	MOVD $63, R7
	VDUP R7, V7.S4
	VEOR V6.B16, V6.B16, V6.B16

next:
	// A run with z leading zeros has a code of 63-2z bits.
	FMOVQ (R2), F1
	FMOVQ 4(R2), F0
	VSUB  V1.S4, V0.S4, V0.S4
	CLZ4S(0, 1)
	VADD  V1.S4, V1.S4, V1.S4
	VSUB  V1.S4, V7.S4, V1.S4

	// Join the codes in V0, with their widths in V1, to pairs, and those in R8 and R10.
	VUSHR $32, V1.D2, V3.D2
	VTRN1 V6.S4, V0.S4, V2.S4
	USHL2D(3, 2, 2)
	VUSRA $32, V0.D2, V2.D2
	VADD  V3.S4, V1.S4, V1.S4
	FMOVD F2, R8
	VMOV  V2.D[1], R9
	FMOVS F1, R10
	VMOV  V1.S[2], R11
	LSL   R11, R8
	ORR   R9, R8
	ADD   R11, R10
	CMP   $const_maxPut, R10
	BHI   done

	// This is bitstate.Put. The tail is the low R6 bits of R5.
	LSL  R10, R5
	ORR  R8, R5
	ADD  R10, R6
	ROR  R6, R5, R8
	REV  R8, R8
	MOVD R8, (R4)
	ADD  R6>>3, R4
	AND  $7, R6

	ADD $16, R2
	CMP R3, R2
	BLO next

done:
	SUB  R12, R4
	MOVD R4, 8(R0)
	MOVD R5, bitTail_Bits(R1)
	MOVD R6, bitTail_Count(R1)
	MOVD bounds_base+16(FP), R3
	SUB  R3, R2
	LSR  $2, R2
	MOVD R2, ret+40(FP)
	RET

// LOOK_UP loads the entry for the window, R8, into R9.
#define LOOK_UP \
	LSR  $(64-const_lookupBits), R8, R9 \
	MOVD (R1)(R9<<3), R9

// TAKE appends that entry's runs, unless they would use up the node.
#define TAKE \
	LSL  R9, R8           \
	UBFX $16, R9, $8, R10 \
	SUBS R10, R3          \
	BLS  undo             \
	ADD  R9.UXTB, R2      \
	LSR  $24, R9, R11     \
	MOVD R11, (R6)        \
	UBFX $8, R9, $8, R11  \
	ADD  R11, R6

// func scanGammasAsm(s *gammaScan, table *gammaLookup)
TEXT ·scanGammasAsm(SB), NOSPLIT, $0-16
	MOVD s+0(FP), R0
	MOVD table+8(FP), R1
	MOVD gammaScan_position(R0), R2
	MOVD gammaScan_left(R0), R3
	LDP  gammaScan_src(R0), (R4, R5)
	SUB  $8, R5                        // the last place for a load
	LDP  gammaScan_runs(R0), (R12, R6)
	ADD  R12, R6
	MOVD (gammaScan_runs+16)(R0), R7
	ADD  R12, R7
	SUB  $const_lookupRoom, R7         // and for a window's stores

next:
	LSR  $3, R2, R8
	CMP  R5, R8
	BGT  done
	CMP  R7, R6
	BHI  done
	MOVD (R4)(R8), R8
	REV  R8, R8
	AND  $7, R2, R9
	LSL  R9, R8

	LOOK_UP
	CBZ R9, wide
	TAKE
	LOOK_UP
	TAKE
	LOOK_UP
	TAKE
	LOOK_UP
	TAKE
	LOOK_UP
	TAKE
	B   next

wide:  // a code that is not in the table
	CLZ    R8, R9
	LSL    $1, R9
	ADD    $1, R9
	CMP    $const_maxShortBits, R9
	BHI    done
	NEG    R9, R10
	LSR    R10, R8, R10
	SUBS   R10, R3
	BLS    undo
	MOVB.P R10, 1(R6)
	ADD    R9, R2
	B      next

undo:
	ADD R10, R3

done:
	SUB  R12, R6
	MOVD R6, (gammaScan_runs+8)(R0)
	MOVD R2, gammaScan_position(R0)
	MOVD R3, gammaScan_left(R0)
	RET
