//go:build !purego

#include "textflag.h"
#include "go_asm.h"

#define AT      R0 // the address of the next entry
#define ROOM    R1 // the last address at which a run may end
#define NEXT    R2
#define RUN     R3
#define END     R4
#define LENGTH  R5
#define LAST    R6 // the byte that the run's rows end in
#define RUN_END R7
#define ENTRY   R8
#define ENDS    R9

#define SET_UP \
	MOVD  entries_base+0(FP), R10; \
	MOVD  entries_len+8(FP), ROOM; \
	SUB   $const_runSlack, ROOM; \
	ADD   ROOM<<2, R10, ROOM; \
	SUB   $(4*4*8), ROOM, R15; \
	MOVD  n+24(FP), AT; \
	ADD   AT<<2, R10, AT; \
	MOVD  c+32(FP), R12; \
	ADD   $cursors_next, R12, NEXT; \
	ADD   $cursors_end, R12, ENDS; \
	MOVD  runs_base+40(FP), R11; \
	MOVD  runs_len+48(FP), END; \
	ADD   END<<2, R11, END; \
	SUB   $(4*4), END, R16; \
	MOVD  R11, RUN; \
	VMOVQ $0x0000000100000000, $0x0000000300000002, V2; \
	VMOVQ $0x0000000500000004, $0x0000000700000006, V3; \
	MOVD  $8, R5; \
	VDUP  R5, V4.S4; \
	B     test

// START loads the next run, and the entry of its first row.
#define START \
	MOVWU.P 4(RUN), LENGTH; \
	AND     $0xff, LENGTH, LAST; \
	LSR     $8, LENGTH; \
	MOVWU   (NEXT)(LAST<<2), ENTRY

// EIGHT writes eight entries whatever the run's length, which is cheaper than a branch on
// that. It moves ENTRY past the run.
#define EIGHT \
	VDUP  ENTRY, V0.S4; \
	ADDW  LENGTH, ENTRY; \
	VADD  V3.S4, V0.S4, V1.S4; \
	VADD  V2.S4, V0.S4, V0.S4; \
	FSTPQ (F0, F1), (AT)

#define SHORT_RUN \
	START; \
	EIGHT; \
	IS_SHORT; \
	BHI  long; \
	MOVW ENTRY, (NEXT)(LAST<<2); \
	ADD  LENGTH<<2, AT

// One test of the room serves four short runs. Another run ends at the end of this.
#define RUNS \
four: \
	SHORT_RUN; \
	SHORT_RUN; \
	SHORT_RUN; \
	SHORT_RUN; \
test: \
	CMP     R15, AT; \
	CCMP    LE, RUN, R16, $2; \
	BLS     four; \
	CMP     END, RUN; \
	BHS     done; \
	START; \
rest: \
	EIGHT; \
long: \
	ADD     LENGTH<<2, AT, RUN_END; \
	CMP     ROOM, RUN_END; \
	BHI     full; \
	MOVW    ENTRY, (NEXT)(LAST<<2); \
sixteenMore: \
	VADD    V4.S4, V0.S4, V5.S4; \
	VADD    V4.S4, V1.S4, V6.S4; \
	VADD    V4.S4, V5.S4, V0.S4; \
	VADD    V4.S4, V6.S4, V1.S4; \
	FSTPQ   (F5, F6), 32(AT); \
	FSTPQ.W (F0, F1), 64(AT); \
	SUB     $16, LENGTH; \
	CMP     $8, LENGTH; \
	BGT     sixteenMore; \
	MOVD    RUN_END, AT

#define RETURN \
full: \
	SUB  $4, RUN; \
done: \
	SUB  R10, AT; \
	LSR  $2, AT; \
	MOVD AT, newN+64(FP); \
	SUB  R11, RUN; \
	LSR  $2, RUN; \
	MOVD RUN, used+72(FP); \
	RET

#define IS_SHORT CMP $8, LENGTH

// func appendBytesAsm(entries []entry, n int, c *cursors, runs []uint32) (newN, used int)
TEXT ·appendBytesAsm(SB), NOSPLIT, $0-80
	SET_UP
	RUNS
	B test
	RETURN

// A run that passes the end of its word is not short either.
#undef IS_SHORT
#define IS_SHORT \
	MOVWU (ENDS)(LAST<<2), R13; \
	CMP   $8, LENGTH; \
	CCMPW LS, ENTRY, R13, $2

// func appendWordsAsm(entries []entry, n int, c *cursors, runs []uint32) (newN, used int)
TEXT ·appendWordsAsm(SB), NOSPLIT, $0-80
	SET_UP
	RUNS
	MOVWU (ENDS)(LAST<<2), R13
	SUBSW R13, ENTRY, LENGTH
	BLS   test

	// The last LENGTH rows belong to the byte's next word, so they are written again.
	SUB   LENGTH<<2, AT
	LSRW  $const_wordShift, R13
	ADDW  $1, R13
	MOVD  cursors_ends(R12), R14
	MOVWU (R14)(R13<<2), R14
	MOVW  R14, (ENDS)(LAST<<2)
	LSLW  $const_wordShift, R13, ENTRY
	B     rest
	RETURN
