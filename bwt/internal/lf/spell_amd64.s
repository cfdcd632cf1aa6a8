//go:build !purego

#include "textflag.h"
#include "go_asm.h"

// The 32 bytes from n on mark the last n.
DATA lastBytes<>+32(SB)/8, $-1
DATA lastBytes<>+40(SB)/8, $-1
DATA lastBytes<>+48(SB)/8, $-1
DATA lastBytes<>+56(SB)/8, $-1
GLOBL lastBytes<>(SB), RODATA|NOPTR, $64

#define END     DI // of the unwritten text
#define FLOOR   R8 // below which no word may start
#define TRAIL   SI
#define LEFT    R9
#define WORDS   R10
#define LETTERS R11
#define MASKS   R12

// func spellAsm(dst, trail []byte, words []word, letters []byte) (dstLeft, trailLeft int)
TEXT ·spellAsm(SB), NOSPLIT, $0-112
	MOVQ dst_base+0(FP), END
	LEAQ const_wordStep(END), FLOOR
	ADDQ dst_len+8(FP), END
	MOVQ trail_base+24(FP), TRAIL
	MOVQ trail_len+32(FP), LEFT
	MOVQ words_base+48(FP), WORDS
	MOVQ letters_base+72(FP), LETTERS
	LEAQ lastBytes<>(SB), MASKS
	JMP  test

	PCALIGN $32

pair:
	// A store that is not aligned takes up to six cycles, so two words share one.
	MOVWLZX const_wordSize(TRAIL)(LEFT*1), AX
	MOVWLZX (TRAIL)(LEFT*1), BX
	MOVL    word_length(WORDS)(AX*8), CX
	MOVL    word_end(WORDS)(AX*8), AX
	MOVL    word_length(WORDS)(BX*8), DX
	MOVL    word_end(WORDS)(BX*8), BX
	ADDL    CX, DX
	SUBQ    DX, END
	CMPQ    END, FLOOR
	JLT     full
	CMPL    DX, $const_wordStep
	JHI     apart
	ADDL      CX, BX
	VMOVDQU   (MASKS)(CX*1), Y1
	VMOVDQU   -const_wordStep(LETTERS)(BX*1), Y0
	VPBLENDVB Y1, -const_wordStep(LETTERS)(AX*1), Y0, Y0
	VMOVDQU   Y0, -const_wordStep(END)(DX*1)

test:
	SUBQ $(2*const_wordSize), LEFT
	JGE  pair

done:
	ADDQ $(2*const_wordSize), LEFT
	SUBQ dst_base+0(FP), END
	MOVQ END, dstLeft+96(FP)
	MOVQ LEFT, trailLeft+104(FP)
	VZEROUPPER
	RET

full:
	ADDQ DX, END
	JMP  done

#define COPY(end, length, at, again) \
again: \
	VMOVDQU -const_wordStep(LETTERS)(end*1), Y0; \
	VMOVDQU Y0, -const_wordStep(at)(length*1); \
	SUBL    $const_wordStep, end; \
	SUBL    $const_wordStep, length; \
	JHI     again

apart:
	SUBL CX, DX
	LEAQ (END)(DX*1), R13
	COPY(AX, CX, R13, later)
	COPY(BX, DX, END, earlier)
	JMP  test
