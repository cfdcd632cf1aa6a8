//go:build !purego

#include "textflag.h"
#include "go_asm.h"

#define OFFSET DI
#define LAST   R8
#define PHRASES  SI
#define TABLE  R9
#define SPANS  R10
#define COUNT  R11
#define WIDTH  R12
#define FACTOR R13
#define SHIFT  R14
#define PADS   R15

// func numberShortAVX2(b *phraseBook, offsets []uint32, i int, count uint32, paddings *[slotBytes + 1][2]uint64) (newI int, newCount uint32)
TEXT ·numberShortAVX2(SB), NOSPLIT, $0-68
	MOVQ   b+0(FP), AX
	MOVQ   phraseBook_text(AX), PHRASES
	MOVQ   phraseBook_table(AX), TABLE
	MOVQ   phraseBook_spans(AX), SPANS
	MOVL   phraseBook_width(AX), WIDTH
	BSRQ   (phraseBook_table+8)(AX), SHIFT
	NEGQ   SHIFT
	MOVQ   $const_hashFactor, FACTOR
	MOVQ   paddings+48(FP), PADS
	MOVL   count+40(FP), COUNT
	MOVQ   offsets_base+8(FP), OFFSET
	MOVQ   offsets_len+16(FP), LAST
	LEAQ   -4(OFFSET)(LAST*4), LAST
	MOVQ   i+32(FP), AX
	LEAQ   (OFFSET)(AX*4), OFFSET
	JMP    test

	PCALIGN $32

next:
	MOVL (OFFSET), AX
	MOVL 4(OFFSET), CX
	ADDL WIDTH, CX
	SUBL AX, CX
	CMPL CX, $const_slotBytes
	JHI  done
	MOVQ (PHRASES)(AX*1), BX
	MOVQ 8(PHRASES)(AX*1), DX
	SHLL $const_lengthBits, AX
	ORL  CX, AX
	MOVL AX, (SPANS)(COUNT*4)
	ADDL CX, CX
	ORQ  (PADS)(CX*8), BX
	ORQ  8(PADS)(CX*8), DX

	RORXQ $(64-29), DX, AX
	ADDQ  BX, AX
	IMULQ FACTOR, AX
	SHRXQ SHIFT, AX, AX
	LEAQ  (AX)(AX*2), AX

	MOVQ    slot_low(TABLE)(AX*8), CX
	MOVQ    BX, slot_low(TABLE)(AX*8)
	XORQ    BX, CX
	MOVQ    slot_high(TABLE)(AX*8), BX
	MOVQ    DX, slot_high(TABLE)(AX*8)
	XORQ    DX, BX
	ORQ     BX, CX
	NEGQ    CX                             // carries if the phrase is new
	MOVL    slot_number(TABLE)(AX*8), BX
	CMOVLCS COUNT, BX
	ADCL    $0, COUNT
	MOVL    BX, slot_number(TABLE)(AX*8)
	MOVL    BX, (OFFSET)
	ADDQ    $4, OFFSET

test:
	CMPQ OFFSET, LAST
	JCS  next

done:
	SUBQ offsets_base+8(FP), OFFSET
	SHRQ $2, OFFSET
	MOVQ OFFSET, newI+56(FP)
	MOVL COUNT, newCount+64(FP)
	RET
