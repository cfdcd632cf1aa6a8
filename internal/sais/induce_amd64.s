//go:build !purego

#include "textflag.h"
#include "go_asm.h"

// pickRowsAVX2 needs a multiple of 8 rows, at most a batch.
//
// func pickRowsAVX2(batch *rowBatch, rows []uint32, lowest, highest int, setBits *[256][8]byte) int
TEXT ·pickRowsAVX2(SB), NOSPLIT, $0-64
	MOVQ         batch+0(FP), DI
	MOVQ         rows_base+8(FP), SI
	MOVQ         rows_len+16(FP), CX
	LEAQ         (SI)(CX*4), CX
	MOVQ         setBits+48(FP), R8
	VMOVQ        lowest+32(FP), X1
	VPBROADCASTB X1, Y1
	VMOVQ        highest+40(FP), X2
	VPBROADCASTB X2, Y2
	JMP          test

	// A byte is in range if clamping leaves it alone. The mask of those that are
	// selects the shuffle that moves their rows together.
next:
	VMOVDQU   (SI), Y0
	VPMAXUB   Y0, Y1, Y3
	VPMINUB   Y3, Y2, Y3
	VPCMPEQB  Y3, Y0, Y3
	VPSLLD    $24, Y3, Y3
	VMOVMSKPS Y3, AX
	VPMOVZXBD (R8)(AX*8), Y3
	VPERMD    Y0, Y3, Y0
	VMOVDQU   Y0, (DI)
	POPCNTL   AX, AX
	LEAQ      (DI)(AX*4), DI
	ADDQ      $32, SI

test:
	CMPQ SI, CX
	JCS  next
	SUBQ batch+0(FP), DI
	SHRQ $2, DI
	MOVQ DI, ret+56(FP)
	VZEROUPPER
	RET

#define PLACE(row) \
	MOVL    row, AX; \
	MOVBLZX AL, BX; \
	SUBL    $256, AX; \
	SHRXL   R11, AX, DX; \
	MOVB    (R10)(DX*1), AL; \
	MOVL    inducer_next(R8)(BX*4), DX; \
	MOVL    AX, (DI)(DX*4); \
	ADDL    R9, DX; \
	MOVL    DX, inducer_next(R8)(BX*4)

// placeRowsAMD64 checks no bounds: each bucket has room for exactly its rows.
//
// func placeRowsAMD64(in *inducer, batch []uint32, step int)
TEXT ·placeRowsAMD64(SB), NOSPLIT, $0-40
	MOVQ    in+0(FP), R8
	MOVQ    batch_base+8(FP), SI
	MOVQ    batch_len+16(FP), CX
	MOVQ    step+32(FP), R9
	MOVQ    inducer_rows(R8), DI
	MOVQ    inducer_padded(R8), R10
	MOVL    $8, R11
	LEAQ    -4(SI)(CX*4), AX
	TESTQ   R9, R9
	CMOVQLT AX, SI
	SUBQ    $2, CX
	JLT     last

	PCALIGN $32

two:
	PLACE((SI))
	PLACE((SI)(R9*4))
	LEAQ (SI)(R9*8), SI
	SUBQ $2, CX
	JGE  two

last:
	INCQ CX
	JNZ  done
	PLACE((SI))

done:
	RET

// The order in which two rounds of packing leave groups of four bytes.
DATA packOrder<>+0(SB)/8, $0x0703060205010400
GLOBL packOrder<>(SB), RODATA|NOPTR, $8

// lowBytesAVX2 needs a multiple of 32 bytes.
//
// func lowBytesAVX2(dst []byte, rows []uint32)
TEXT ·lowBytesAVX2(SB), NOSPLIT, $0-48
	MOVQ      dst_base+0(FP), DI
	MOVQ      dst_len+8(FP), CX
	MOVQ      rows_base+24(FP), SI
	VPMOVZXBD packOrder<>(SB), Y4
	VPCMPEQD  Y5, Y5, Y5
	VPSRLD    $24, Y5, Y5
	JMP       test

next:
	VPAND     (SI), Y5, Y0
	VPAND     32(SI), Y5, Y1
	VPAND     64(SI), Y5, Y2
	VPAND     96(SI), Y5, Y3
	VPACKUSDW Y1, Y0, Y0
	VPACKUSDW Y3, Y2, Y2
	VPACKUSWB Y2, Y0, Y0
	VPERMD    Y0, Y4, Y0
	VMOVDQU   Y0, (DI)
	ADDQ      $128, SI
	ADDQ      $32, DI

test:
	SUBQ $32, CX
	JGE  next
	VZEROUPPER
	RET
