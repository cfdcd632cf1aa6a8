//go:build !purego

#include "textflag.h"

// shrn v{d}.8b, v{n}.8h, #4
#define NIBBLES(n, d) WORD $(0x0f0c8400 | (n)<<5 | (d))

#define ROW     R0
#define LAST    R1
#define SYMBOLS R2
#define MARKS   R3
#define COUNTS  R4
#define GROUPS  R5
#define HERE    R6 // the row's position
#define NEXT    R7 // the next row's
#define FIRST   R8

// The comparisons leave some bits for each symbol in V0, set if it is equal.
#define COMPARE_BYTES \
	ADD   HERE, SYMBOLS, R9; \
	ADD   NEXT, SYMBOLS, R10; \
	FMOVQ (R9), F0; \
	FMOVQ (R10), F1; \
	VCMEQ V1.B16, V0.B16, V0.B16

#define COMPARE_NAMES \
	ADD   HERE<<2, SYMBOLS, R9; \
	ADD   NEXT<<2, SYMBOLS, R10; \
	FLDPQ (R9), (F0, F1); \
	FLDPQ (R10), (F2, F3); \
	VCMEQ V2.S4, V0.S4, V0.S4; \
	VCMEQ V3.S4, V1.S4, V1.S4; \
	VUZP1 V1.H8, V0.H8, V0.H8

// GROUP is the body of both kernels. It loads the 64 marks around a position, which
// give both its index and the extent of its substring, and compares some symbols with
// the next row's. The result has 1<<scale bits for each symbol.
#define GROUP(compare, scale) \
	MOVD    ROW, FIRST; \
	ADD     LAST<<2, ROW, LAST; \
	SUB     $4, LAST; \
	MOVD    ZR, GROUPS; \
	MOVD    $-1, R15; \
next: \
	LDPW    (ROW), (HERE, NEXT); \
	LSR     $8, HERE; \
	LSR     $8, NEXT; \
	compare; \
	NIBBLES(0, 0); \
	FMOVD   F0, R9; \
	MVN     R9, R9; \
	RBIT    R9, R10; \
	CLZ     R10, R10; \
	LSR     $scale, R10; /* the number of equal symbols */ \
	LSR     $5, HERE, R11; \
	ADD     R11<<2, MARKS, R12; \
	MOVD    (R12), R12; \
	AND     $31, HERE; \
	LSR     HERE, R12, R13; \
	RBIT    R13, R13; \
	CLZ     R13, R13; \
	ADD     $1, R13; /* the offset of the substring's last symbol */ \
	CMP     R13, R10; \
	CBZ     R9, allEqual; \
compared: \
	LSL     HERE, R15, R13; \
	BIC     R13, R12; \
	FMOVD   R12, F0; \
	VCNT    V0.B8, V0.B8; \
	VUADDLV V0.B8, V0; \
	FMOVS   F0, R12; \
	MOVWU   (COUNTS)(R11<<2), R11; \
	ADD     R11, R12; \
	CSET    LS, R13; \
	ADD     R12<<8, R13, R12; \
	MOVW    R12, (ROW); \
	ADD     $4, ROW; \
	ADD     R13, GROUPS; \
	CMP     LAST, ROW; \
	BLO     next; \
	B       done; \
allEqual: \
	BHI     compared; \
done: \
	SUB     FIRST, ROW; \
	LSR     $2, ROW

// func groupBytesAsm(rows []row, text []byte, marks []uint64, markCounts []uint32) (done, groups int)
TEXT ·groupBytesAsm(SB), NOSPLIT, $0-112
	MOVD rows_base+0(FP), ROW
	MOVD rows_len+8(FP), LAST
	MOVD text_base+24(FP), SYMBOLS
	MOVD marks_base+48(FP), MARKS
	MOVD markCounts_base+72(FP), COUNTS
	GROUP(COMPARE_BYTES, 2)
	MOVD ROW, done+96(FP)
	MOVD GROUPS, groups+104(FP)
	RET

// func groupNamesAsm(rows []row, text []uint32, marks []uint64, markCounts []uint32) (done, groups int)
TEXT ·groupNamesAsm(SB), NOSPLIT, $0-112
	MOVD rows_base+0(FP), ROW
	MOVD rows_len+8(FP), LAST
	MOVD text_base+24(FP), SYMBOLS
	MOVD marks_base+48(FP), MARKS
	MOVD markCounts_base+72(FP), COUNTS
	GROUP(COMPARE_NAMES, 3)
	MOVD ROW, done+96(FP)
	MOVD GROUPS, groups+104(FP)
	RET
