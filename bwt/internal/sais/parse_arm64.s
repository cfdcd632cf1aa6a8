//go:build !purego

#include "textflag.h"
#include "go_asm.h"

#define PARSER  R0
#define PARSE   R1
#define LEFT    R2
#define BORDERS R3
#define SOURCE  R4
#define ENTRIES R5
#define SLOTS   R6
#define SHIFT   R8
#define FACTOR  R9
#define MASKS   R10 // the first zero in keyMasks
#define PHRASE  R11
#define LENGTH  R12
#define OFFSET  R13 // of the last key in the phrase
#define HASH    R14 // then the index of the slot
#define SLOT    R22
#define NUMBER  R15

// ADD_KEY adds the 32 bytes in V0 and V1 to the hash.
#define ADD_KEY \
	VSHL $3, V1.D2, V4.D2; \
	VADD V0.D2, V4.D2, V4.D2; \
	VMOV V4.D[0], R16; \
	VMOV V4.D[1], R17; \
	ADD  R16, HASH; \
	MADD FACTOR, R17, HASH, HASH; \
	MUL  FACTOR, HASH

// DIFFER sets R16 to 0 if V4 and V5 are all zeros.
#define DIFFER \
	VORR V5.B16, V4.B16, V4.B16; \
	VMOV V4.D[0], R16; \
	VMOV V4.D[1], R17; \
	ORR  R17, R16

// func numberPhrasesAsm(p *parser, parse, borders []uint32, text []byte)
TEXT ·numberPhrasesAsm(SB), NOSPLIT, $0-80
	MOVD p+0(FP), PARSER
	MOVD parse_base+8(FP), PARSE
	MOVD parse_len+16(FP), LEFT
	MOVD borders_base+32(FP), BORDERS
	MOVD text_base+56(FP), SOURCE
	MOVD parser_dictionary(PARSER), ENTRIES
	MOVD parser_slots(PARSER), SLOTS
	MOVD (parser_slots+8)(PARSER), SHIFT
	CLZ  SHIFT, SHIFT
	ADD  $2, SHIFT
	MOVD $const_phraseFactor, FACTOR
	MOVD $·keyMasks+const_keySize(SB), MASKS

next:
	LDPW.P 4(BORDERS), (PHRASE, LENGTH)
	SUB    PHRASE, LENGTH
	ADD    SOURCE, PHRASE
	MOVD   ZR, HASH
	MOVD   ZR, OFFSET
	FLDPQ  (PHRASE), (F0, F1)
	SUB    LENGTH, MASKS, R19
	CMP    $const_keySize, LENGTH
	BHI    long

last:
	FLDPQ (R19), (F2, F3)
	VAND  V2.B16, V0.B16, V0.B16
	VAND  V3.B16, V1.B16, V1.B16
	ADD_KEY
	LSR   SHIFT, HASH
	AND   $~1, HASH

probe:
	ADD   HASH<<3, SLOTS, SLOT
	LDPW  (SLOT), (R19, NUMBER)
	CBZ   R19, new
	ADD   ENTRIES, R19
	CBNZ  OFFSET, compareLong

compare:
	FLDPQ (R19), (F4, F5)
	VEOR  V0.B16, V4.B16, V4.B16
	VEOR  V1.B16, V5.B16, V5.B16
	VAND  V2.B16, V4.B16, V4.B16
	VAND  V3.B16, V5.B16, V5.B16
	DIFFER
	CBNZ  R16, other

numbered:
	MOVBU  -1(PHRASE), R16
	ORR    NUMBER<<8, R16
	MOVW.P R16, 4(PARSE)
	SUBS   $1, LEFT
	BNE    next
	RET

long:
	ADD_KEY
	ADD   $const_keySize, OFFSET
	ADD   $const_keySize, R19
	ADD   OFFSET, PHRASE, R16
	FLDPQ (R16), (F0, F1)
	ADD   $const_keySize, OFFSET, R16
	CMP   LENGTH, R16
	BLO   long
	B     last

compareLong:
	MOVD PHRASE, R20
	ADD  OFFSET, PHRASE, R21

chunk:
	FLDPQ.P 32(R19), (F4, F5)
	FLDPQ.P 32(R20), (F6, F7)
	VEOR    V6.B16, V4.B16, V4.B16
	VEOR    V7.B16, V5.B16, V5.B16
	DIFFER
	CBNZ    R16, other
	CMP     R21, R20
	BLO     chunk
	B       compare

other:
	ADD $1, HASH
	TST $(const_bucketSlots-1), HASH
	BNE probe

new:
	MOVD (parser_dictionary+8)(PARSER), R16
	MOVD (parser_starts+8)(PARSER), R17
	SUB  $1, R17, NUMBER
	STPW (R16, NUMBER), (SLOT)
	ADD  R16, ENTRIES, R19
	ADD  LENGTH, R16
	MOVD R16, (parser_dictionary+8)(PARSER)
	MOVD parser_starts(PARSER), R20
	MOVW R16, (R20)(R17<<2)
	ADD  $1, R17
	MOVD R17, (parser_starts+8)(PARSER)
	MOVD PHRASE, R20

copy:
	FLDPQ.P 32(R20), (F0, F1)
	FSTPQ.P (F0, F1), 32(R19)
	SUBS    $const_keySize, OFFSET
	BHS     copy
	B       numbered
