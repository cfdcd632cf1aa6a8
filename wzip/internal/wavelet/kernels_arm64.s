//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// cmhs v{d}.16b, v{n}.16b, v{m}.16b
#define CMHS(m, n, d) WORD $(0x6e203c00 | (m)<<16 | (n)<<5 | (d))

// func findRunsNEON(dst *uint32, column []byte, table *[256]runEnds) (n int, open uint32)
TEXT ·findRunsNEON(SB), NOSPLIT, $0-52
	MOVD  dst+0(FP), R0
	MOVD  column_base+8(FP), R1
	MOVD  column_len+16(FP), R2
	MOVD  table+32(FP), R3
	MOVD  $0, R4                  // the open run's length, <<8
	MOVD  $0x8040201008040201, R5
	FMOVD R5, F7                  // each byte's bit in a set

next:
	FMOVD   1(R1), F1
	FMOVD.P 8(R1), F0
	VCMEQ   V0.B8, V1.B8, V1.B8
	VAND    V7.B8, V1.B8, V1.B8
	VADDV   V1.B8, V1
	FMOVS   F1, R5
	ADD     R5<<5, R3, R5
	FLDPD   runEnds_indexes(R5), (F2, F3)
	LDP     runEnds_size(R5), (R6, R7)    // R7 is rest<<32 | keep

	// Put each length above its byte, widen the pairs, and lengthen the first run.
	VTBL   V2.B8, [V0.B16], V0.B8
	VZIP1  V3.B16, V0.B16, V0.B16
	FMOVS  R4, F4
	VUADDW V0.H4, V4.S4, V4.S4
	VUXTL2 V0.H8, V5.S4
	VST1.P [V4.S4, V5.S4], (R0)(R6)

	ANDW R7, R4
	ADD  R7>>32, R4
	SUBS $const_stepLen, R2
	BNE  next

	MOVD dst+0(FP), R1
	SUB  R1, R0
	LSR  $2, R0
	MOVD R0, n+40(FP)
	MOVW R4, open+48(FP)
	RET

// PARTITION_FOUR takes the runs in V, by the partitionEntry at R10. Their positions are
// a prefix sum of their lengths, plus V20, which has the first position in every lane.
#define PARTITION_FOUR(V) \
	VLD1   (R10), [V3.B16, V4.B16, V5.B16]          \
	LDPW   partitionEntry_leftSize(R10), (R11, R12) \
	MOVWU  partitionEntry_boundsSize(R10), R13      \
	VTBL   V3.B16, [V.B16], V3.B16                  \
	VTBL   V4.B16, [V.B16], V4.B16                  \
	VST1.P [V3.B16], (R4)(R11)                      \
	VST1.P [V4.B16], (R5)(R12)                      \
	VUSHR  $8, V.S4, V.S4                           \
	VEXT   $12, V.B16, V19.B16, V6.B16              \
	VADD   V.S4, V6.S4, V6.S4                       \
	VEXT   $8, V6.B16, V19.B16, V7.B16              \
	VADD   V7.S4, V6.S4, V6.S4                      \
	VADD   V20.S4, V6.S4, V6.S4                     \
	VDUP   V6.S[3], V20.S4                          \
	VSUB   V.S4, V6.S4, V6.S4                       \
	VTBL   V5.B16, [V6.B16], V5.B16                 \
	VST1.P [V5.B16], (R6)(R13)

