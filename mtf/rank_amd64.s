//go:build !purego

#include "textflag.h"
#include "go_asm.h"

// rank_vector.go explains the method.

#define LIST    R8
#define SCRATCH R9
#define SIZE    R10
#define COUNT   R11
#define FRONT   R12

// MOVE moves value number CX+i to the front.
#define MOVE(i) \
	MOVBLZX i(SI)(CX*1), AX; \
	MOVWLZX recencyList_index(LIST)(AX*2), AX; \
	MOVWLZX recencyList_slots(LIST)(AX*2), BX; \
	MOVW    FRONT, recencyList_slots(LIST)(AX*2); \
	MOVW    BX, (rankScratch_old+2*i)(SCRATCH)(CX*2); \
	INCL    FRONT

// VACATE marks the old slot of value number CX+i. In MOVE, this store's address would
// wait for one load of a slot and hold up the next, since the two might overlap.
#define VACATE(i) \
	MOVWLZX (rankScratch_old+2*i)(SCRATCH)(CX*2), BX; \
	MOVB    $1, rankScratch_vacated(SCRATCH)(BX*1)

// EACH_VALUE applies a macro to all values, four at a time. The other arguments are labels.
#define EACH_VALUE(do, four, moreFour, one, moreOne) \
	XORL CX, CX; \
	LEAQ -4(COUNT), DX; \
	JMP  moreFour; \
four: \
	do(0); \
	do(1); \
	do(2); \
	do(3); \
	ADDQ $4, CX; \
moreFour: \
	CMPQ CX, DX; \
	JLE  four; \
	JMP  moreOne; \
one: \
	do(0); \
	INCQ CX; \
moreOne: \
	CMPQ CX, COUNT; \
	JLT  one

// COUNT_LOWER compares the 16 old slots in Y0 with those from BX+i on, and with
// those one further. Y1 and Y2 count the lower ones.
#define COUNT_LOWER(i) \
	VPCMPGTW (2*i)(BX), Y0, Y3; \
	VPCMPGTW (2*i+2)(BX), Y0, Y4; \
	VPSUBW   Y3, Y1, Y1; \
	VPSUBW   Y4, Y2, Y2

// SUM_UP adds to each byte of Y0 the one that is distance below it in its half.
#define SUM_UP(distance) \
	VPSLLDQ $distance, Y0, Y1; \
	VPADDB  Y1, Y0, Y0

#define RENUMBER(i) \
	MOVWLZX (2*i)(SI), AX; \
	MOVBLZX rankScratch_renumber(SCRATCH)(AX*1), AX; \
	MOVW    AX, (2*i)(SI)

// func rankBatchAsm(l *recencyList, s *rankScratch, symbols *uint16, values []byte)
TEXT ·rankBatchAsm(SB), NOSPLIT, $0-48
	MOVQ     l+0(FP), LIST
	MOVQ     s+8(FP), SCRATCH
	MOVQ     symbols+16(FP), DI
	MOVQ     values_base+24(FP), SI
	MOVQ     values_len+32(FP), COUNT
	MOVQ     recencyList_size(LIST), SIZE
	VPCMPEQB Y7, Y7, Y7
	VPSRLW   $1, Y7, Y0
	VMOVDQU  Y0, rankScratch_none(SCRATCH)
	MOVL     SIZE, FRONT
	EACH_VALUE(MOVE, m0, m1, m2, m3)
	EACH_VALUE(VACATE, v0, v1, v2, v3)

	VMOVD        SIZE, X5
	VPBROADCASTW X5, Y5
	LEAQ         rankScratch_old(SCRATCH), SI

sixteen:
	VMOVDQU (SI), Y0
	VPSUBW  Y0, Y5, Y1
	VPXOR   Y2, Y2, Y2
	LEAQ    rankScratch_none(SCRATCH), BX

earlier:
	COUNT_LOWER(0)
	COUNT_LOWER(2)
	COUNT_LOWER(4)
	COUNT_LOWER(6)
	COUNT_LOWER(8)
	COUNT_LOWER(10)
	COUNT_LOWER(12)
	COUNT_LOWER(14)
	ADDQ    $32, BX
	CMPQ    BX, SI
	JCS     earlier
	VPADDW  Y1, Y2, Y1
	VMOVDQU Y1, (DI)
	ADDQ    $32, SI
	ADDQ    $32, DI
	SUBQ    $16, COUNT
	JGT     sixteen

	// A slot's new number is how many slots up to it are in use, less one.
	VPABSB       Y7, Y6 // 1
	VPSRLW       $12, Y7, Y5
	VPBROADCASTB X5, Y5 // 15, to pick the last byte of a half
	VPXOR        Y4, Y4, Y4
	XORL         CX, CX

sums:
	VPXOR      rankScratch_vacated(SCRATCH)(CX*1), Y6, Y0
	VMOVDQU    Y4, rankScratch_vacated(SCRATCH)(CX*1)
	SUM_UP(1)
	SUM_UP(2)
	SUM_UP(4)
	SUM_UP(8)
	VPSHUFB    Y5, Y0, Y1                                  // the sum of each half
	VPERM2I128 $0x08, Y1, Y1, Y2                           // zeros, then the first half's
	VPADDB     Y2, Y0, Y0
	VPADDB     Y7, Y0, Y0
	VMOVDQU    Y0, rankScratch_renumber(SCRATCH)(CX*1)
	VPERM2I128 $0x01, Y1, Y1, Y2
	VPADDB     Y2, Y1, Y1
	VPADDB     Y1, Y7, Y7                                  // the sum so far, less one
	ADDL       $32, CX
	CMPL       CX, FRONT
	JLT        sums

	LEAQ recencyList_slots(LIST), SI

renumber:
	RENUMBER(0)
	RENUMBER(1)
	RENUMBER(2)
	RENUMBER(3)
	RENUMBER(4)
	RENUMBER(5)
	RENUMBER(6)
	RENUMBER(7)
	ADDQ $16, SI
	SUBQ $8, SIZE
	JGT  renumber
	VZEROUPPER
	RET
