//go:build !purego

#include "textflag.h"
#include "go_asm.h"

// func listSuffixesAsm(batch *[batchSize + vectorSlack]uint32, phrases []uint32, m *mixedGroups) (done, count int)
TEXT ·listSuffixesAsm(SB), NOSPLIT, $0-56
	MOVD batch+0(FP), R0
	MOVD phrases_base+8(FP), R1
	MOVD phrases_len+16(FP), R2
	MOVD m+32(FP), R3
	MOVD mixedGroups_starts(R3), R4
	MOVD mixedGroups_ends(R3), R5
	MOVD mixedGroups_suffixes(R3), R6
	MOVD ZR, R7 // the phrases done
	MOVD ZR, R8 // and their suffixes

next:
	MOVWU (R1)(R7<<2), R9
	LSR   $8, R9, R10
	MOVWU (R4)(R10<<2), R11
	MOVWU (R5)(R10<<2), R10
	SUB   R11, R10
	ADD   R10, R8, R12
	CMP   $const_batchSize, R12
	BHI   done
	ADD   R11<<2, R6, R11
	ADD   R8<<2, R0, R13
	MOVD  R13, R14

copy:
	VLD1.P 32(R11), [V0.S4, V1.S4]
	VST1.P [V0.S4, V1.S4], 32(R14)
	SUBS   $const_suffixStep, R10
	BGT    copy
	MOVB   R9, (R13)
	MOVD   R12, R8
	ADD    $1, R7
	CMP    R2, R7
	BLT    next

done:
	MOVD R7, done+40(FP)
	MOVD R8, count+48(FP)
	RET