// func partitionNEON(p *partitioner, steps int, table *[32]partitionEntry)
TEXT ·partitionNEON(SB), NOSPLIT, $0-24
	MOVD p+0(FP), R0
	MOVD steps+8(FP), R1
	MOVD table+16(FP), R2

	MOVD partitioner_runs(R0), R14
	MOVD partitioner_bounds(R0), R15
	MOVD partitioner_taken(R0), R8
	MOVD partitioner_leftCount(R0), R9
	MOVD partitioner_right(R0), R5
	MOVD partitioner_boundCount(R0), R6
	ADD  R8<<2, R14, R3                 // the next run
	ADD  R9<<2, R14, R4                 // the end of the left list
	SUB  R9, R8, R9
	ADD  R9<<2, R5                      // of the right one
	ADD  R6<<2, R15, R6                 // of the bounds
	ADD  R1<<3, R8
	MOVD R8, partitioner_taken(R0)

	MOVWU partitioner_direction(R0), R7
	MOVBU (partitioner_rightLeaves+interval_first)(R0), R8
	VDUP  R8, V16.B16
	MOVBU (partitioner_rightLeaves+interval_span)(R0), R8
	VDUP  R8, V17.B16
	VMOVQ $0x0008000400020001, $0x0080004000200010, V18    // a bit for the low byte of each lane
	VEOR  V19.B16, V19.B16, V19.B16
	MOVWU partitioner_position(R0), R8
	VDUP  R8, V20.S4

next:
	// Gather the directions in R7, above that of the run before.
	VLD1.P 32(R3), [V0.S4, V1.S4]
	VUZP1  V1.H8, V0.H8, V2.H8
	VSUB   V16.B16, V2.B16, V2.B16
	CMHS(2, 17, 2)
	VAND   V18.B16, V2.B16, V2.B16
	VADDV  V2.H8, V2
	FMOVS  F2, R8
	ORR    R8<<1, R7, R8

	AND $31, R8, R10
	ADD R10<<6, R2, R10
	PARTITION_FOUR(V0)
	LSR $4, R8, R10
	ADD R10<<6, R2, R10
	PARTITION_FOUR(V1)
	LSR $8, R8, R7

	SUBS $1, R1
	BNE  next

	SUB   R14, R4
	LSR   $2, R4
	MOVD  R4, partitioner_leftCount(R0)
	SUB   R15, R6
	LSR   $2, R6
	MOVD  R6, partitioner_boundCount(R0)
	MOVW  R7, partitioner_direction(R0)
	FMOVS F20, partitioner_position(R0)
	RET

// COPY_RUN copies length bytes from the address in from to that in R1, and moves
// both on. piece is a label.
#define COPY_RUN(from, length, piece) \
	MOVD   from, R8                                 \
	MOVD   R1, R9                                   \
	ADD    length, from                             \
	ADD    length, R1                               \
	piece:                                          \
	VLD1.P 64(R8), [V0.B16, V1.B16, V2.B16, V3.B16] \
	VST1.P [V0.B16, V1.B16, V2.B16, V3.B16], 64(R9) \
	CMP    R1, R9                                   \
	BLO    piece

// func interleaveAsm(m *merge, runs []byte)
TEXT ·interleaveAsm(SB), NOSPLIT, $0-32
	MOVD m+0(FP), R0
	MOVD merge_dst(R0), R10
	MOVD merge_src(R0), R11
	MOVD merge_at(R0), R1
	MOVD merge_left(R0), R2
	MOVD merge_right(R0), R3
	ADD  R10, R1
	ADD  R11, R2
	ADD  R11, R3
	MOVD runs_base+8(FP), R4
	MOVD runs_len+16(FP), R5

next:
	MOVBU   1(R4), R7
	MOVBU.P 2(R4), R6
	ORR     R6, R7, R8
	CMP     $32, R8
	BHS     long
	FLDPQ   (R2), (F0, F1)
	FLDPQ   (R3), (F2, F3)
	FSTPQ   (F0, F1), (R1)
	ADD     R6, R1
	FSTPQ   (F2, F3), (R1)
	ADD     R7, R1
	ADD     R6, R2
	ADD     R7, R3

copied:
	SUBS $2, R5
	BNE  next

	SUB  R10, R1
	SUB  R11, R2
	SUB  R11, R3
	MOVD R1, merge_at(R0)
	MOVD R2, merge_left(R0)
	MOVD R3, merge_right(R0)
	RET

long:
	COPY_RUN(R2, R6, zeros)
	COPY_RUN(R3, R7, ones)
	B copied
