//go:build !purego

#include "textflag.h"

// The instruction takes the bits of each byte from the other end, as gzip does. So the
// bytes and the remainder are mirrored.
#define DIVIDE(word) \
	RBIT   word, word; \
	REV    word, word; \
	CRC32X word, R0

// func divideAsm(rem uint32, p []byte) uint32
TEXT ·divideAsm(SB), NOSPLIT, $0-36
	MOVWU rem+0(FP), R0
	MOVD  p_base+8(FP), R1
	MOVD  p_len+16(FP), R2
	RBITW R0, R0

next:
	LDP   16(R1), (R5, R6)
	LDP.P 32(R1), (R3, R4)
	DIVIDE(R3)
	DIVIDE(R4)
	DIVIDE(R5)
	DIVIDE(R6)
	SUBS  $32, R2
	BNE   next
	RBITW R0, R0
	MOVW  R0, ret+32(FP)
	RET
