//go:build !purego

#include "textflag.h"
#include "go_asm.h"

#define HELD    R0
#define SHORT   R1 // the address for the next short run
#define RUN     R2
#define END     R3
#define KEPT    R4
#define KEPT_OF R5
#define LONGEST R6

// HOLD takes the next run, unless it is long.
#define HOLD \
	MOVWU.P 4(RUN), R7; \
	AND     $0xff, R7, R8; \
	MOVWU   (KEPT_OF)(R8<<2), R9; \
	CMP     R7>>8, LONGEST; \
	BLO     long; \
	MOVW.P  R7, 4(SHORT); \
	ADD     R7>>8, R9; \
	MOVW    R9, (KEPT_OF)(R8<<2); \
	ADD     R7>>8, KEPT

// func holdRunsAsm(h *heldColumn, short []uint32, n int, runs []uint32, longest uint32) (newN, used int)
TEXT ·holdRunsAsm(SB), NOSPLIT, $0-88
	MOVD  h+0(FP), HELD
	MOVD  short_base+8(FP), R13
	MOVD  n+32(FP), SHORT
	ADD   SHORT<<2, R13, SHORT
	MOVD  runs_base+40(FP), R14
	MOVD  runs_len+48(FP), END
	ADD   END<<2, R14, END
	SUB   $(4*4), END, R15
	MOVD  R14, RUN
	MOVWU heldColumn_kept(HELD), KEPT
	ADD   $heldColumn_keptOf, HELD, KEPT_OF
	MOVWU longest+64(FP), LONGEST
	B     test

four:
	HOLD
	HOLD
	HOLD

one:
	HOLD

test:
	CMP R15, RUN
	BLE four
	CMP END, RUN
	BLO one

done:
	MOVW KEPT, heldColumn_kept(HELD)
	SUB  R13, SHORT
	LSR  $2, SHORT
	MOVD SHORT, newN+72(FP)
	SUB  R14, RUN
	LSR  $2, RUN
	MOVD RUN, used+80(FP)
	RET

full:
	SUB $4, RUN
	B   done

long:
	LDP  (heldColumn_long+8)(HELD), (R10, R11)
	CMP  R11, R10
	BEQ  full
	ADD  $1, R10, R11
	MOVD R11, (heldColumn_long+8)(HELD)
	MOVD heldColumn_longRows(HELD), R11
	ADD  R7>>8, R11
	MOVD R11, heldColumn_longRows(HELD)
	MOVD heldColumn_long(HELD), R11
	MOVD $longRun__size, R12
	MADD R10, R11, R12, R11
	SUB  R13, SHORT, R12
	LSR  $2, R12
	MOVW R7, longRun_run(R11)
	MOVW R12, longRun_runs(R11)
	MOVW KEPT, longRun_kept(R11)
	MOVW R9, longRun_keptOfByte(R11)
	B    test
