//go:build !purego

#include "textflag.h"
#include "go_asm.h"

// cmhi v{d}.4s, v{n}.4s, v{m}.4s
#define CMHI4S(m, n, d) WORD $(0x6ea03400 | (m)<<16 | (n)<<5 | (d))

#define ITEMS  R0
#define KEYS   R1
#define COUNT  R2
#define TAGS   R3
#define SAVED  R4
#define PLACES R5

// An item's place is the number of keys below its own. Counting them compares
// every pair, but eight pairs at a time and with no branch that depends on a key.
//
// func sortFewAsm(items, keys []uint32)
TEXT ·sortFewAsm(SB), 0, $1536-48
	MOVD items_base+0(FP), ITEMS
	MOVD keys_base+24(FP), KEYS
	MOVD keys_len+32(FP), COUNT
	MOVD $tags-1536(SP), TAGS            // three arrays of maxFew words
	ADD  $(4*const_maxFew), TAGS, SAVED
	ADD  $(8*const_maxFew), TAGS, PLACES
	MOVD ZR, R6

	// Tagging each key with its index makes them all differ.
tag:
	MOVWU (KEYS)(R6<<2), R7
	ADD   R7<<7, R6, R7
	MOVW  R7, (TAGS)(R6<<2)
	MOVWU (ITEMS)(R6<<2), R7
	MOVW  R7, (SAVED)(R6<<2)
	ADD   $1, R6
	CMP   COUNT, R6
	BLT   tag

	ADD  COUNT<<2, TAGS, R9
	MOVD TAGS, R7
	MOVD PLACES, R8

eight:
	VLD1.P 32(R7), [V0.S4, V1.S4]
	VMOVI  $0, V2.B16
	VMOVI  $0, V3.B16
	MOVD   TAGS, R6

count:
	VLD1R.P 4(R6), [V4.S4]
	CMHI4S(4, 0, 5)
	CMHI4S(4, 1, 6)
	VSUB    V5.S4, V2.S4, V2.S4
	VSUB    V6.S4, V3.S4, V3.S4
	CMP     R9, R6
	BLO     count
	VST1.P  [V2.S4, V3.S4], 32(R8)
	CMP     R9, R7
	BLO     eight

place:
	MOVWU.P 4(PLACES), R6
	MOVWU.P 4(TAGS), R7
	LSR     $7, R7
	MOVW    R7, (KEYS)(R6<<2)
	MOVWU.P 4(SAVED), R7
	MOVW    R7, (ITEMS)(R6<<2)
	SUBS    $1, COUNT
	BNE     place
	RET
