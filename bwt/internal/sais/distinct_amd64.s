//go:build !purego

#include "textflag.h"
#include "go_asm.h"

#define POSITIONS SI
#define NUMBERS   DI
#define BYTES     R8
#define SLOTS     R9
#define ENDS      R10
#define COPIES    R11
#define COUNT     R12
#define PADDING   R13
#define BITS      R14
#define SHIFT     R15

// func numberAsm(t *substringTable, numbers []uint32, text []byte, padding *[maxKey]uint64)
TEXT ·numberAsm(SB), NOSPLIT, $16-64
	MOVQ   t+0(FP), AX
	MOVQ   substringTable_slots(AX), SLOTS
	MOVQ   substringTable_ends(AX), ENDS
	MOVQ   substringTable_copies(AX), COPIES
	MOVL   substringTable_count(AX), COUNT
	TZCNTQ (substringTable_slots+8)(AX), BITS
	MOVQ   BITS, SHIFT
	NEGQ   SHIFT
	MOVQ   $const_hashFactor, BX
	MOVQ   BX, factor-8(SP)
	MOVQ   text_base+32(FP), BYTES
	MOVQ   padding+56(FP), PADDING
	MOVQ   numbers_len+16(FP), CX
	MOVQ   numbers_base+8(FP), NUMBERS
	LEAQ   (NUMBERS)(CX*4), NUMBERS
	MOVQ   substringTable_positions(AX), POSITIONS
	LEAQ   (POSITIONS)(CX*4), POSITIONS
	NEGQ   CX

	PCALIGN $32

next:
	MOVL    (POSITIONS)(CX*4), AX
	MOVL    4(POSITIONS)(CX*4), BX
	SUBL    AX, BX
	CMPL    BX, $const_maxKey
	JCC     long
	MOVQ    (BYTES)(AX*1), AX
	ORQ     (PADDING)(BX*8), AX
	IMULQ   factor-8(SP), AX
	SHRXQ   SHIFT, AX, DX
	SHLXQ   BITS, AX, AX
	MOVQ    (SLOTS)(DX*8), BX
	XORQ    AX, BX
	CMPQ    BX, COUNT
	CMOVQCC COUNT, BX
	SBBQ    $-1, COUNT             // adds one unless there is a carry
	ORQ     BX, AX
	MOVQ    AX, (SLOTS)(DX*8)

numbered:
	MOVL BX, (NUMBERS)(CX*4)
	INCQ CX
	JNZ  next

	// These stores have a loop of their own. Their addresses come from the slots, and
	// the next load of a slot would wait for them.
	SUBQ numbers_len+16(FP), CX

note:
	MOVL (NUMBERS)(CX*4), BX
	MOVL 4(POSITIONS)(CX*4), AX
	MOVL AX, (ENDS)(BX*4)
	INCL (COPIES)(BX*4)
	SHLL $8, BX
	MOVL BX, (NUMBERS)(CX*4)
	INCQ CX
	JNZ  note
	MOVQ t+0(FP), AX
	MOVL COUNT, substringTable_count(AX)
	RET

long:
	MOVL COUNT, BX
	INCL COUNT
	JMP  numbered
