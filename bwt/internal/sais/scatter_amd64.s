//go:build !purego

#include "textflag.h"
#include "go_asm.h"

// func listSuffixesAsm(batch *[batchSize + vectorSlack]uint32, phrases []uint32, m *mixedGroups) (done, count int)
TEXT ·listSuffixesAsm(SB), NOSPLIT, $0-56
	MOVQ batch+0(FP), DI
	MOVQ phrases_base+8(FP), SI
	MOVQ phrases_len+16(FP), R10
	MOVQ m+32(FP), AX
	MOVQ mixedGroups_starts(AX), R8
	MOVQ mixedGroups_ends(AX), R13
	MOVQ mixedGroups_suffixes(AX), R9
	XORL CX, CX
	XORL DX, DX
	PCALIGN $32

next:
	// DX is the count so far, and AX becomes the count with this phrase.
	MOVL (SI)(CX*4), R11
	MOVL R11, AX
	SHRL $8, AX
	MOVL (R8)(AX*4), BX
	MOVL (R13)(AX*4), AX
	SUBL BX, AX
	ADDL DX, AX
	CMPL AX, $const_batchSize
	JHI  done
	MOVL DX, R12

copy:
	VMOVDQU (R9)(BX*4), Y0
	VMOVDQU Y0, (DI)(R12*4)
	ADDL    $const_suffixStep, BX
	ADDL    $const_suffixStep, R12
	CMPL    R12, AX
	JCS     copy
	MOVB    R11, (DI)(DX*4)
	MOVL    AX, DX
	INCQ    CX
	CMPQ    CX, R10
	JLT     next

done:
	MOVQ CX, done+40(FP)
	MOVQ DX, count+48(FP)
	VZEROUPPER
	RET
