//go:build !purego

#include "textflag.h"
#include "go_asm.h"

#define WALKER  R0
#define ENTRIES R1
#define OFFSETS R2
#define TRAIL   R3
#define STRIDE  R4
#define STRIDE2 R5
#define STRIDE3 R6
#define ROWS    R7 // of the eight lanes whose turn it is
#define ARRIVAL R8
#define LAST    R9
#define LEFT    R10
#define UNTIL   R11
#define FIRST   R13 // the first lane's row
#define END     R14 // and what follows the last
#define TRAILS  R15

// STEP moves one lane, and prefetches the entry that it will need a round later. At
// a stop, which is rare, it takes a detour through ARRIVE.
#define STEP(row, trail, stop, back) \
	MOVWU (ENTRIES)(row<<2), row; \
back: \
	LSRW  $SHIFT, row, R16; \
	PUT_SYMBOL R16, trail; \
	MOVWU (OFFSETS)(R16<<2), R16; \
	ADDW  R16, row; \
	CBZW  row, stop; \
	ADD   row<<2, ENTRIES, R16; \
	PRFM  (R16), PLDL1KEEP

#define ARRIVE(number, at, stop, back) \
stop: \
	MOVWU (4*(number))(ROWS), R16; \
	MOVW  R16, arrival_row(ARRIVAL); \
	SUB   FIRST, ROWS, R16; \
	LSR   $2, R16; \
	ADD   $(number), R16; \
	MOVW  R16, arrival_lane(ARRIVAL); \
	MOVW  LEFT, arrival_left(ARRIVAL); \
	MOVWU arrival_restart(ARRIVAL), at; \
	ADD   $arrival__size, ARRIVAL; \
	B     back

// The last arguments of these are just labels, two for each lane.
#define STEP4(lane, s0, b0, s1, b1, s2, b2, s3, b3) \
	LDPW (4*lane)(ROWS), (R19, R20); \
	LDPW (4*lane+8)(ROWS), (R21, R22); \
	STEP(R19, (TRAIL), s0, b0); \
	STEP(R20, (TRAIL)(STRIDE), s1, b1); \
	STEP(R21, (TRAIL)(STRIDE2), s2, b2); \
	STEP(R22, (TRAIL)(STRIDE3), s3, b3); \
	STPW (R19, R20), (4*lane)(ROWS); \
	STPW (R21, R22), (4*lane+8)(ROWS); \
	ADD  STRIDE<<2, TRAIL

#define ARRIVE4(lane, s0, b0, s1, b1, s2, b2, s3, b3) \
	ARRIVE(lane, R19, s0, b0); \
	ARRIVE(lane+1, R20, s1, b1); \
	ARRIVE(lane+2, R21, s2, b2); \
	ARRIVE(lane+3, R22, s3, b3)

// A row is negative, but is loaded without its sign: as 1<<32 more. ENTRIES allows for that.
#define SET_UP \
	MOVD  w+0(FP), WALKER; \
	MOVD  left+8(FP), LEFT; \
	MOVD  until+16(FP), UNTIL; \
	MOVD  arrived+24(FP), ARRIVAL; \
	MOVD  walker_arrivals(WALKER), R23; \
	MOVD  (walker_arrivals+8)(WALKER), LAST; \
	ADD   ARRIVAL<<const_arrivalShift, R23, ARRIVAL; \
	ADD   LAST<<const_arrivalShift, R23, LAST; \
	MOVD  walker_entries(WALKER), ENTRIES; \
	MOVD  walker_offsets(WALKER), OFFSETS; \
	ADD   $walker_rows, WALKER, FIRST; \
	MOVD  walker_lanes(WALKER), END; \
	ADD   END<<2, FIRST, END; \
	MOVD  walker_trails(WALKER), TRAILS; \
	MOVD  walker_stride(WALKER), STRIDE; \
	ADD   STRIDE, STRIDE, STRIDE2; \
	ADD   STRIDE, STRIDE2, STRIDE3; \
	MOVD (walker_entries+8)(WALKER), R16; \
	SUB  $(1<<32), R16; \
	ADD  R16<<2, ENTRIES

#define ROUNDS(size) \
round: \
	SUB  $size, LEFT; \
	ADD  LEFT, TRAILS, TRAIL; \
	MOVD FIRST, ROWS; \
eight: \
	STEP4(0, s0, b0, s1, b1, s2, b2, s3, b3); \
	STEP4(4, s4, b4, s5, b5, s6, b6, s7, b7); \
	ADD $32, ROWS; \
	CMP END, ROWS; \
	BLO eight; \
	CMP LAST, ARRIVAL; \
	BEQ done; \
	CMP UNTIL, LEFT; \
	BGT round; \
done: \
	MOVD LEFT, newLeft+32(FP); \
	SUB  R23, ARRIVAL; \
	LSR  $const_arrivalShift, ARRIVAL; \
	MOVD ARRIVAL, newArrived+40(FP); \
	RET; \
	ARRIVE4(0, s0, b0, s1, b1, s2, b2, s3, b3); \
	ARRIVE4(4, s4, b4, s5, b5, s6, b6, s7, b7)

#define PUT_SYMBOL MOVB
#define SHIFT      const_byteShift

// func advanceBytesAsm(w *walker, left, until, arrived int) (newLeft, newArrived int)
TEXT ·advanceBytesAsm(SB), NOSPLIT, $0-48
	SET_UP
	ROUNDS(1)

#undef PUT_SYMBOL
#undef SHIFT
#define PUT_SYMBOL MOVH
#define SHIFT      const_wordShift

// func advanceWordsAsm(w *walker, left, until, arrived int) (newLeft, newArrived int)
TEXT ·advanceWordsAsm(SB), NOSPLIT, $0-48
	SET_UP
	ROUNDS(const_wordSize)
