//go:build !purego

#include "textflag.h"
#include "go_asm.h"

#define OUT    R8
#define BUF    DI
#define AT     R9
#define CODES  R10
#define SIZE   R11 // of the alphabet
#define LAST   R12 // the last address from which five symbols can be loaded
#define BITS   R13
#define COUNT  R14
#define JOINED BX
#define TOTAL  CX // adding 32 bits leaves out the codes, which are at the top

#define JOIN(i) \
	MOVWLZX (2*i)(SI), AX; \
	CMPQ    AX, SIZE; \
	JCC     done; \
	MOVQ    (CODES)(AX*8), AX; \
	SHRXQ   TOTAL, AX, DX; \
	ORQ     DX, JOINED; \
	ADDL    AX, TOTAL

// func putCodesAsm(out *output, buf []byte, codes []Code, symbols []uint16) (done int)
TEXT ·putCodesAsm(SB), NOSPLIT, $0-88
	MOVQ out+0(FP), OUT
	MOVQ buf_base+8(FP), BUF
	MOVQ codes_base+32(FP), CODES
	MOVQ codes_len+40(FP), SIZE
	MOVQ symbols_base+56(FP), SI
	MOVQ symbols_len+64(FP), LAST
	LEAQ -10(SI)(LAST*2), LAST
	MOVQ output_at(OUT), AT
	MOVQ output_bits(OUT), BITS
	MOVQ output_count(OUT), COUNT
	JMP  test

five:
	MOVQ    BITS, JOINED
	MOVL    COUNT, TOTAL
	JOIN(0)
	JOIN(1)
	JOIN(2)
	JOIN(3)
	JOIN(4)
	CMPL    TOTAL, $56
	JHI     done
	MOVQ    JOINED, AX
	BSWAPQ  AX
	MOVQ    AX, (BUF)(AT*1)
	MOVL    TOTAL, COUNT
	ANDL    $7, COUNT
	ANDL    $56, TOTAL
	ANDQ    $~0xff, JOINED
	SHLXQ   TOTAL, JOINED, BITS
	SHRL    $3, TOTAL
	ADDQ    TOTAL, AT
	ADDQ    $10, SI

test:
	CMPQ SI, LAST
	JLE  five

done:
	MOVQ AT, output_at(OUT)
	MOVQ BITS, output_bits(OUT)
	MOVQ COUNT, output_count(OUT)
	SUBQ symbols_base+56(FP), SI
	SHRQ $1, SI
	MOVQ SI, done+80(FP)
	RET
