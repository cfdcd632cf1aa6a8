//go:build !purego

#include "textflag.h"

// Each byte's index, from the other end of a 16-byte half.
DATA mirror<>+0(SB)/8, $0x08090a0b0c0d0e0f
DATA mirror<>+8(SB)/8, $0x0001020304050607
GLOBL mirror<>(SB), RODATA|NOPTR, $16

// COMPARE sets a bit for each of 32 bytes, the first highest.
#define COMPARE(offset, less, greater) \
	VPERMQ    $0x4e, offset(SI), Y0; \
	VPERMQ    $0x4e, (offset+1)(SI), Y1; \
	VPSHUFB   Y3, Y0, Y0; \
	VPSHUFB   Y3, Y1, Y1; \
	VPMINUB   Y0, Y1, Y2; \
	VPCMPEQB  Y2, Y1, Y1; \
	VPCMPEQB  Y2, Y0, Y0; \
	VPMOVMSKB Y1, less; \
	VPMOVMSKB Y0, greater; \
	NOTL      less; \
	NOTL      greater

// func compareBytesAVX2(text *[65]byte) (less, greater uint64)
TEXT ·compareBytesAVX2(SB), NOSPLIT, $0-24
	MOVQ           text+0(FP), SI
	VBROADCASTI128 mirror<>(SB), Y3
	COMPARE(0, AX, BX)
	COMPARE(32, CX, DX)
	SHLQ           $32, AX
	SHLQ           $32, BX
	ORQ            CX, AX
	ORQ            DX, BX
	MOVQ           AX, less+8(FP)
	MOVQ           BX, greater+16(FP)
	VZEROUPPER
	RET

// func listBitsAVX2(dst []uint32, words []uint64, first, step uint32, setBits *[256][8]byte)
TEXT ·listBitsAVX2(SB), NOSPLIT, $0-64
	MOVQ         dst_base+0(FP), DI
	MOVQ         words_base+24(FP), SI
	MOVQ         words_len+32(FP), CX
	LEAQ         (SI)(CX*8), CX
	MOVQ         setBits+56(FP), R8
	MOVL         first+48(FP), AX
	VMOVD        AX, X1
	VPBROADCASTD X1, Y1
	MOVL         step+52(FP), AX
	VMOVD        AX, X2
	VPBROADCASTD X2, Y2
	VPSLLD       $3, Y2, Y3
	JMP          test

next:
	MOVBLZX   (SI), AX
	VPMOVZXBD (R8)(AX*8), Y0
	VPMULLW   Y2, Y0, Y0
	VPADDD    Y1, Y0, Y0
	VMOVDQU   Y0, (DI)
	VPADDD    Y3, Y1, Y1
	POPCNTL   AX, AX
	LEAQ      (DI)(AX*4), DI
	INCQ      SI

test:
	CMPQ SI, CX
	JCS  next
	VZEROUPPER
	RET

// func compareNamesAVX2(names *[65]uint32) (less, greater uint64)
TEXT ·compareNamesAVX2(SB), NOSPLIT, $0-24
	MOVQ      names+0(FP), SI
	LEAQ      256(SI), DI
	VPMOVZXBD mirror<>+8(SB), Y3

eight:
	VPERMD    (SI), Y3, Y0
	VPERMD    4(SI), Y3, Y1
	VPSUBD    Y1, Y0, Y2
	VPSUBD    Y0, Y1, Y1
	VMOVMSKPS Y2, CX
	VMOVMSKPS Y1, DX
	SHLQ      $8, AX
	SHLQ      $8, BX
	ORQ       CX, AX
	ORQ       DX, BX
	ADDQ      $32, SI
	CMPQ      SI, DI
	JCS       eight
	MOVQ      AX, less+8(FP)
	MOVQ      BX, greater+16(FP)
	VZEROUPPER
	RET
