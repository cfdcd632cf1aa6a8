//go:build !purego

#include "textflag.h"
#include "go_asm.h"

#define END     DI  // the address after the span's symbols
#define N       R8  // counts from there, so it is negative
#define AT      SI
#define LAST    R9  // the last address from which AT can load
#define HELD    R10 // only its low six bits mean anything
#define TABLE   R11
#define STEPS   R12
#define SYMBOLS R13
#define SHIFT   R14
#define SPAN    R15
#define WINDOW  DX

#define TOP_UP \
	CMPQ   AT, LAST; \
	JHI    done; \
	MOVQ   (AT), AX; \
	BSWAPQ AX; \
	SHRXQ  HELD, AX, AX; \
	ORQ    AX, WINDOW; \
	MOVL   $63, AX; \
	ANDNL  AX, HELD, AX; \
	SHRL   $3, AX; \
	ADDQ   AX, AT; \
	ORL    $const_windowBits, HELD

// LOOK_UP decodes one entry. The next lookup waits for three of its instructions
// only: the two shifts and the load of the step.
#define LOOK_UP \
	SHRXQ     SHIFT, WINDOW, BX; \
	MOVBLZX   (STEPS)(BX*1), AX; \
	TESTL     AX, AX; \
	JZ        long; \
	VPMOVZXBW (SYMBOLS)(BX*4), X0; \
	VMOVQ     X0, (END)(N*2); \
	MOVL      AX, CX; \
	SHRL      $const_countShift, CX; \
	LEAQ      1(N)(CX*1), N; \
	TESTQ     N, N; \
	JGE       spanEnds; \
	SHLXQ     AX, WINDOW, WINDOW; \
	SUBL      AX, HELD

// TAKE adds the length of the entry's symbol i to AX, unless the span ended before
// it. CX is the number of symbols wanted, less one; R12 is zero.
#define TAKE(i) \
	MOVBLZX i(SYMBOLS)(BX*4), R14; \
	MOVBLZX Table_lengths(TABLE)(R14*1), R14; \
	CMPL    CX, $i; \
	CMOVLLT R12, R14; \
	ADDL    R14, AX

// func lookUpAsm(dst []uint16, n int, buf []byte, pos int64, tables []Table, spans []Span) (newN int, newPos int64)
TEXT ·lookUpAsm(SB), NOSPLIT, $8-128
	MOVQ   buf_base+32(FP), AT
	MOVQ   buf_len+40(FP), LAST
	LEAQ   -8(AT)(LAST*1), LAST
	MOVQ   pos+56(FP), AX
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
	MOVQ   spans_base+88(FP), SPAN
	MOVQ   spans_len+96(FP), AX
	LEAQ   -8(SPAN)(AX*8), AX
	MOVQ   AX, lastSpan-8(SP)
	MOVQ   n+24(FP), N

span:
	MOVL   Span_End(SPAN), AX
	SUBQ   AX, N
	MOVQ   dst_base+0(FP), END
	LEAQ   (END)(AX*2), END
	IMUL3L $Table__size, Span_Table(SPAN), TABLE
	ADDQ   tables_base+64(FP), TABLE
	MOVQ   Table_steps(TABLE), STEPS
	MOVQ   Table_symbols(TABLE), SYMBOLS
	MOVQ   Table_shift(TABLE), SHIFT

	PCALIGN $16

round:
	TOP_UP
	LOOK_UP
	LOOK_UP
	LOOK_UP
	LOOK_UP
	LOOK_UP
	JMP round

spanEnds:
	SUBL    N, CX
	XORL    R12, R12
	XORL    N, N
	MOVBLZX (SYMBOLS)(BX*4), AX
	MOVBLZX Table_lengths(TABLE)(AX*1), AX
	TAKE(1)
	TAKE(2)
	TAKE(3)
	SHLXQ   AX, WINDOW, WINDOW
	SUBL    AX, HELD

nextSpan:
	CMPQ SPAN, lastSpan-8(SP)
	JEQ  done
	MOVL Span_End(SPAN), N
	ADDQ $Span__size, SPAN
	JMP  span

long:
	TOP_UP
	MOVQ WINDOW, BX
	SHRQ $(64-const_MaxLength), BX
	MOVQ Table_width(TABLE), AX
	CMPL BX, Table_limit(TABLE)(AX*4)
	JCS  done

longer:
	INCL    AX
	CMPL    BX, Table_limit(TABLE)(AX*4)
	JCC     longer
	MOVL    $const_MaxLength, CX
	SUBL    AX, CX
	JCS     done
	SHRXL   CX, BX, BX
	ADDL    Table_offset(TABLE)(AX*4), BX
	MOVWLZX Table_sorted(TABLE)(BX*2), BX
	CMPQ    BX, Table_stop(TABLE)
	JEQ     done
	MOVW    BX, (END)(N*2)
	SHLXQ   AX, WINDOW, WINDOW
	SUBL    AX, HELD
	INCQ    N
	JNZ     round
	JMP     nextSpan

done:
	SUBQ buf_base+32(FP), AT
	SHLQ $3, AT
	ANDL $63, HELD
	SUBQ HELD, AT
	MOVL Span_End(SPAN), AX
	ADDQ AX, N
	MOVQ N, newN+112(FP)
	MOVQ AT, newPos+120(FP)
	RET
