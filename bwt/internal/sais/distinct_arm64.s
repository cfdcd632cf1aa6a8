//go:build !purego

#include "textflag.h"
#include "go_asm.h"

#define POSITIONS R1
#define NUMBERS   R2
#define LEFT      R3
#define BYTES     R4
#define SLOTS     R5
#define ENDS      R6
#define COPIES    R7
#define COUNT     R8
#define PADDING   R9
#define BITS      R10
#define SHIFT     R11
#define FACTOR    R12
#define END       R13
#define NUMBER    R14

// func numberAsm(t *substringTable, numbers []uint32, text []byte, padding *[maxKey]uint64)
TEXT ·numberAsm(SB), NOSPLIT, $0-64
	MOVD  t+0(FP), R0
	MOVD  substringTable_slots(R0), SLOTS
	MOVD  substringTable_ends(R0), ENDS
	MOVD  substringTable_copies(R0), COPIES
	MOVWU substringTable_count(R0), COUNT
	MOVD  substringTable_positions(R0), POSITIONS
	MOVD  (substringTable_slots+8)(R0), BITS
	RBIT  BITS, BITS
	CLZ   BITS, BITS
	NEG   BITS, SHIFT
	MOVD  $const_hashFactor, FACTOR
	MOVD  numbers_base+8(FP), NUMBERS
	MOVD  numbers_len+16(FP), LEFT
	MOVD  text_base+32(FP), BYTES
	MOVD  padding+56(FP), PADDING

next:
	LDPW.P 4(POSITIONS), (R15, END)
	MOVW   END, (ENDS)(COUNT<<2)
	SUB    R15, END, R16
	CMP    $const_maxKey, R16
	BHS    long
	MOVD   (BYTES)(R15), R15
	MOVD   (PADDING)(R16<<3), R16
	ORR    R16, R15
	MUL    FACTOR, R15
	LSR    SHIFT, R15, R16
	LSL    BITS, R15
	MOVD   (SLOTS)(R16<<3), NUMBER
	EOR    R15, NUMBER
	CMP    COUNT, NUMBER
	CSEL   HS, COUNT, NUMBER, NUMBER
	CINC   HS, COUNT, COUNT
	ORR    NUMBER, R15
	MOVD   R15, (SLOTS)(R16<<3)

numbered:
	MOVWU  (COPIES)(NUMBER<<2), R15
	ADD    $1, R15
	MOVW   R15, (COPIES)(NUMBER<<2)
	LSL    $8, NUMBER
	MOVW.P NUMBER, 4(NUMBERS)
	SUBS   $1, LEFT
	BNE    next
	MOVW   COUNT, substringTable_count(R0)
	RET

long:
	MOVD COUNT, NUMBER
	ADD  $1, COUNT
	B    numbered
