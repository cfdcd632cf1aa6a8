//go:build !purego

#include "textflag.h"
#include "go_asm.h"

DATA zeroToSeven<>+0(SB)/8, $0x0706050403020100
GLOBL zeroToSeven<>(SB), RODATA|NOPTR, $8

// func appendRowsAVX2(rows []uint32, n int, next *[256]uint32, runs []uint32) (newN, used int)
TEXT ·appendRowsAVX2(SB), NOSPLIT, $0-80
	MOVQ         rows_base+0(FP), DI
	MOVQ         rows_len+8(FP), R9
	SUBQ         $const_rowSlack, R9
	MOVQ         n+24(FP), R8
	MOVQ         next+32(FP), R10
	MOVQ         runs_base+40(FP), SI
	MOVQ         runs_len+48(FP), R11
	VPMOVZXBD    zeroToSeven<>(SB), Y2
	MOVL         $8, AX
	VMOVD        AX, X3
	VPBROADCASTD X3, Y3
	XORL         CX, CX
	JMP          test

	PCALIGN $32

run:
	MOVL         (SI)(CX*4), AX
	MOVBLZX      AL, BX
	SHRL         $8, AX
	LEAQ         (R8)(AX*1), R12
	CMPQ         R12, R9
	JGT          done
	VPBROADCASTD (R10)(BX*4), Y0
	VPADDD       Y2, Y0, Y0
	ADDL         AX, (R10)(BX*4)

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
#define STRIDE3 R10
#define TO_BYTE R11
#define STOPPED R12
#define LEFT    R13
#define ORIGIN  R14
#define MASK    R15

// STEP moves one lane, and asks for the row that it will need a round later. If
// that is a stop, which is rare, it takes a detour through STOP.
#define STEP(lane, trail, stop, back) \
	MOVL       (walker_at+4*lane)(WALKER), AX; \
	MOVL       (ROWS)(AX*4), AX; \
	SHRXL      TO_BYTE, AX, BX; \
	MOVB       BL, trail; \
	ADDL       walker_leaps(WALKER)(BX*4), AX; \
	PREFETCHT0 (ROWS)(AX*4); \
	MOVL       AX, (walker_at+4*lane)(WALKER); \
	XORL       ORIGIN, AX; \
	TESTL      MASK, AX; \
	JZ         stop; \
back:

#define STOP(lane, stop, back) \
stop: \
	ORL $(1<<lane), STOPPED; \
	JMP back

// The last arguments of these are just labels, two for each lane.
#define STEP4(lane, s0, b0, s1, b1, s2, b2, s3, b3) \
	STEP(lane, (TRAIL), s0, b0); \
	STEP((lane+1), (TRAIL)(STRIDE*1), s1, b1); \
	STEP((lane+2), (TRAIL)(STRIDE*2), s2, b2); \
	STEP((lane+3), (TRAIL)(STRIDE3*1), s3, b3); \
	LEAQ (TRAIL)(STRIDE*4), TRAIL

#define STOP4(lane, s0, b0, s1, b1, s2, b2, s3, b3) \
	STOP(lane, s0, b0); \
	STOP((lane+1), s1, b1); \
	STOP((lane+2), s2, b2); \
	STOP((lane+3), s3, b3)

// func advanceAMD64(w *walker, left int) (newLeft int, stopped uint32)
TEXT ·advanceAMD64(SB), NOSPLIT, $0-28
	MOVQ w+0(FP), WALKER
	MOVQ left+8(FP), LEFT
	MOVQ walker_rows(WALKER), ROWS
	MOVQ walker_trails(WALKER), DX
	MOVQ walker_stride(WALKER), STRIDE
	LEAQ (STRIDE)(STRIDE*2), STRIDE3
	MOVL walker_origin(WALKER), ORIGIN
	MOVL walker_spacing(WALKER), MASK
	DECL MASK
	MOVL $24, TO_BYTE
	XORL STOPPED, STOPPED

round:
	TESTQ LEFT, LEFT
	JZ    done
	DECQ  LEFT
	LEAQ  (DX)(LEFT*1), TRAIL
	STEP4(0, s0, b0, s1, b1, s2, b2, s3, b3)
	STEP4(4, s4, b4, s5, b5, s6, b6, s7, b7)
	STEP4(8, s8, b8, s9, b9, s10, b10, s11, b11)
	STEP4(12, s12, b12, s13, b13, s14, b14, s15, b15)
	TESTL STOPPED, STOPPED
	JZ    round

done:
	MOVQ LEFT, newLeft+16(FP)
	MOVL STOPPED, stopped+24(FP)
	RET

	STOP4(0, s0, b0, s1, b1, s2, b2, s3, b3)
	STOP4(4, s4, b4, s5, b5, s6, b6, s7, b7)
	STOP4(8, s8, b8, s9, b9, s10, b10, s11, b11)
	STOP4(12, s12, b12, s13, b13, s14, b14, s15, b15)
