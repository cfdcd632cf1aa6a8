//go:build !purego

#include "textflag.h"
#include "go_asm.h"

// cmgt v{d}.8h, v{n}.8h, v{m}.8h
#define CMGT8H(m, n, d) WORD $(0x4e603400 | (m)<<16 | (n)<<5 | (d))

// unrank_vector.go explains the method.

#define BATCH R0
#define AT    R3 // the limits that the vectors go back through

// LOAD sets two vectors to the counts of 16 runs, and stores their limits. V29 holds
// the size less one.
#define LOAD(first, second) \
	VLD4.P 64(R1), [V16.B16, V17.B16, V18.B16, V19.B16]; \
	VUXTL2 V16.B16, V17.H8; \
	VUXTL  V16.B8, V16.H8; \
	VSUB   V16.H8, V29.H8, first.H8; \
	VSUB   V17.H8, V29.H8, second.H8; \
	VADD   V30.H8, first.H8, V16.H8; \
	VADD   V30.H8, second.H8, V17.H8; \
	VST1.P [V16.H8, V17.H8], 32(AT)

#define BACK(number, vector) \
	CMGT8H(16, number, 17); \
	VSUB V17.H8, vector.H8, vector.H8

// The last vector starts first, and after every eight steps the one before it joins.
#define BACK1 FMOVQ.W -2(AT), F16; BACK(7, V7)
#define BACK2 BACK1; BACK(6, V6)
#define BACK3 BACK2; BACK(5, V5)
#define BACK4 BACK3; BACK(4, V4)
#define BACK5 BACK4; BACK(3, V3)
#define BACK6 BACK5; BACK(2, V2)
#define BACK7 BACK6; BACK(1, V1)
#define BACK8 BACK7; BACK(0, V0)

#define EIGHT_STEPS(step, loop) \
	MOVD $2, R4; \
loop: \
	step; \
	step; \
	step; \
	step; \
	SUBS $1, R4; \
	BNE  loop

// func locateAsm(s *unrankScratch, runs *[batchesAtOnce * unrankBatch]uint32, size int)
TEXT ·locateAsm(SB), NOSPLIT, $0-24
	MOVD  s+0(FP), BATCH
	MOVD  runs+8(FP), R1
	MOVD  size+16(FP), R2
	SUB   $1, R2
	VDUP  R2, V29.H8
	VMOVI $255, V30.B16
	VUSHR $1, V30.H8, V31.H8
	MOVD  $const_batchesAtOnce, R2

batch:
	FMOVQ  F31, (batchSlots_limits-16)(BATCH)
	ADD    $batchSlots_limits, BATCH, AT
	LOAD(V0, V1)
	LOAD(V2, V3)
	LOAD(V4, V5)
	LOAD(V6, V7)
	SUB    $16, AT
	EIGHT_STEPS(BACK1, one)
	EIGHT_STEPS(BACK2, two)
	EIGHT_STEPS(BACK3, three)
	EIGHT_STEPS(BACK4, four)
	EIGHT_STEPS(BACK5, five)
	EIGHT_STEPS(BACK6, six)
	EIGHT_STEPS(BACK7, seven)
	EIGHT_STEPS(BACK8, eight)
	ADD    $batchSlots_slots, BATCH, AT
	VST1.P [V0.H8, V1.H8, V2.H8, V3.H8], 64(AT)
	VST1   [V4.H8, V5.H8, V6.H8, V7.H8], (AT)
	ADD    $batchSlots__size, BATCH
	SUBS   $1, R2
	BNE    batch
	RET

#define LIST    R0
#define VACATED R5
#define FRONT   R6 // the address of the next unused slot
#define MARK    R7

#define MOVE(i) \
	MOVHU (2*i)(R1), R8; \
	MOVBU (LIST)(R8), R9; \
	MOVB  R9, i(FRONT); \
	MOVB  MARK, (VACATED)(R8)

// MERGE puts 16 of the moved bytes in their runs.
#define MERGE(i) \
	VLD4   (R2), [V0.B16, V1.B16, V2.B16, V3.B16]; \
	FMOVQ  (i-const_unrankBatch)(FRONT), F0; \
	VST4.P [V0.B16, V1.B16, V2.B16, V3.B16], 64(R2)

// CLOSE_GAPS keeps those of eight slots that are in use. To make their mask, byte i of
// marks becomes 1<<i if slot i is in use, and a multiplication adds the bytes up.
#define CLOSE_GAPS(marks, bytes) \
	BIC   marks, R11, marks; \
	MUL   R12, marks; \
	LSR   $56, marks; \
	FMOVD (R4)(marks<<3), F2; \
	VTBL  V2.B8, [bytes.B16], V2.B8; \
	FMOVD F2, (R10); \
	MOVBU (R13)(marks), marks; \
	ADD   marks, R10

// func moveAsm(s *unrankScratch, slots *[unrankBatch]uint16, runs *[unrankBatch]uint32, size int, packing *packingTables)
TEXT ·moveAsm(SB), NOSPLIT, $0-40
	MOVD s+0(FP), LIST
	MOVD slots+8(FP), R1
	MOVD runs+16(FP), R2
	MOVD size+24(FP), R3
	MOVD packing+32(FP), R4
	ADD  $unrankScratch_vacated, LIST, VACATED
	ADD  $unrankScratch_list, LIST
	ADD  R3, LIST, FRONT
	MOVD $0xff, MARK
	MOVD $(const_unrankBatch/8), R3

eight:
	MOVE(0)
	MOVE(1)
	MOVE(2)
	MOVE(3)
	MOVE(4)
	MOVE(5)
	MOVE(6)
	MOVE(7)
	ADD  $16, R1
	ADD  $8, FRONT
	SUBS $1, R3
	BNE  eight

	MERGE(0)
	MERGE(16)
	MERGE(32)
	MERGE(48)

	MOVD LIST, R10
	MOVD $0x8040201008040201, R11
	MOVD $0x0101010101010101, R12
	ADD  $packingTables_Ones, R4, R13

gaps:
	LDP     (VACATED), (R8, R9)
	STP.P   (ZR, ZR), 16(VACATED)
	FLDPD.P 16(LIST), (F0, F1)
	CLOSE_GAPS(R8, V0)
	CLOSE_GAPS(R9, V1)
	CMP     FRONT, LIST
	BLO     gaps
	RET
