//go:build !purego

#include "textflag.h"
#include "go_asm.h"

// shrn v{d}.8b, v{n}.8h, #4
#define NIBBLES(n, d) WORD $(0x0f0c8400 | (n)<<5 | (d))

#define DST     R0
#define SRC     R1
#define DST_END R2
#define SRC_END R3

// STARTS marks which of the 16 bytes in a vector start a run of four.
#define STARTS(offset, bytes, marks) \
	FMOVQ (offset+1)(SRC), F4; \
	FMOVQ (offset+2)(SRC), F5; \
	FMOVQ (offset+3)(SRC), F6; \
	VCMEQ bytes.B16, V4.B16, V4.B16; \
	VCMEQ bytes.B16, V5.B16, V5.B16; \
	VCMEQ bytes.B16, V6.B16, V6.B16; \
	VAND  V4.B16, V5.B16, V4.B16; \
	VAND  V4.B16, V6.B16, marks.B16

// FIRST_MARK turns a word of four bits for each byte into the first marked byte's
// index, times four, or 64.
#define FIRST_MARK(word) \
	RBIT word, word; \
	CLZ  word, word

// COPY_TO_RUN copies from SRC to DST, 32 bytes at a time, and stops with both at the
// next run of four, whose byte it spreads over V0. It leaves for done once either has
// reached its end.
#define COPY_TO_RUN \
	B      test; \
literals: \
	ADD    $32, SRC; \
	ADD    $32, DST; \
test: \
	CMP    DST_END, DST; \
	CCMP   LT, SRC, SRC_END, $0; \
	BGE    done; \
	FLDPQ  (SRC), (F0, F1); \
	FSTPQ  (F0, F1), (DST); \
	STARTS(0, V0, V2); \
	STARTS(16, V1, V3); \
	NIBBLES(2, 2); \
	NIBBLES(3, 3); \
	FMOVD  F2, R4; \
	FMOVD  F3, R5; \
	ORR    R4, R5, R6; \
	CBZ    R6, literals; \
	CMP    $0, R4; \
	CSEL   EQ, R5, R4, R4; \
	CSET   EQ, R5; \
	FIRST_MARK(R4); \
	LSR    $2, R4; \
	ADD    R5<<4, R4; \
	ADD    R4, SRC; \
	ADD    R4, DST; \
	VLD1R  (SRC), [V0.B16]

#define SET_ENDS \
	ADD  DST, DST_END; \
	SUB  $const_margin, DST_END; \
	ADD  SRC, SRC_END; \
	SUB  $const_margin, SRC_END; \
	MOVD DST, R10; \
	MOVD SRC, R11

// func encodeRunsAsm(dst, src []byte) (written, read int)
TEXT ·encodeRunsAsm(SB), NOSPLIT, $0-64
	MOVD dst_base+0(FP), DST
	MOVD dst_len+8(FP), DST_END
	MOVD src_base+24(FP), SRC
	MOVD src_len+32(FP), SRC_END
	MOVD $const_maxRun, R9
	SET_ENDS
	COPY_TO_RUN
	MOVD SRC, R7

measure:
	VLD1.P 16(R7), [V1.B16]
	VCMEQ  V0.B16, V1.B16, V1.B16
	NIBBLES(1, 1)
	FMOVD  F1, R4
	MVN    R4, R4
	SUB    SRC, R7, R6
	CBNZ   R4, measured
	CMP    R9, R6
	BLT    measure

measured:
	FIRST_MARK(R4)
	SUB    $16, R6
	ADD    R4>>2, R6
	CMP    R9, R6
	CSEL   GT, R9, R6, R6
	ADD    R6, SRC
	SUB    $const_minRun, R6
	FMOVS  F0, (DST)
	MOVB   R6, const_minRun(DST)
	ADD    $(const_minRun+1), DST
	B      test

done:
	SUB  R10, DST
	SUB  R11, SRC
	MOVD DST, written+48(FP)
	MOVD SRC, read+56(FP)
	RET

// func decodeRunsAsm(dst, src []byte) (written, read int)
TEXT ·decodeRunsAsm(SB), NOSPLIT, $0-64
	MOVD  dst_base+0(FP), DST
	MOVD  dst_len+8(FP), DST_END
	MOVD  src_base+24(FP), SRC
	MOVD  src_len+32(FP), SRC_END
	SET_ENDS
	COPY_TO_RUN
	MOVBU const_minRun(SRC), R6
	ADD   $(const_minRun+1), SRC
	ADD   DST, R6
	ADD   $const_minRun, R6

fill:
	FSTPQ.P (F0, F0), 32(DST)
	CMP     R6, DST
	BLO     fill
	MOVD    R6, DST
	B       test

done:
	SUB  R10, DST
	SUB  R11, SRC
	MOVD DST, written+48(FP)
	MOVD SRC, read+56(FP)
	RET
