//go:build !purego

#include "textflag.h"

// Three arrays of maxFew words on the stack.
#define TAGS   0
#define SAVED  512
#define PLACES 1024

// An item's place is the number of keys below its own. Counting them compares
// every pair, but 16 pairs at a time and with no branch that depends on a key.
//
// func sortFewAsm(items, keys []uint32)
TEXT ·sortFewAsm(SB), 0, $1536-48
	MOVQ items_base+0(FP), DI
	MOVQ keys_base+24(FP), SI
	MOVQ keys_len+32(FP), CX

	// Tagging each key with its index makes them all differ.
	XORL BX, BX

tag:
	MOVL (SI)(BX*4), AX
	SHLL $7, AX
	ORL  BX, AX
	MOVL AX, TAGS(SP)(BX*4)
	MOVL (DI)(BX*4), AX
	MOVL AX, SAVED(SP)(BX*4)
	INCQ BX
	CMPQ BX, CX
	JLT  tag

	XORL DX, DX

sixteen:
	VMOVDQU TAGS(SP)(DX*4), Y0
	VMOVDQU (TAGS+32)(SP)(DX*4), Y1
	VPXOR   Y2, Y2, Y2
	VPXOR   Y3, Y3, Y3
	XORL    BX, BX

count:
	VPBROADCASTD TAGS(SP)(BX*4), Y4
	VPCMPGTD     Y4, Y0, Y5
	VPCMPGTD     Y4, Y1, Y6
	VPSUBD       Y5, Y2, Y2
	VPSUBD       Y6, Y3, Y3
	INCQ         BX
	CMPQ         BX, CX
	JLT          count
	VMOVDQU      Y2, PLACES(SP)(DX*4)
	VMOVDQU      Y3, (PLACES+32)(SP)(DX*4)
	ADDQ         $16, DX
	CMPQ         DX, CX
	JLT          sixteen

	XORL BX, BX

place:
	MOVL PLACES(SP)(BX*4), DX
	MOVL TAGS(SP)(BX*4), AX
	SHRL $7, AX
	MOVL AX, (SI)(DX*4)
	MOVL SAVED(SP)(BX*4), AX
	MOVL AX, (DI)(DX*4)
	INCQ BX
	CMPQ BX, CX
	JLT  place
	VZEROUPPER
	RET
