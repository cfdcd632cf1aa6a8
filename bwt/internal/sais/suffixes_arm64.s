//go:build !purego

#include "textflag.h"
#include "go_asm.h"

// shrn v{d}.8b, v{n}.8h, #4
#define NIBBLES(n, d) WORD $(0x0f0c8400 | (n)<<5 | (d))

#define SORTER  R0
#define ROW     R1
#define LEFT    R2
#define ENTRIES R3
#define SIZE    R4
#define STARTS  R5
#define MARKS   R6
#define RANKS   R7
#define TURN    R8
#define LAST    R9
#define HERE    R10
#define LENGTH  R11
#define FIRSTS  R12
#define ONES    R13

// func compareSuffixesAsm(x *suffixSorter, rows []row) (firsts uint64)
TEXT ·compareSuffixesAsm(SB), NOSPLIT, $0-40
	MOVD x+0(FP), SORTER
	MOVD rows_base+8(FP), ROW
	MOVD rows_len+16(FP), LEFT
	MOVD suffixSorter_parser(SORTER), R14
	MOVD parser_dictionary(R14), ENTRIES
	MOVD (parser_dictionary+8)(R14), SIZE
	MOVD parser_starts(R14), STARTS
	ADD  $4, STARTS
	MOVD suffixSorter_marks(SORTER), MARKS
	MOVD suffixSorter_markCounts(SORTER), RANKS
	MOVD suffixSorter_rotatedBy(SORTER), TURN
	MOVD suffixSorter_last(SORTER), LAST
	MOVD ZR, FIRSTS
	MOVD $-1, ONES

next:
	MOVWU (ROW), R14
	ADD   R14>>8, TURN, HERE
	SUBS  SIZE, HERE, R15
	CSEL  HS, R15, HERE, HERE

	// The position's rank among the marks is its phrase's number.
	LSR     $5, HERE, R15
	MOVWU   (MARKS)(R15<<2), R16
	MOVWU   (RANKS)(R15<<2), R15
	LSLW    HERE, ONES, R17
	BICW    R17, R16
	FMOVS   R16, F0
	VCNT    V0.B8, V0.B8
	VUADDLV V0.B8, V0
	FMOVS   F0, R16
	ADD     R16, R15
	BFIW    $8, R15, $24, R14
	MOVW.P  R14, 4(ROW)
	MOVWU   (STARTS)(R15<<2), LENGTH
	SUB     HERE, LENGTH
	MOVD    HERE, R14

sixteen:
	// Take the equal bytes off the length, and go on if all are equal and some is left.
	ADD   R14, ENTRIES, R16
	ADD   LAST, ENTRIES, R17
	FMOVQ (R16), F0
	FMOVQ (R17), F1
	VCMEQ V1.B16, V0.B16, V0.B16
	NIBBLES(0, 0)
	FMOVD F0, R16
	MVN   R16, R16
	RBIT  R16, R15
	CLZ   R15, R15
	SUBS  R15>>2, LENGTH
	CCMP  GT, R16, $0, $0
	BEQ   more
	CMP   $0, LENGTH
	LSL   $1, FIRSTS
	CINC  GT, FIRSTS, FIRSTS
	MOVD  HERE, LAST
	SUBS  $1, LEFT
	BNE   next
	MOVD  LAST, suffixSorter_last(SORTER)
	MOVD  FIRSTS, firsts+32(FP)
	RET

more:
	ADD $16, R14
	ADD $16, LAST
	B   sixteen

// func fillRunsAsm(dst []byte, at int, places []uint32, rows []row, counts []uint32) (done, end int)
TEXT ·fillRunsAsm(SB), NOSPLIT, $0-120
	MOVD dst_base+0(FP), R0
	MOVD dst_len+8(FP), R1
	SUB  $32, R1
	MOVD at+24(FP), R2
	MOVD places_base+32(FP), R3
	MOVD rows_base+56(FP), R4
	MOVD rows_len+64(FP), R5
	MOVD counts_base+80(FP), R6
	MOVD ZR, R7

next:
	MOVWU (R4)(R7<<2), R8
	VDUP  R8, V0.B16
	LSR   $8, R8
	MOVWU (R6)(R8<<2), R8
	ADD   R2, R0, R9
	ADD   R8, R2, R10
	CMP   R1, R10
	BGT   done
	MOVW  R2, (R3)(R7<<2)
	MOVD  R10, R2

fill:
	FSTPQ.P (F0, F0), 32(R9)
	SUBS    $32, R8
	BGT     fill
	ADD     $1, R7
	CMP     R5, R7
	BLT     next

done:
	MOVD R7, done+104(FP)
	MOVD R2, end+112(FP)
	RET
