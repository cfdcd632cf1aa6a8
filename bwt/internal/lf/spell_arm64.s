//go:build !purego

#include "textflag.h"
#include "go_asm.h"

#define AT      R0 // wordStep bytes before the end of the unwritten text
#define DST     R1
#define TRAIL   R2 // the end of what is left of it
#define FIRST   R3
#define WORDS   R4
#define LETTERS R5 // less wordStep
#define FROM    R6
#define WORD_AT R7 // its end, and in the upper half its length
#define LONGEST R8 // the greatest WORD_AT that takes one step

#define LOOK_UP(i) \
	MOVHU (-const_wordSize*(i+1))(TRAIL), FROM; \
	MOVD  (WORDS)(FROM<<3), WORD_AT; \
	ADD   WORD_AT.UXTW, LETTERS, FROM

#define STEP \
	FLDPQ (FROM), (F0, F1); \
	FSTPQ (F0, F1), (AT)

#define SHORT_WORD(i, long) \
	LOOK_UP(i); \
	CMP LONGEST, WORD_AT; \
	BHI long; \
	STEP; \
	SUB WORD_AT>>32, AT

// func spellAsm(dst, trail []byte, words []word, letters []byte) (dstLeft, trailLeft int)
TEXT ·spellAsm(SB), NOSPLIT, $0-112
	MOVD dst_base+0(FP), DST
	MOVD dst_len+8(FP), AT
	ADD  DST, AT
	SUB  $const_wordStep, AT
	MOVD trail_base+24(FP), FIRST
	MOVD trail_len+32(FP), TRAIL
	ADD  FIRST, TRAIL
	MOVD words_base+48(FP), WORDS
	MOVD letters_base+72(FP), LETTERS
	SUB  $const_wordStep, LETTERS
	MOVD $((const_wordStep+1)<<32 - 1), LONGEST
	ADD  $(4*const_wordStep), DST, R9
	ADD  $(4*const_wordSize), FIRST, R10
	B    test

four:
	SHORT_WORD(0, one)
	SHORT_WORD(1, second)
	SHORT_WORD(2, third)
	SHORT_WORD(3, fourth)
	SUB $(4*const_wordSize), TRAIL

test:
	// One test of both ends serves four short words.
	CMP  R9, AT
	CCMP GE, TRAIL, R10, $0
	BHS  four
	CMP  FIRST, TRAIL
	BHI  one

done:
	SUB  DST, AT
	ADD  $const_wordStep, AT
	MOVD AT, dstLeft+96(FP)
	SUB  FIRST, TRAIL
	MOVD TRAIL, trailLeft+104(FP)
	RET

fourth:
	SUB $const_wordSize, TRAIL

third:
	SUB $const_wordSize, TRAIL

second:
	SUB $const_wordSize, TRAIL

one:
	LOOK_UP(0)
	SUB WORD_AT>>32, AT, R11
	CMP DST, R11
	BLT done
	SUB $const_wordSize, TRAIL

step:
	STEP
	SUB  $const_wordStep, FROM
	SUB  $const_wordStep, AT
	CMP  R11, AT
	BGT  step
	MOVD R11, AT
	B    test
