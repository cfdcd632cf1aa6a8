//go:build !purego

#include "textflag.h"
#include "go_asm.h"

#define OUT     R0
#define BUF     R1
#define AT      R2
#define CODES   R3
#define SIZE    R4 // of the alphabet
#define SYMBOLS R5
#define LAST    R6 // the last address from which five symbols can be loaded
#define BITS    R7
#define COUNT   R8
#define JOINED  R9
#define TOTAL   R10 // adding 32 bits leaves out the codes, which are at the top

#define JOIN(i, bits, count) \
	MOVHU (2*i)(SYMBOLS), R11; \
	CMP   SIZE, R11; \
	BHS   done; \
	MOVD  (CODES)(R11<<3), R11; \
	LSR   count, R11, R12; \
	ORR   R12, bits, JOINED; \
	ADDW  R11, count, TOTAL

// func putCodesAsm(out *output, buf []byte, codes []Code, symbols []uint16) (done int)
TEXT ·putCodesAsm(SB), NOSPLIT, $0-88
	MOVD out+0(FP), OUT
	MOVD buf_base+8(FP), BUF
	MOVD codes_base+32(FP), CODES
	MOVD codes_len+40(FP), SIZE
	MOVD symbols_base+56(FP), SYMBOLS
	MOVD symbols_len+64(FP), LAST
	ADD  LAST<<1, SYMBOLS, LAST
	SUB  $10, LAST
	MOVD output_at(OUT), AT
	MOVD output_bits(OUT), BITS
	MOVD output_count(OUT), COUNT
	B    test

five:
	JOIN(0, BITS, COUNT)
	JOIN(1, JOINED, TOTAL)
	JOIN(2, JOINED, TOTAL)
	JOIN(3, JOINED, TOTAL)
	JOIN(4, JOINED, TOTAL)
	CMP $56, TOTAL
	BHI done
	REV JOINED, R11
	MOVD R11, (BUF)(AT)
	ADD TOTAL>>3, AT
	AND $7, TOTAL, COUNT
	AND $56, TOTAL
	AND $~0xff, JOINED
	LSL TOTAL, JOINED, BITS
	ADD $10, SYMBOLS

test:
	CMP LAST, SYMBOLS
	BLE five

done:
	MOVD AT, output_at(OUT)
	MOVD BITS, output_bits(OUT)
	MOVD COUNT, output_count(OUT)
	MOVD symbols_base+56(FP), R11
	SUB  R11, SYMBOLS
	LSR  $1, SYMBOLS
	MOVD SYMBOLS, done+80(FP)
	RET
