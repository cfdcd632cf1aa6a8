//go:build !purego

#include "textflag.h"
#include "go_asm.h"

#define WALKER  R8
#define ENTRIES SI
#define TRAIL   DI
#define STRIDE  R9
#define STRIDE3 R10
#define TO_BYTE R11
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
	SHRXL      TO_BYTE, AX, BX; \
	MOVB       BL, trail; \
	ADDL       walker_offsets(WALKER)(BX*4), AX; \
	JZ         stop; \
	PREFETCHT0 (ENTRIES)(AX*4); \
	MOVL       AX, (4*(lane))(ROWS)

#define ARRIVE(number, stop, back) \
stop: \
	MOVL (4*(number))(ROWS), AX; \
	MOVL AX, arrival_row(ARRIVAL); \
	LEAQ (4*(number)-walker_rows)(ROWS), AX; \
	SUBQ WALKER, AX; \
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

// func advanceAsm(w *walker, left, until, arrived int) (newLeft, newArrived int)
TEXT ·advanceAsm(SB), NOSPLIT, $0-48
	MOVQ  w+0(FP), WALKER
	MOVQ  left+8(FP), LEFT
	MOVQ  walker_lanes(WALKER), CX
	LEAQ  walker_rows(WALKER)(CX*4), CX
	MOVQ  arrived+24(FP), ARRIVAL
	IMULQ $arrival__size, ARRIVAL
	ADDQ  walker_arrivals(WALKER), ARRIVAL
	MOVQ  (walker_arrivals+8)(WALKER), LAST
	IMULQ $arrival__size, LAST
	ADDQ  walker_arrivals(WALKER), LAST

	// A row is negative, but is loaded without its sign: as 1<<32 more.
	MOVQ  $-(1<<32), ENTRIES
	ADDQ  (walker_entries+8)(WALKER), ENTRIES
	SHLQ  $2, ENTRIES
	ADDQ  walker_entries(WALKER), ENTRIES
	MOVQ  walker_stride(WALKER), STRIDE
	LEAQ  (STRIDE)(STRIDE*2), STRIDE3
	MOVL  $24, TO_BYTE

round:
	DECQ LEFT
	MOVQ walker_trails(WALKER), TRAIL
	ADDQ LEFT, TRAIL
	LEAQ walker_rows(WALKER), ROWS

	// All trails enter a new cache line in the same round, and would wait for memory
	// together. So one lane in eight, in turns, prefetches its next line.
	MOVL  LEFT, AHEAD
	ANDL  $7, AHEAD
	IMULQ STRIDE, AHEAD

eight:
	PREFETCHT0 -const_cacheLine(TRAIL)(AHEAD*1)
	STEP4(0, s0, b0, s1, b1, s2, b2, s3, b3)
	STEP4(4, s4, b4, s5, b5, s6, b6, s7, b7)
	ADDQ $32, ROWS
	CMPQ ROWS, CX
	JCS  eight
	CMPQ ARRIVAL, LAST
	JEQ  done
	CMPQ LEFT, until+16(FP)
	JGT  round

done:
	MOVQ LEFT, newLeft+32(FP)
	SUBQ walker_arrivals(WALKER), ARRIVAL
	SHRQ $const_arrivalShift, ARRIVAL
	MOVQ ARRIVAL, newArrived+40(FP)
	RET

	ARRIVE4(0, s0, b0, s1, b1, s2, b2, s3, b3)
	ARRIVE4(4, s4, b4, s5, b5, s6, b6, s7, b7)
