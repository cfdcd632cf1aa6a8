//go:build !purego

#include "textflag.h"
#include "go_asm.h"

#define END       R0 // the address after the span's symbols
#define N         R1 // counts bytes from there, so it is negative
#define AT        R2
#define LAST      R3 // the last address from which AT can load
#define HELD      R4 // only its low six bits mean anything
#define TABLE     R5
#define STEPS     R6
#define SYMBOLS   R7
#define SHIFT     R8
#define SPAN      R9
#define LAST_TURN R10
#define WINDOW    R11
#define DST       R12
#define TABLES    R13
#define INDEX     R14
#define STEP      R15
#define TURN_END  R19

#define TOP_UP \
	CMP  LAST, AT; \
	BHI  done; \
	MOVD (AT), R16; \
	REV  R16, R16; \
	LSR  HELD, R16; \
	ORR  R16, WINDOW; \
	MVN  HELD, R16; \
	UBFX $3, R16, $3, R16; \
	ADD  R16, AT; \
	ORR  $const_windowBits, HELD

// LOOK_UP decodes one entry. The next lookup waits for three of its instructions
// only: the two shifts and the load of the step.
#define LOOK_UP \
	LSR   SHIFT, WINDOW, INDEX; \
	MOVBU (STEPS)(INDEX), STEP; \
	CBZ   STEP, long; \
	FMOVS (SYMBOLS)(INDEX<<2), F0; \
	VUXTL V0.B8, V0.H8; \
	FMOVD F0, (END)(N); \
	LSR   $const_countShift, STEP, R17; \
	ADD   R17<<1, N; \
	ADDS  $2, N; \
	BGE   spanEnds; \
	LSL   STEP, WINDOW; \
	SUB   STEP, HELD

// TAKE adds the length of the entry's symbol i to STEP, unless the span ended before
// it. R17 is the number of symbols wanted, less one.
#define TAKE(i) \
	UBFX  $(8*i), INDEX, $8, R16; \
	MOVBU (R20)(R16), R16; \
	CMP   $i, R17; \
	CSEL  LT, ZR, R16, R16; \
	ADD   R16, STEP

// func lookUpAsm(dst []uint16, n int, buf []byte, pos int64, tables []Table, spans []Span) (newN int, newPos int64)
TEXT ·lookUpAsm(SB), NOSPLIT, $0-128
	MOVD dst_base+0(FP), DST
	MOVD tables_base+64(FP), TABLES
	MOVD buf_base+32(FP), R22
	MOVD buf_len+40(FP), LAST
	ADD  R22, LAST
	SUB  $8, LAST
	MOVD pos+56(FP), R16
	ADD  R16>>3, R22, AT
	AND  $7, R16
	MOVD (AT), WINDOW
	REV  WINDOW, WINDOW
	LSL  R16, WINDOW
	MOVD $const_windowBits, HELD
	SUB  R16, HELD
	ADD  $(const_windowBits/8), AT
	MOVD spans_base+88(FP), SPAN
	MOVD spans_len+96(FP), LAST_TURN
	ADD  LAST_TURN<<3, SPAN, LAST_TURN
	MOVD $Table__size, R21
	MOVD n+24(FP), N

span:
	LDPW.P Span__size(SPAN), (TURN_END, TABLE)
	SUB    TURN_END, N
	LSL    $1, N
	ADD    TURN_END<<1, DST, END
	MADD   R21, TABLES, TABLE, TABLE
	MOVD   Table_steps(TABLE), STEPS
	MOVD   Table_symbols(TABLE), SYMBOLS
	MOVD   Table_shift(TABLE), SHIFT

round:
	TOP_UP
	LOOK_UP
	LOOK_UP
	LOOK_UP
	LOOK_UP
	LOOK_UP
	B round

spanEnds:
	SUB   N>>1, R17
	MOVD  ZR, N
	MOVWU (SYMBOLS)(INDEX<<2), INDEX
	ADD   $Table_lengths, TABLE, R20
	AND   $0xff, INDEX, STEP
	MOVBU (R20)(STEP), STEP
	TAKE(1)
	TAKE(2)
	TAKE(3)
	LSL   STEP, WINDOW
	SUB   STEP, HELD

nextSpan:
	CMP  LAST_TURN, SPAN
	BEQ  done
	MOVD TURN_END, N
	B    span

long:
	TOP_UP
	LSR   $(64-const_MaxLength), WINDOW, INDEX
	MOVD  Table_width(TABLE), STEP
	ADD   STEP<<2, TABLE, R20
	MOVWU Table_limit(R20), R16
	CMP   R16, INDEX
	BLO   done

longer:
	ADD   $1, STEP
	ADD   $4, R20
	MOVWU Table_limit(R20), R16
	CMP   R16, INDEX
	BHS   longer
	CMP   $const_MaxLength, STEP
	BHI   done
	NEG   STEP, R16
	LSR   R16, WINDOW, INDEX
	MOVWU Table_offset(R20), R16
	ADDW  R16, INDEX
	ADD   INDEX<<1, TABLE, R20
	MOVHU Table_sorted(R20), INDEX
	MOVD  Table_stop(TABLE), R16
	CMP   R16, INDEX
	BEQ   done
	MOVH  INDEX, (END)(N)
	LSL   STEP, WINDOW
	SUB   STEP, HELD
	ADDS  $2, N
	BNE   round
	B     nextSpan

done:
	SUB  R22, AT
	AND  $63, HELD
	LSL  $3, AT
	SUB  HELD, AT
	ADD  N->1, TURN_END, N
	MOVD N, newN+112(FP)
	MOVD AT, newPos+120(FP)
	RET
