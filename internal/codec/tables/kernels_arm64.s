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

#define COUNT_ONE(at) \
	MOVHU (at)(R1), R3; \
	MOVWU (R0)(R3<<2), R4; \
	ADDW  R2, R4; \
	MOVW  R4, (R0)(R3<<2)

#define COUNT(at) COUNT_ONE(at); COUNT_ONE(at+2)

// func addCountsAsm(counts *[MaxSymbols]uint32, group *[GroupSize]uint16, step uint32)
TEXT ·addCountsAsm(SB), NOSPLIT, $0-20
	MOVD  counts+0(FP), R0
	MOVD  group+8(FP), R1
	MOVWU step+16(FP), R2
	EACH_PAIR(COUNT)
	RET

#define PRICE(at) \
	MOVHU (at)(R1), R4; \
	MOVHU (at+2)(R1), R5; \
	MOVD  (R0)(R4<<3), R4; \
	MOVD  (R0)(R5<<3), R5; \
	ADD   R4, R2; \
	ADD   R5, R3

// func priceAsm(c *costTable, group *[GroupSize]uint16) (sum uint64)
TEXT ·priceAsm(SB), NOSPLIT, $0-24
	MOVD c+0(FP), R0
	MOVD group+8(FP), R1
	MOVD ZR, R2
	MOVD ZR, R3
	EACH_PAIR(PRICE)
	ADD  R3, R2
	MOVD R2, sum+16(FP)
	RET
