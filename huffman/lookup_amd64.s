//go:build !purego

#include "textflag.h"

#define DST    DI
#define N      R8
#define COUNT  R9
#define BUF    SI
#define LAST   R10
#define POS    R11
#define TABLE  R12
#define SHIFT  R13
#define WINDOW DX

// LOOKUP decodes one entry. Only the first three instructions are on the chain
// that the next lookup waits for. An empty entry changes nothing, so one test
// for it per window is enough.
#define LOOKUP \
	SHRXQ     SHIFT, WINDOW, AX; \
	MOVL      (TABLE)(AX*4), AX; \
	SHLXQ     AX, WINDOW, WINDOW; \
	RORXL     $8, AX, BX; \
	VMOVD     BX, X0; \
	VPMOVZXBW X0, X0; \
	VMOVQ     X0, (DST)(N*2); \
	MOVBLZX   AL, BX; \
	ANDL      $63, AX; \
	ADDQ      AX, POS; \
	SHRL      $6, BX; \
	ADDQ      BX, N; \
	CMPQ      N, COUNT; \
	JGE       done

// func lookUpAVX2(dst []uint16, n, count int, buf []byte, pos int64, table []entry, width uint) (newN int, newPos int64)
TEXT ·lookUpAVX2(SB), NOSPLIT, $0-120
	MOVQ dst_base+0(FP), DST
	MOVQ n+24(FP), N
	MOVQ count+32(FP), COUNT
	MOVQ buf_base+40(FP), BUF
	MOVQ buf_len+48(FP), LAST
	SUBQ $8, LAST
	MOVQ pos+64(FP), POS
	MOVQ table_base+72(FP), TABLE
	MOVQ $64, SHIFT
	SUBQ width+96(FP), SHIFT

load:
	MOVQ   POS, AX
	SHRQ   $3, AX
	CMPQ   AX, LAST
	JGT    done
	MOVQ   (BUF)(AX*1), WINDOW
	BSWAPQ WINDOW
	MOVL   POS, AX
	ANDL   $7, AX
	SHLXQ  AX, WINDOW, WINDOW
	LOOKUP
	LOOKUP
	LOOKUP
	LOOKUP
	LOOKUP
	TESTL  BX, BX
	JNZ    load

done:
	MOVQ N, newN+104(FP)
	MOVQ POS, newPos+112(FP)
	RET
