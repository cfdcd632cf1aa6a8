//go:build !purego

#include "textflag.h"

// The shuffle that reverses 16 bytes.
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

// func compareBytesAsm(text *[65]byte) (less, greater uint64)
TEXT ·compareBytesAsm(SB), NOSPLIT, $0-24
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

// LIST_BITS appends the elements for a byte of the bitmap. Y1 holds the element that
// the byte's first bit stands for.
#define LIST_BITS(byte) \
	MOVBLZX   byte(SI), AX; \
	VPMOVZXBD (R8)(AX*8), Y0; \
	VPSLLVD   Y2, Y0, Y0; \
	KEEP

#define KEEP \
	VPADDD  Y1, Y0, Y0; \
	VMOVDQU Y0, (DI)(DX*4); \
	VPADDD  Y3, Y1, Y1; \
	POPCNTL AX, AX; \
	ADDL    AX, DX

// func listBitsAsm(dst []uint32, words []uint64, first uint32, shift uint, packing *packingTables) (n int)
TEXT ·listBitsAsm(SB), NOSPLIT, $0-80
	MOVQ         dst_base+0(FP), DI
	MOVQ         words_base+24(FP), SI
	MOVQ         words_len+32(FP), CX
	LEAQ         (SI)(CX*8), CX
	MOVQ         packing+64(FP), R8
	VBROADCASTSS first+48(FP), Y1
	VMOVQ        shift+56(FP), X2
	VPBROADCASTD X2, Y2
	MOVL         $8, AX
	VMOVD        AX, X3
	VPBROADCASTD X3, Y3
	VPSLLVD      Y2, Y3, Y3
	XORL         DX, DX

next:
	LIST_BITS(0)
	LIST_BITS(1)
	LIST_BITS(2)
	LIST_BITS(3)
	ADDQ $4, SI
	CMPQ SI, CX
	JCS  next
	MOVQ DX, n+72(FP)
	VZEROUPPER
	RET

#define LIST_ROWS(byte) \
	MOVBLZX    byte(SI), AX; \
	VMOVQ      (R8)(AX*8), X2; \
	VMOVQ      (8*byte)(BX), X0; \
	VPSHUFB    X2, X0, X0; \
	VPUNPCKLBW X2, X0, X0; \
	VPMOVZXWD  X0, Y0; \
	KEEP

// func listRowsAsm(dst []row, words []uint64, text []byte, first uint32, packing *packingTables) (n int)
TEXT ·listRowsAsm(SB), NOSPLIT, $0-96
	MOVQ         dst_base+0(FP), DI
	MOVQ         words_base+24(FP), SI
	MOVQ         words_len+32(FP), CX
	LEAQ         (SI)(CX*8), CX
	MOVQ         text_base+48(FP), BX
	MOVQ         packing+80(FP), R8
	VBROADCASTSS first+72(FP), Y1
	VPSLLD       $8, Y1, Y1
	MOVL         $(8<<8), AX
	VMOVD        AX, X3
	VPBROADCASTD X3, Y3
	XORL         DX, DX

next:
	LIST_ROWS(0)
	LIST_ROWS(1)
	LIST_ROWS(2)
	LIST_ROWS(3)
	ADDQ $32, BX
	ADDQ $4, SI
	CMPQ SI, CX
	JCS  next
	MOVQ DX, n+88(FP)
	VZEROUPPER
	RET

// func compareNamesAsm(names *[65]uint32) (less, greater uint64)
TEXT ·compareNamesAsm(SB), NOSPLIT, $0-24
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
