//go:build !purego

#include "textflag.h"
#include "go_asm.h"

DATA zeroToSeven<>+0(SB)/8, $0x0706050403020100
GLOBL zeroToSeven<>(SB), RODATA|NOPTR, $8

// func appendRunsAVX2(entries []entry, n int, next *[256]entry, runs []uint32) (newN, used int)
TEXT ·appendRunsAVX2(SB), NOSPLIT, $0-80
	MOVQ         entries_base+0(FP), DI
	MOVQ         entries_len+8(FP), R9
	SUBQ         $const_runSlack, R9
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
