//go:build !purego

#include "textflag.h"
#include "go_asm.h"

// The ranks 32 to 63, less 128 so that a signed comparison orders them.
DATA farRanks<>+0(SB)/8, $0xa7a6a5a4a3a2a1a0
DATA farRanks<>+8(SB)/8, $0xafaeadacabaaa9a8
DATA farRanks<>+16(SB)/8, $0xb7b6b5b4b3b2b1b0
DATA farRanks<>+24(SB)/8, $0xbfbebdbcbbbab9b8
GLOBL farRanks<>(SB), RODATA|NOPTR, $32

#define LIST     R8
#define OUT      DI
#define SRC      SI
#define INDEX    CX
#define NEAR     R9
#define SHUFFLES R10
#define WEIGHT   R11
#define LENGTH   R12
#define ONE      R13

// SHIFT moves the 32 entries in cur up by one, but for those whose rank, in
// Y3, is above that in Y2. before holds the old 32 entries below them.
#define SHIFT(offset, before, cur) \
	VMOVDQU    offset(LIST), cur; \
	VPERM2I128 $0x21, cur, before, Y6; \
	VPALIGNR   $15, Y6, cur, Y6; \
	VPCMPGTB   Y2, Y3, Y7; \
	VPBLENDVB  Y7, cur, Y6, Y6; \
	VMOVDQU    Y6, offset(LIST); \
	VPADDB     Y9, Y3, Y3

// The first 32 entries of the list stay in X0 and X1, the rest in memory.
//
// func decodeRunsAVX2(d *Decoder, dst []uint32, src []uint16, shuffles *[33][4][16]byte) (runs, used int)
TEXT ·decodeRunsAVX2(SB), NOSPLIT, $0-80
	MOVQ         d+0(FP), LIST
	MOVQ         dst_base+8(FP), OUT
	MOVQ         src_base+32(FP), SRC
	MOVQ         src_len+40(FP), INDEX
	LEAQ         (SRC)(INDEX*2), SRC
	NEGQ         INDEX
	MOVQ         shuffles+56(FP), SHUFFLES
	MOVL         $32, NEAR
	VMOVD        NEAR, X9
	VPBROADCASTB X9, Y9
	CMPQ         NEAR, Decoder_size(LIST)
	CMOVQGT      Decoder_size(LIST), NEAR
	MOVL         Decoder_weight(LIST), WEIGHT
	XORL         LENGTH, LENGTH
	MOVL         $const_lengthOne, ONE
	VMOVDQU      (LIST), X0
	VMOVDQU      16(LIST), X1
	MOVBLZX      (LIST), AX
	MOVL         AX, (OUT)
	TESTQ        INDEX, INDEX
	JZ           done

	PCALIGN $32

next:
	MOVWLZX (SRC)(INDEX*2), AX
	CMPL    AX, NEAR
	JA      far
	MOVL    AX, BX
	SHLL    $6, BX
	ADDQ    SHUFFLES, BX
	VPSHUFB 16(BX), X1, X2
	VPSHUFB 32(BX), X0, X3
	VPSHUFB (BX), X0, X0
	VPSHUFB 48(BX), X1, X1
	VPOR    X2, X0, X0
	VPOR    X3, X1, X1

	// A digit adds to the last run; a rank starts the next.
	SHLXL   AX, WEIGHT, DX
	ADDL    DX, LENGTH
	ADDQ    WEIGHT, WEIGHT
	LEAQ    4(OUT), DX
	CMPL    AX, $const_runB
	CMOVLHI ONE, LENGTH
	CMOVQHI ONE, WEIGHT
	CMOVQHI DX, OUT
	BTQ     $32, WEIGHT
	JC      done

store:
	MOVL    LENGTH, (OUT)
	VPEXTRB $0, X0, (OUT)
	INCQ    INDEX
	JNZ     next

done:
	VMOVDQU X0, (LIST)
	VMOVDQU X1, 16(LIST)
	MOVL    WEIGHT, Decoder_weight(LIST)
	SUBQ    dst_base+8(FP), OUT
	SHRQ    $2, OUT
	INCQ    OUT
	MOVQ    OUT, runs+64(FP)
	ADDQ    src_len+40(FP), INDEX
	MOVQ    INDEX, used+72(FP)
	VZEROUPPER
	RET

	// Rewriting the whole list costs less than a loop of unknown length.
far:
	CMPQ         AX, Decoder_size(LIST)
	JA           done
	VPBROADCASTB -1(LIST)(AX*1), X8
	ADDL         $127, AX
	VMOVD        AX, X2
	VPBROADCASTB X2, Y2
	VMOVDQU      farRanks<>(SB), Y3
	VINSERTI128  $1, X1, Y1, Y4
	VPALIGNR     $15, X0, X1, X1
	VPALIGNR     $15, X8, X0, X0
	SHIFT(32, Y4, Y5)
	SHIFT(64, Y5, Y4)
	SHIFT(96, Y4, Y5)
	SHIFT(128, Y5, Y4)
	SHIFT(160, Y4, Y5)
	SHIFT(192, Y5, Y4)
	SHIFT(224, Y4, Y5)
	MOVL         ONE, LENGTH
	MOVL         ONE, WEIGHT
	ADDQ         $4, OUT
	JMP          store
