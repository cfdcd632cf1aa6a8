//go:build !purego

#include "textflag.h"

DATA bitOfNibble<>+0(SB)/8, $0x8040201008040201
GLOBL bitOfNibble<>(SB), RODATA|NOPTR, $8

// MARK marks 32 bytes. A shuffle gives zero for an index whose top bit is set, so each half
// of the set answers only for its own bytes.
#define MARK(offset) \
	VMOVDQU   (8*offset)(SI), Y0; \
	VPXOR     Y0, Y7, Y1; \
	VPSRLW    $4, Y0, Y2; \
	VPSHUFB   Y0, Y4, Y0; \
	VPSHUFB   Y1, Y5, Y1; \
	VPANDN    Y2, Y7, Y2; \
	VPSHUFB   Y2, Y6, Y2; \
	VPOR      Y1, Y0, Y0; \
	VPAND     Y2, Y0, Y0; \
	VPCMPEQB  Y2, Y0, Y0; \
	VPMOVMSKB Y0, AX; \
	MOVL      AX, offset(DI)

// func markBytesAsm(marks []uint64, text []byte, set *packedSet)
TEXT ·markBytesAsm(SB), NOSPLIT, $0-56
	MOVQ           marks_base+0(FP), DI
	MOVQ           marks_len+8(FP), CX
	MOVQ           text_base+24(FP), SI
	MOVQ           set+48(FP), AX
	VBROADCASTI128 (AX), Y4
	VBROADCASTI128 16(AX), Y5
	VPBROADCASTQ   bitOfNibble<>(SB), Y6
	VPBROADCASTB   bitOfNibble<>+7(SB), Y7

next:
	MARK(0)
	MARK(4)
	ADDQ $64, SI
	ADDQ $8, DI
	DECQ CX
	JNZ  next
	VZEROUPPER
	RET
