//go:build !purego

#include "textflag.h"
#include "go_asm.h"

// The shuffle that widens an entry's three symbols.
DATA widen<>+0(SB)/8, $0x8080800380028001
GLOBL widen<>(SB), RODATA|NOPTR, $8

#define DST    DI
#define N      R8
#define COUNT  R9
#define AT     SI
#define LAST   R10
#define HELD   R11
#define TABLE  R12
#define SHIFT  R13
#define WINDOW DX

// LOOKUP decodes one entry. Only the first three instructions are on the chain
// that the next lookup waits for. An empty entry changes nothing, so one test
// for it per window is enough. Only the low six bits of HELD mean anything.
#define LOOKUP \
	SHRXQ   SHIFT, WINDOW, BX; \
	MOVL    (TABLE)(BX*4), AX; \
	SHLXQ   AX, WINDOW, WINDOW; \
	VMOVD   (TABLE)(BX*4), X0; \
	VPSHUFB X1, X0, X0; \
	VMOVQ   X0, (DST)(N*2); \
	SUBL    AX, HELD; \
	MOVBLZX AL, BX; \
	SHRL    $const_countShift, BX; \
	ADDQ    BX, N; \
	CMPQ    N, COUNT; \
	JGE     done

// func lookUpAVX2(dst []uint16, n, count int, buf []byte, pos int64, table []entry, width uint) (newN int, newPos int64)
TEXT ·lookUpAVX2(SB), NOSPLIT, $0-120
	MOVQ   dst_base+0(FP), DST
	MOVQ   n+24(FP), N
	MOVQ   count+32(FP), COUNT
	MOVQ   buf_base+40(FP), AT
	MOVQ   buf_len+48(FP), LAST
	LEAQ   -8(AT)(LAST*1), LAST
	MOVQ   table_base+72(FP), TABLE
	MOVQ   $64, SHIFT
	SUBQ   width+96(FP), SHIFT
	VMOVQ  widen<>(SB), X1
	MOVQ   pos+64(FP), AX
	MOVQ   AX, BX
	SHRQ   $3, BX
	ADDQ   BX, AT
	ANDL   $7, AX
	MOVQ   (AT), WINDOW
	BSWAPQ WINDOW
	SHLXQ  AX, WINDOW, WINDOW
	MOVL   $const_windowBits, HELD
	SUBL   AX, HELD
	ADDQ   $(const_windowBits/8), AT

topUp:
	CMPQ   AT, LAST
	JHI    done
	MOVQ   (AT), AX
	BSWAPQ AX
	SHRXQ  HELD, AX, AX
	ORQ    AX, WINDOW
	MOVL   $63, AX
	ANDNL  AX, HELD, AX
	SHRL   $3, AX
	ADDQ   AX, AT
	ORL    $const_windowBits, HELD
	LOOKUP
	LOOKUP
	LOOKUP
	LOOKUP
	LOOKUP
	TESTL  BX, BX
	JNZ    topUp

done:
	SUBQ buf_base+40(FP), AT
	SHLQ $3, AT
	ANDL $63, HELD
	SUBQ HELD, AT
	MOVQ N, newN+104(FP)
	MOVQ AT, newPos+112(FP)
	RET
