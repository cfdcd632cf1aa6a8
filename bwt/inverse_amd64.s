//go:build !purego

#include "textflag.h"
#include "go_asm.h"

// 0 to 7, shifted like the count in a row.
DATA rowSteps<>+0(SB)/8, $0x0000010000000000
DATA rowSteps<>+8(SB)/8, $0x0000030000000200
DATA rowSteps<>+16(SB)/8, $0x0000050000000400
DATA rowSteps<>+24(SB)/8, $0x0000070000000600
GLOBL rowSteps<>(SB), RODATA|NOPTR, $32

// func appendRowsAVX2(rows []uint32, n int, next *[256]uint32, runs []uint32) (newN, used int)
TEXT ·appendRowsAVX2(SB), NOSPLIT, $0-80
	MOVQ         rows_base+0(FP), DI
	MOVQ         rows_len+8(FP), R9
	SUBQ         $const_rowSlack, R9
	MOVQ         n+24(FP), R8
	MOVQ         next+32(FP), R10
	MOVQ         runs_base+40(FP), SI
	MOVQ         runs_len+48(FP), R11
	VMOVDQU      rowSteps<>(SB), Y2
	MOVL         $(8<<8), AX
	VMOVD        AX, X3
	VPBROADCASTD X3, Y3
	XORL         CX, CX
	JMP          test

	PCALIGN $32

run:
	MOVL         (SI)(CX*4), DX
	MOVBLZX      DL, BX
	VPBROADCASTD (R10)(BX*4), Y0
	VPADDD       Y2, Y0, Y0
	SUBL         BX, DX
	MOVL         DX, AX
	SHRL         $8, AX
	LEAQ         (R8)(AX*1), R12
	CMPQ         R12, R9
	JGT          done
	ADDL         DX, (R10)(BX*4)

	// Writing too many is cheaper than asking how many.
	VMOVDQU Y0, (DI)(R8*4)
	CMPL    AX, $8
	JHI     long

written:
	MOVQ R12, R8
	INCQ CX

test:
	CMPQ CX, R11
	JLT  run

done:
	MOVQ R8, newN+64(FP)
	MOVQ CX, used+72(FP)
	VZEROUPPER
	RET

long:
	VPADDD  Y3, Y0, Y0
	VMOVDQU Y0, 32(DI)(R8*4)
	VPADDD  Y3, Y0, Y0
	VMOVDQU Y0, 64(DI)(R8*4)
	ADDQ    $16, R8
	SUBL    $16, AX
	CMPL    AX, $8
	JGT     long
	JMP     written

#define WALKER  R8
#define ROWS    SI
#define TRAIL   DI
#define STRIDE  R9
#define ORIGIN  R10
#define MASK    R11
#define STOPPED R12
#define LEFT    R13

// STEP moves one lane, and asks for the row that it will need a round later.
// It shifts a one into STOPPED if that row is a stop.
#define STEP(lane) \
	MOVL       (walker_at+4*lane)(WALKER), AX; \
	MOVL       (ROWS)(AX*4), AX; \
	MOVB       AL, (TRAIL); \
	SUBQ       STRIDE, TRAIL; \
	MOVBLZX    AL, BX; \
	SHRL       $8, AX; \
	ADDL       walker_firstRow(WALKER)(BX*4), AX; \
	PREFETCHT0 (ROWS)(AX*4); \
	MOVL       AX, (walker_at+4*lane)(WALKER); \
	ANDL       MASK, AX; \
	XORL       ORIGIN, AX; \
	CMPL       AX, $1; \
	ADCL       STOPPED, STOPPED

#define STEP4(lane) STEP((lane+3)); STEP((lane+2)); STEP((lane+1)); STEP(lane)

// func advanceAMD64(w *walker, left int) (newLeft int, stopped uint32)
TEXT ·advanceAMD64(SB), NOSPLIT, $0-28
	MOVQ   w+0(FP), WALKER
	MOVQ   left+8(FP), LEFT
	MOVQ   walker_rows(WALKER), ROWS
	MOVQ   walker_stride(WALKER), STRIDE
	MOVL   walker_spacing(WALKER), MASK
	DECL   MASK
	MOVL   walker_origin(WALKER), ORIGIN
	ANDL   MASK, ORIGIN
	IMUL3Q $(const_lanes-1), STRIDE, DX
	ADDQ   walker_trails(WALKER), DX    // the last lane's trail
	XORL   STOPPED, STOPPED

round:
	TESTQ LEFT, LEFT
	JZ    done
	DECQ  LEFT
	LEAQ  (DX)(LEFT*1), TRAIL
	STEP4(12)
	STEP4(8)
	STEP4(4)
	STEP4(0)
	TESTL STOPPED, STOPPED
	JZ    round

done:
	MOVQ LEFT, newLeft+16(FP)
	MOVL STOPPED, stopped+24(FP)
	RET
