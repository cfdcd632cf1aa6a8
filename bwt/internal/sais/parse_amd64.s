//go:build !purego

#include "textflag.h"
#include "go_asm.h"

#define PARSER  R8
#define PARSE   DI
#define BORDERS R9
#define PHRASE  SI
#define LENGTH  R10
#define ENTRIES R11
#define SLOTS   R12
#define SHIFT   R13
#define FACTOR  R14
#define MASKS   R15 // the first zero in keyMasks

// ADD_KEY adds the 32 bytes in Y0 to the hash in DX.
#define ADD_KEY \
	VEXTRACTI128 $1, Y0, X2; \
	VPSLLQ       $3, X2, X2; \
	VPADDQ       X0, X2, X2; \
	VMOVQ        X2, AX; \
	ADDQ         AX, DX; \
	VPEXTRQ      $1, X2, AX; \
	IMULQ        FACTOR, DX; \
	ADDQ         AX, DX; \
	IMULQ        FACTOR, DX

// func numberPhrasesAsm(p *parser, parse, borders []uint32, text []byte)
TEXT ·numberPhrasesAsm(SB), NOSPLIT, $8-80
	MOVQ   p+0(FP), PARSER
	MOVQ   parse_base+8(FP), PARSE
	MOVQ   parse_len+16(FP), AX
	LEAQ   (PARSE)(AX*4), AX
	MOVQ   AX, last-8(SP)
	MOVQ   borders_base+32(FP), BORDERS
	MOVQ   parser_dictionary(PARSER), ENTRIES
	MOVQ   parser_slots(PARSER), SLOTS
	TZCNTQ (parser_slots+8)(PARSER), SHIFT
	NEGQ   SHIFT
	INCQ   SHIFT
	MOVQ   $const_phraseFactor, FACTOR
	LEAQ   ·keyMasks+const_keySize(SB), MASKS
	PCALIGN $32

next:
	// CX is the offset of the last key in the phrase, and BX the address of its mask.
	MOVL (BORDERS), PHRASE
	MOVL 4(BORDERS), LENGTH
	SUBL PHRASE, LENGTH
	ADDQ text_base+56(FP), PHRASE
	XORL DX, DX
	XORL CX, CX
	MOVQ MASKS, BX
	SUBQ LENGTH, BX
	CMPL LENGTH, $const_keySize
	JHI  long

last:
	VMOVDQU (BX), Y1
	VPAND   (PHRASE)(CX*1), Y1, Y0
	ADD_KEY
	SHRXQ   SHIFT, DX, DX
	ANDL    $~1, DX

probe:
	MOVL    (SLOTS)(DX*8), BX
	TESTL   BX, BX
	JZ      new
	ADDQ    ENTRIES, BX
	TESTL   CX, CX
	JNZ     compareLong

compare:
	VPXOR  (BX)(CX*1), Y0, Y2
	VPTEST Y1, Y2
	JNZ    other
	MOVL   4(SLOTS)(DX*8), BX

numbered:
	SHLL $8, BX
	MOVB -1(PHRASE), BL
	MOVL BX, (PARSE)
	ADDQ $4, BORDERS
	ADDQ $4, PARSE
	CMPQ PARSE, last-8(SP)
	JCS  next
	VZEROUPPER
	RET

long:
	VMOVDQU (PHRASE)(CX*1), Y0
	ADD_KEY
	ADDL    $const_keySize, CX
	ADDQ    $const_keySize, BX
	LEAL    const_keySize(CX), AX
	CMPL    AX, LENGTH
	JCS     long
	JMP     last

compareLong:
	XORL AX, AX

chunk:
	VMOVDQU (PHRASE)(AX*1), Y2
	VPXOR   (BX)(AX*1), Y2, Y2
	VPTEST  Y2, Y2
	JNZ     other
	ADDL    $const_keySize, AX
	CMPL    AX, CX
	JCS     chunk
	JMP     compare

other:
	INCL  DX
	TESTL $(const_bucketSlots-1), DX
	JNZ   probe
	DECL  DX

new:
	MOVQ (parser_dictionary+8)(PARSER), AX
	MOVQ (parser_starts+8)(PARSER), BX
	DECL BX
	MOVL AX, (SLOTS)(DX*8)
	MOVL BX, 4(SLOTS)(DX*8)
	LEAQ (ENTRIES)(AX*1), DX
	ADDQ LENGTH, AX
	MOVQ AX, (parser_dictionary+8)(PARSER)

copy:
	VMOVDQU (PHRASE)(CX*1), Y0
	VMOVDQU Y0, (DX)(CX*1)
	SUBL    $const_keySize, CX
	JCC     copy
	MOVQ    parser_starts(PARSER), DX
	MOVL    AX, 4(DX)(BX*4)
	INCQ    (parser_starts+8)(PARSER)
	JMP     numbered
