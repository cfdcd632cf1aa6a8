//go:build !purego

#include "textflag.h"
#include "go_asm.h"

#define VALUES  R4
#define OFFSETS R5
#define COUNT   R6

// EIGHT appends the changes among the low bytes of a vector, whose mask is in R8.
// V4 holds the offset of the first.
#define EIGHT(bytes) \
	FMOVD  (R3)(R8<<3), F2; \
	VTBL   V2.B8, [bytes.B16], V3.B8; \
	FMOVD  F3, (VALUES)(COUNT); \
	VUADDW V2.B8, V4.H8, V2.H8; \
	ADD    COUNT<<1, OFFSETS, R9; \
	FMOVQ  F2, (R9); \
	VADD   V5.H8, V4.H8, V4.H8; \
	MOVBU  (R7)(R8), R8; \
	ADD    R8, COUNT

// func findChangesAsm(c *changes, chunk []byte, previous byte, packing *packingTables)
TEXT ·findChangesAsm(SB), NOSPLIT, $0-48
	MOVD  c+0(FP), R0
	MOVD  chunk_base+8(FP), R1
	MOVD  chunk_len+16(FP), R2
	MOVD  packing+40(FP), R3
	ADD   $packingTables_Ones, R3, R7
	ADD   $changes_values, R0, VALUES
	ADD   $changes_offsets, R0, OFFSETS
	MOVBU previous+32(FP), R8
	VDUP  R8, V0.B16
	VMOVI $0, V4.B16
	MOVD  $8, R8
	VDUP  R8, V5.H8
	MOVD  $0x8040201008040201, R8
	VDUP  R8, V6.D2
	MOVD  ZR, COUNT

next:
	// Compare 16 bytes with themselves, moved up by one. Lane i keeps bit i%8,
	// and neighbours are added up.
	VLD1.P 16(R1), [V1.B16]
	VEXT   $15, V1.B16, V0.B16, V2.B16
	VMOV   V1.B16, V0.B16
	VEOR   V1.B16, V2.B16, V2.B16
	VCMTST V2.B16, V2.B16, V2.B16
	VAND   V6.B16, V2.B16, V2.B16
	VADDP  V2.B16, V2.B16, V2.B16
	VADDP  V2.B16, V2.B16, V2.B16
	VADDP  V2.B16, V2.B16, V7.B16
	VMOV   V7.B[0], R8
	EIGHT(V1)
	VEXT   $8, V1.B16, V1.B16, V1.B16
	VMOV   V7.B[1], R8
	EIGHT(V1)
	SUBS   $16, R2
	BNE    next
	MOVD   COUNT, changes_count(R0)
	RET

#define DST     R0
#define SYMBOLS R1
#define TABLE   R2
#define BIT_LEN R3
#define HERE    R7 // the change's offset

// func writeSymbolsAsm(dst []uint16, c *changes, table *byteDigits) (n int)
TEXT ·writeSymbolsAsm(SB), NOSPLIT, $0-48
	MOVD    dst_base+0(FP), DST
	MOVD    c+24(FP), R4
	MOVD    table+32(FP), TABLE
	ADD     $byteDigits_bitLen, TABLE, BIT_LEN
	ADD     $changes_symbols, R4, SYMBOLS
	ADD     $changes_offsets, R4, OFFSETS
	MOVD    changes_count(R4), COUNT
	MOVHU.P 2(OFFSETS), HERE
	SUBS    $1, COUNT
	BEQ     last

next:
	MOVHU.P 2(SYMBOLS), R8
	MOVH    R8, (DST)
	MOVHU.P 2(OFFSETS), R9
	SUB     HERE, R9, R8
	MOVD    R9, HERE
	CMP     $255, R8
	BHI     long

digits:
	ADD   R8<<4, TABLE, R9
	FMOVQ byteDigits_digits(R9), F0
	FMOVQ F0, 2(DST)
	MOVBU (BIT_LEN)(R8), R8
	ADD   R8<<1, DST
	SUBS  $1, COUNT
	BNE   next

last:
	MOVHU  (SYMBOLS), R8
	MOVH.P R8, 2(DST)
	MOVD   dst_base+0(FP), R8
	SUB    R8, DST
	LSR    $1, DST
	MOVD   DST, n+40(FP)
	RET

long:
	AND   $0xff, R8, R9
	ADD   R9<<4, TABLE, R9
	FMOVQ byteDigits_digits(R9), F0
	FMOVQ F0, 2(DST)
	ADD   $(2*const_digitsAtOnce), DST
	LSR   $8, R8
	B     digits
