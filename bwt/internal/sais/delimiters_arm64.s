//go:build !purego

#include "textflag.h"

// MARK replaces each byte of v by its own bit of a mask if it is in the set, and else by 0.
// V16 and V17 hold the set, and V18 the bit of each lane, twice.
#define MARK(v) \
	VUSHR  $7, v.B16, V4.B16; \
	VUSHR  $4, v.B16, V5.B16; \
	VSLI   $4, V4.B16, v.B16; \
	VTBL   v.B16, [V16.B16, V17.B16], v.B16; \
	VTBL   V5.B16, [V18.B16], V5.B16; \
	VCMTST V5.B16, v.B16, v.B16; \
	VAND   V18.B16, v.B16, v.B16

// func markBytesAsm(marks []uint64, text []byte, set *packedSet)
TEXT ·markBytesAsm(SB), NOSPLIT, $0-56
	MOVD marks_base+0(FP), R0
	MOVD marks_len+8(FP), R1
	MOVD text_base+24(FP), R2
	MOVD set+48(FP), R3
	VLD1 (R3), [V16.B16, V17.B16]
	MOVD $0x8040201008040201, R3
	VDUP R3, V18.D2

next:
	VLD1.P  64(R2), [V0.B16, V1.B16, V2.B16, V3.B16]
	MARK(V0)
	MARK(V1)
	MARK(V2)
	MARK(V3)
	VADDP   V1.B16, V0.B16, V0.B16
	VADDP   V3.B16, V2.B16, V2.B16
	VADDP   V2.B16, V0.B16, V0.B16
	VADDP   V0.B16, V0.B16, V0.B16
	FMOVD.P F0, 8(R0)
	SUBS    $1, R1
	BNE     next
	RET
