//go:build !purego

#include "textflag.h"
#include "go_asm.h"

// cmhi v{d}.8h, v{n}.8h, v{m}.8h
#define CMHI8H(m, n, d) WORD $(0x6e603400 | (m)<<16 | (n)<<5 | (d))

// rank_vector.go explains the method.

#define SCRATCH R1
#define SYMBOLS R2
#define COUNT   R4
#define SIZE    R5
#define INDEX   R6
#define SLOTS   R7
#define OLD     R8
#define VACATED R9
#define FRONT   R10

// COUNT_LOWER compares the 16 old slots in V0 and V1 with those from R11 on, and moves
// R11 on by one. It counts the lower ones in two vectors. Two pairs of those take
// turns, so that no subtraction waits for the last.
#define COUNT_LOWER(first, second) \
	VLD1.P (R11)(R12), [V4.H8, V5.H8]; \
	CMHI8H(4, 0, 4); \
	CMHI8H(5, 1, 5); \
	VSUB   V4.H8, first.H8, first.H8; \
	VSUB   V5.H8, second.H8, second.H8

// SUM_UP adds to each byte of V0 the one that is distance below it.
#define SUM_UP(distance) \
	VEXT $(16-distance), V0.B16, V31.B16, V1.B16; \
	VADD V1.B16, V0.B16, V0.B16

// func rankBatchAsm(l *recencyList, s *rankScratch, symbols *uint16, values []byte)
TEXT ·rankBatchAsm(SB), NOSPLIT, $0-48
	MOVD  l+0(FP), R0
	MOVD  s+8(FP), SCRATCH
	MOVD  symbols+16(FP), SYMBOLS
	MOVD  values_base+24(FP), R3
	MOVD  values_len+32(FP), COUNT
	MOVD  recencyList_size(R0), SIZE
	ADD   $recencyList_index, R0, INDEX
	ADD   $recencyList_slots, R0, SLOTS
	ADD   $rankScratch_old, SCRATCH, OLD
	ADD   $rankScratch_vacated, SCRATCH, VACATED
	VMOVI $255, V30.B16
	VMOVI $0, V31.B16
	FSTPQ (F30, F30), rankScratch_none(SCRATCH)
	MOVD  SIZE, FRONT
	ADD   SIZE, COUNT, R14
	MOVD  OLD, R13
	MOVD  $1, R15

move:
	MOVBU.P 1(R3), R11
	MOVHU   (INDEX)(R11<<1), R11
	MOVHU   (SLOTS)(R11<<1), R12
	MOVH    FRONT, (SLOTS)(R11<<1)
	MOVH.P  R12, 2(R13)
	MOVB    R15, (VACATED)(R12)
	ADD     $1, FRONT
	CMP     R14, FRONT
	BLT     move

	VDUP SIZE, V6.H8
	MOVD $2, R12

sixteen:
	VLD1  (OLD), [V0.H8, V1.H8]
	VSUB  V0.H8, V6.H8, V2.H8
	VSUB  V1.H8, V6.H8, V3.H8
	VMOVI $0, V8.B16
	VMOVI $0, V9.B16
	ADD   $rankScratch_none, SCRATCH, R11

earlier:
	COUNT_LOWER(V2, V3)
	COUNT_LOWER(V8, V9)
	COUNT_LOWER(V2, V3)
	COUNT_LOWER(V8, V9)
	COUNT_LOWER(V2, V3)
	COUNT_LOWER(V8, V9)
	COUNT_LOWER(V2, V3)
	COUNT_LOWER(V8, V9)
	CMP    OLD, R11
	BLO    earlier
	VADD   V8.H8, V2.H8, V2.H8
	VADD   V9.H8, V3.H8, V3.H8
	VST1.P [V2.H8, V3.H8], 32(SYMBOLS)
	ADD    $32, OLD
	SUBS   $16, COUNT
	BGT    sixteen

	// A slot's new number is how many slots up to it are in use, less one.
	VMOVI $1, V29.B16
	ADD   $rankScratch_renumber, SCRATCH, R11
	MOVD  R11, R12

sums:
	VLD1   (VACATED), [V0.B16]
	VST1.P [V31.B16], 16(VACATED)
	VEOR   V29.B16, V0.B16, V0.B16
	SUM_UP(1)
	SUM_UP(2)
	SUM_UP(4)
	SUM_UP(8)
	VADD   V30.B16, V0.B16, V0.B16
	VST1.P [V0.B16], 16(R12)
	VDUP   V0.B[15], V30.B16
	SUBS   $16, FRONT
	BGT    sums

	// The numbers of all 256+64 slots fit 20 registers. A lookup in four of them gives
	// zero for an index past their end.
	VLD1.P 64(R11), [V8.B16, V9.B16, V10.B16, V11.B16]
	VLD1.P 64(R11), [V12.B16, V13.B16, V14.B16, V15.B16]
	VLD1.P 64(R11), [V16.B16, V17.B16, V18.B16, V19.B16]
	VLD1.P 64(R11), [V20.B16, V21.B16, V22.B16, V23.B16]
	VLD1   (R11), [V24.B16, V25.B16, V26.B16, V27.B16]
	VMOVI  $64, V7.B16

renumber:
	VLD2   (SLOTS), [V0.B16, V1.B16]                          // the low and the high bytes
	VTBL   V0.B16, [V24.B16, V25.B16, V26.B16, V27.B16], V2.B16
	VTBL   V0.B16, [V8.B16, V9.B16, V10.B16, V11.B16], V3.B16
	VSUB   V7.B16, V0.B16, V0.B16
	VTBL   V0.B16, [V12.B16, V13.B16, V14.B16, V15.B16], V4.B16
	VSUB   V7.B16, V0.B16, V0.B16
	VTBL   V0.B16, [V16.B16, V17.B16, V18.B16, V19.B16], V5.B16
	VSUB   V7.B16, V0.B16, V0.B16
	VTBL   V0.B16, [V20.B16, V21.B16, V22.B16, V23.B16], V6.B16
	VORR   V3.B16, V4.B16, V3.B16
	VORR   V5.B16, V6.B16, V5.B16
	VORR   V3.B16, V5.B16, V30.B16
	VCMTST V1.B16, V1.B16, V1.B16
	VBIT   V1.B16, V2.B16, V30.B16
	VST2.P [V30.B16, V31.B16], 32(SLOTS)
	SUBS   $16, SIZE
	BGT    renumber
	RET
