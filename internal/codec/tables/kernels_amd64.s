//go:build !purego

#include "textflag.h"

// EACH_PAIR applies a macro to the offset of every second symbol of a group.
#define FIVE_PAIRS(do, at) do(at); do(at+4); do(at+8); do(at+12); do(at+16)
#define EACH_PAIR(do) \
	FIVE_PAIRS(do, 0); \
	FIVE_PAIRS(do, 20); \
	FIVE_PAIRS(do, 40); \
	FIVE_PAIRS(do, 60); \
	FIVE_PAIRS(do, 80)

#define COUNT(at) \
	MOVWLZX (at)(SI), AX; \
	MOVWLZX (at+2)(SI), BX; \
	ADDL    CX, (DI)(AX*4); \
	ADDL    CX, (DI)(BX*4)

// func addCountsAsm(counts *[MaxSymbols]uint32, group *[GroupSize]uint16, step uint32)
TEXT ·addCountsAsm(SB), NOSPLIT, $0-20
	MOVQ counts+0(FP), DI
	MOVQ group+8(FP), SI
	MOVL step+16(FP), CX
	EACH_PAIR(COUNT)
	RET

#define PRICE(at) \
	MOVWLZX (at)(SI), AX; \
	MOVWLZX (at+2)(SI), BX; \
	ADDQ    (DI)(AX*8), CX; \
	ADDQ    (DI)(BX*8), DX

// func priceAsm(c *costTable, group *[GroupSize]uint16) (sum uint64)
TEXT ·priceAsm(SB), NOSPLIT, $0-24
	MOVQ c+0(FP), DI
	MOVQ group+8(FP), SI
	XORL CX, CX
	XORL DX, DX
	EACH_PAIR(PRICE)
	ADDQ DX, CX
	MOVQ CX, sum+16(FP)
	RET
