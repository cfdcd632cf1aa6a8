//go:build !purego

#include "textflag.h"

#define ROW     SI
#define LAST    DI
#define SYMBOLS R8
#define MARKS   R9
#define COUNTS  R10
#define GROUPS  R11
#define HERE    R12 // the row's position
#define NEXT    R13 // the next row's
#define EIGHT   R14
#define LANES   R15 // a bit for each symbol of a vector

// GROUP is the body of both kernels. It loads the 64 marks around a position, which
// give both its index and the extent of its substring, and compares one vector of
// symbols with the next row's.
#define GROUP(width, compare, moveMask, lanes) \
	MOVQ     rows_base+0(FP), ROW; \
	MOVQ     rows_len+8(FP), LAST; \
	LEAQ     -4(ROW)(LAST*4), LAST; \
	MOVQ     text_base+24(FP), SYMBOLS; \
	MOVQ     marks_base+48(FP), MARKS; \
	MOVQ     markCounts_base+72(FP), COUNTS; \
	XORL     GROUPS, GROUPS; \
	MOVL     $8, EIGHT; \
	MOVL     $lanes, LANES; \
	SHRXL    EIGHT, (ROW), HERE; \
next: \
	SHRXL    EIGHT, 4(ROW), NEXT; \
	VMOVDQU  (SYMBOLS)(HERE*width), Y0; \
	compare  (SYMBOLS)(NEXT*width), Y0, Y0; \
	moveMask Y0, CX; \
	MOVL     HERE, AX; \
	SHRL     $5, AX; \
	ANDL     $31, HERE; \
	MOVQ     (MARKS)(AX*4), BX; \
	SHRXQ    HERE, BX, DX; \
	BZHIL    HERE, BX, BX; \
	POPCNTL  BX, BX; \
	ADDL     (COUNTS)(AX*4), BX; \
	SHLL     $8, BX; \
	ADDQ     DX, DX; \
	BLSMSKQ  DX, DX; /* a bit for each symbol of the substring */ \
	ANDNQ    DX, CX, CX; /* and of those, the ones not known to be equal */ \
	CMPQ     CX, LANES; \
	JHI      long; \
compared: \
	NEGQ     CX; \
	ADCL     $0, BX; \
	MOVL     BX, (ROW); \
	ANDL     $1, BX; \
	ADDL     BX, GROUPS; \
	MOVL     NEXT, HERE; \
	ADDQ     $4, ROW; \
	CMPQ     ROW, LAST; \
	JCS      next; \
	JMP      done; \
long: \
	TESTL    LANES, CX; \
	JNZ      compared; \
done: \
	SUBQ     rows_base+0(FP), ROW; \
	SHRQ     $2, ROW; \
	VZEROUPPER

// func groupBytesAsm(rows []row, text []byte, marks []uint64, markCounts []uint32) (done, groups int)
TEXT ·groupBytesAsm(SB), NOSPLIT, $0-112
	GROUP(1, VPCMPEQB, VPMOVMSKB, 0xffffffff)
	MOVQ ROW, done+96(FP)
	MOVQ GROUPS, groups+104(FP)
	RET

// func groupNamesAsm(rows []row, text []uint32, marks []uint64, markCounts []uint32) (done, groups int)
TEXT ·groupNamesAsm(SB), NOSPLIT, $0-112
	GROUP(4, VPCMPEQD, VMOVMSKPS, 0xff)
	MOVQ ROW, done+96(FP)
	MOVQ GROUPS, groups+104(FP)
	RET
