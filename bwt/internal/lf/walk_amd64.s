//go:build !purego

#include "textflag.h"
#include "go_asm.h"

#define WALKER  BX // between rounds
#define OFFSETS R8
#define ENTRIES SI
#define TRAIL   DI
#define STRIDE  R9
#define STRIDE3 R10
#define SHIFT   R11 // of an entry's symbol
#define ARRIVAL R12
#define LEFT    R13
#define LAST    R14
#define AHEAD   R15
#define ROWS    DX // of the eight lanes whose turn it is

// STEP moves one lane, and prefetches the entry that it will need a round later. At
// a stop, which is rare, it takes a detour through ARRIVE.
#define STEP(lane, trail, stop, back) \
	MOVL       (4*(lane))(ROWS), AX; \
	MOVL       (ENTRIES)(AX*4), AX; \
back: \
	SHRXL      SHIFT, AX, BX; \
	PUT_SYMBOL BX, trail; \
	ADDL       (OFFSETS)(BX*4), AX; \
	JZ         stop; \
	PREFETCHT0 (ENTRIES)(AX*4); \
	MOVL       AX, (4*(lane))(ROWS)

#define ARRIVE(number, stop, back) \
stop: \
	MOVL (4*(number))(ROWS), AX; \
	MOVL AX, arrival_row(ARRIVAL); \
	LEAQ (4*(number)-walker_rows)(ROWS), AX; \
	SUBQ w+0(FP), AX; \
	SHRL $2, AX; \
	MOVL AX, arrival_lane(ARRIVAL); \
	MOVL LEFT, arrival_left(ARRIVAL); \
	MOVL arrival_restart(ARRIVAL), AX; \
	ADDQ $arrival__size, ARRIVAL; \
	JMP  back

// The last arguments of these are just labels, two for each lane.
#define STEP4(lane, s0, b0, s1, b1, s2, b2, s3, b3) \
	STEP(lane, (TRAIL), s0, b0); \
	STEP(lane+1, (TRAIL)(STRIDE*1), s1, b1); \
	STEP(lane+2, (TRAIL)(STRIDE*2), s2, b2); \
	STEP(lane+3, (TRAIL)(STRIDE3*1), s3, b3); \
	LEAQ (TRAIL)(STRIDE*4), TRAIL

#define ARRIVE4(lane, s0, b0, s1, b1, s2, b2, s3, b3) \
	ARRIVE(lane, s0, b0); \
	ARRIVE(lane+1, s1, b1); \
	ARRIVE(lane+2, s2, b2); \
	ARRIVE(lane+3, s3, b3)

// A row is negative, but is loaded without its sign: as 1<<32 more. ENTRIES allows for that.
#define SET_UP(shift) \
	MOVQ  w+0(FP), WALKER; \
	MOVQ  left+8(FP), LEFT; \
	MOVQ  walker_offsets(WALKER), OFFSETS; \
	MOVQ  walker_lanes(WALKER), CX; \
	LEAQ  walker_rows(WALKER)(CX*4), CX; \
	MOVQ  arrived+24(FP), ARRIVAL; \
	SHLQ  $const_arrivalShift, ARRIVAL; \
	ADDQ  walker_arrivals(WALKER), ARRIVAL; \
	MOVQ  (walker_arrivals+8)(WALKER), LAST; \
	SHLQ  $const_arrivalShift, LAST; \
	ADDQ  walker_arrivals(WALKER), LAST; \
	MOVQ  $-(1<<32), ENTRIES; \
	ADDQ  (walker_entries+8)(WALKER), ENTRIES; \
	SHLQ  $2, ENTRIES; \
	ADDQ  walker_entries(WALKER), ENTRIES; \
	MOVQ  walker_stride(WALKER), STRIDE; \
	LEAQ  (STRIDE)(STRIDE*2), STRIDE3; \
	MOVL  $shift, SHIFT

// All trails enter a new cache line in the same round, and would wait for memory
// together. So one lane in eight, AHEAD, prefetches its next line, in turns.
#define ROUNDS(size) \
	PCALIGN    $64; \
round: \
	SUBQ       $size, LEFT; \
	MOVQ       walker_trails(WALKER), TRAIL; \
	ADDQ       LEFT, TRAIL; \
	LEAQ       walker_rows(WALKER), ROWS; \
	RORXL      $(size-1), LEFT, AHEAD; \
	ANDL       $7, AHEAD; \
	IMULQ      STRIDE, AHEAD; \
eight: \
	PREFETCHT0 -const_cacheLine(TRAIL)(AHEAD*1); \
	STEP4(0, s0, b0, s1, b1, s2, b2, s3, b3); \
	STEP4(4, s4, b4, s5, b5, s6, b6, s7, b7); \
	ADDQ       $32, ROWS; \
	CMPQ       ROWS, CX; \
	JCS        eight; \
	MOVQ       w+0(FP), WALKER; \
	CMPQ       ARRIVAL, LAST; \
	JEQ        done; \
	CMPQ       LEFT, until+16(FP); \
	JGT        round; \
done: \
	MOVQ       LEFT, newLeft+32(FP); \
	SUBQ       walker_arrivals(WALKER), ARRIVAL; \
	SHRQ       $const_arrivalShift, ARRIVAL; \
	MOVQ       ARRIVAL, newArrived+40(FP); \
	RET; \
	ARRIVE4(0, s0, b0, s1, b1, s2, b2, s3, b3); \
	ARRIVE4(4, s4, b4, s5, b5, s6, b6, s7, b7)

#define PUT_SYMBOL MOVB

// func advanceBytesAsm(w *walker, left, until, arrived int) (newLeft, newArrived int)
TEXT ·advanceBytesAsm(SB), NOSPLIT, $0-48
	SET_UP(const_byteShift)
	ROUNDS(1)

#undef PUT_SYMBOL
#define PUT_SYMBOL MOVW

// func advanceWordsAsm(w *walker, left, until, arrived int) (newLeft, newArrived int)
TEXT ·advanceWordsAsm(SB), NOSPLIT, $0-48
	SET_UP(const_wordShift)
	ROUNDS(const_wordSize)
