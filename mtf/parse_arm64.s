//go:build !purego

#include "textflag.h"
#include "go_asm.h"

// ushl v{d}.4s, v{n}.4s, v{m}.4s
#define USHL4S(m, n, d) WORD $(0x6ea04400 | (m)<<16 | (n)<<5 | (d))

// Write RUNA as 0, and RUNB and every rank as 1. Then a run's length, its first
// byte included, is just the bits that follow its rank, up to and including the next
// rank's. So eight lengths come from two masks, shifted by 1 to 8. With x the shifted
// IS_RANK, x^(x-1) covers the bits of IS_ONE that make a length.
#define RUN     R0
#define SYMBOL  R1
#define LEFT    R2
#define WORDS   R3
#define ONES    R4
#define IS_RANK R5
#define IS_ONE  R6

// LOOK adds the 32 symbols at R7 to the upper halves of the masks. NEON has no
// instruction for a mask: lane i keeps bit i%8, and neighbours are added up.
#define LOOK \
	VLD1.P 64(R7), [V0.H8, V1.H8, V2.H8, V3.H8]; \
	VUMIN  V16.H8, V0.H8, V0.H8; \
	VUMIN  V16.H8, V1.H8, V1.H8; \
	VUMIN  V16.H8, V2.H8, V2.H8; \
	VUMIN  V16.H8, V3.H8, V3.H8; \
	VUZP1  V1.B16, V0.B16, V0.B16; \
	VUZP1  V3.B16, V2.B16, V1.B16; \
	VCMTST V0.B16, V0.B16, V2.B16; \
	VCMTST V1.B16, V1.B16, V3.B16; \
	VCMEQ  V17.B16, V0.B16, V0.B16; \
	VCMEQ  V17.B16, V1.B16, V1.B16; \
	VAND   V18.B16, V0.B16, V0.B16; \
	VAND   V18.B16, V1.B16, V1.B16; \
	VAND   V18.B16, V2.B16, V2.B16; \
	VAND   V18.B16, V3.B16, V3.B16; \
	VADDP  V1.B16, V0.B16, V0.B16; \
	VADDP  V3.B16, V2.B16, V2.B16; \
	VADDP  V2.B16, V0.B16, V0.B16; \
	VADDP  V0.B16, V0.B16, V0.B16; \
	FMOVD  F0, R8; \
	ORR    R8<<32, IS_RANK; \
	AND    $0xffffffff00000000, R8; \
	ORR    R8, IS_ONE

// FOUR appends the runs that start among four symbols. V22 gathers the bits that
// their lengths take.
#define FOUR(first, shifts, addRanks, ranks) \
	USHL4S(shifts, 0, 3); \
	USHL4S(shifts, 1, 4); \
	VADD     V19.S4, V3.S4, V5.S4; \
	VEOR     V5.B16, V3.B16, V3.B16; \
	VORR     V3.B16, V22.B16, V22.B16; \
	VAND     V3.B16, V4.B16, V4.B16; \
	VSHL     $8, V4.S4, V4.S4; \
	addRanks ranks, V4.S4, V4.S4; \
	UBFX     $first, IS_RANK, $4, R8; \
	ADD      R8<<4, WORDS, R9; \
	VLD1     (R9), [V3.B16]; \
	VTBL     V3.B16, [V4.B16], V4.B16; \
	FMOVQ    F4, (RUN); \
	MOVBU    (ONES)(R8), R8; \
	ADD      R8<<2, RUN

// V23 gathers the highest symbol.
#define EIGHT \
	VDUP   IS_RANK, V0.S4; \
	VDUP   IS_ONE, V1.S4; \
	VLD1.P 16(SYMBOL), [V2.H8]; \
	VUMAX  V2.H8, V23.H8, V23.H8; \
	VADD   V19.H8, V2.H8, V2.H8; \
	FOUR(0, 20, VUADDW, V2.H4); \
	FOUR(4, 21, VUADDW2, V2.H8); \
	LSR    $8, IS_RANK; \
	LSR    $8, IS_ONE

// func parseRunsAsm(runs []uint32, src []uint16, size int, packing *packingTables) (count int, ok bool)
TEXT ·parseRunsAsm(SB), NOSPLIT, $0-73
	MOVD  runs_base+0(FP), RUN
	MOVD  src_base+24(FP), SYMBOL
	MOVD  src_len+32(FP), LEFT
	MOVD  packing+56(FP), R8
	ADD   $packingTables_Words, R8, WORDS
	ADD   $packingTables_Ones, R8, ONES
	VMOVI $2, V17.B16                                   // stands for every rank
	VUXTL V17.B8, V16.H8
	MOVD  $0x8040201008040201, R8
	VDUP  R8, V18.D2
	VMOVI $255, V19.B16                                 // -1
	VMOVQ $0xfffffffeffffffff, $0xfffffffcfffffffd, V20 // shifts of 1 to 4 to the right
	VMOVQ $0xfffffffafffffffb, $0xfffffff8fffffff9, V21 // and of 5 to 8
	VMOVI $0, V22.B16
	VMOVI $0, V23.B16
	MOVD  ZR, IS_RANK
	MOVD  ZR, IS_ONE
	MOVD  SYMBOL, R7
	LOOK
	LSR   $32, IS_RANK
	LSR   $32, IS_ONE

next:
	LOOK
	EIGHT
	EIGHT
	EIGHT
	EIGHT
	SUB $const_parseStep, LEFT
	CMP $const_parseStep, LEFT
	BGT next

	MOVD  runs_base+0(FP), R8
	SUB   R8, RUN
	LSR   $2, RUN
	MOVD  RUN, count+64(FP)
	MOVD  size+48(FP), R8
	VDUP  R8, V0.H8
	VUMAX V0.H8, V23.H8, V23.H8
	VEOR  V0.B16, V23.B16, V23.B16
	VUSHR $24, V22.S4, V22.S4
	VORR  V22.B16, V23.B16, V23.B16
	VMOV  V23.D[0], R8
	VMOV  V23.D[1], R9
	ORR   R8, R9
	CMP   $0, R9
	CSET  EQ, R8
	MOVB  R8, ok+72(FP)
	RET
