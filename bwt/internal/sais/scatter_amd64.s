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

#define CLAIM(suffix, place) \
	SHRXL R10, suffix, AX; \
	MOVL  (R8)(AX*4), place; \
	LEAL  1(place), DX; \
	MOVL  DX, (R8)(AX*4)

// func placeBytesAsm(dst []byte, suffixes, next []uint32)
TEXT ·placeBytesAsm(SB), NOSPLIT, $0-72
	MOVQ dst_base+0(FP), DI
	MOVQ suffixes_base+24(FP), SI
	MOVQ suffixes_len+32(FP), BX
	MOVQ next_base+48(FP), R8
	MOVL $8, R10
	LEAQ (SI)(BX*4), BX

four:
	CLAIM((SI), R9)
	CLAIM(4(SI), R11)
	CLAIM(8(SI), R12)
	CLAIM(12(SI), R13)
	MOVBLZX (SI), AX
	MOVBLZX 4(SI), DX
	MOVBLZX 8(SI), CX
	MOVBLZX 12(SI), R14
	MOVB AX, (DI)(R9*1)
	MOVB DX, (DI)(R11*1)
	MOVB CX, (DI)(R12*1)
	MOVB R14, (DI)(R13*1)
	ADDQ $16, SI
	CMPQ SI, BX
	JCS  four
	RET
