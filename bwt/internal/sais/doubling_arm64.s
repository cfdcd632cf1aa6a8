//go:build !purego

#include "textflag.h"
#include "go_asm.h"

// DUE loads 16 ranks, and sets lane i to 1<<(i%8) if rank i is due. Adding neighbouring
// lanes up then makes a bit mask.
#define DUE(bits) \
	VLD4.P 64(R2), [V0.B16, V1.B16, V2.B16, V3.B16]; \
	VCMTST V16.B16, V0.B16, V0.B16; \
	VAND   V17.B16, V0.B16, bits.B16

// func findDueAsm(s *splitter, ranks *[sweepBatch]uint32) uint64
TEXT ·findDueAsm(SB), NOSPLIT, $0-24
	MOVD  s+0(FP), R0
	MOVD  ranks+8(FP), R1
	MOVWU splitter_due(R0), R2
	VDUP  R2, V16.B16
	MOVD  $0x8040201008040201, R2
	VDUP  R2, V17.D2
	MOVD  R1, R2
	DUE(V4)
	DUE(V5)
	DUE(V6)
	DUE(V7)
	VADDP V5.B16, V4.B16, V4.B16
	VADDP V7.B16, V6.B16, V6.B16
	VADDP V6.B16, V4.B16, V4.B16
	VADDP V4.B16, V4.B16, V4.B16
	FMOVD F4, R2
	MOVD  R2, ret+16(FP)
	MOVD  splitter_order(R0), R3
	MOVD  splitter_ranks(R0), R4
	CBZ   R2, done

group:
	RBIT  R2, R5
	CLZ   R5, R5
	MOVWU (R1)(R5<<2), R5
	BIC   $const_bothFlags, R5
	ADD   R3, R5
	LDPW  (R5), (R5, R6)
	ADD   R5>>6, R4, R5        // a position, times four
	ADD   R6>>6, R4, R6
	PRFM  (R5), PLDL1KEEP
	PRFM  (R6), PLDL1KEEP
	SUB   $1, R2, R5
	ANDS  R5, R2
	BNE   group

done:
	RET
