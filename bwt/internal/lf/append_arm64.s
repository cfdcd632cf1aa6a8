//go:build !purego

#include "textflag.h"
#include "go_asm.h"

#define AT   R0 // the address of the next entry
#define ROOM R1 // the last address at which a run may end
#define NEXT R2
#define RUN  R3
#define END  R4

// func appendRunsAsm(entries []entry, n int, next *[256]entry, runs []uint32) (newN, used int)
TEXT ·appendRunsAsm(SB), NOSPLIT, $0-80
	MOVD  entries_base+0(FP), R10
	MOVD  entries_len+8(FP), ROOM
	SUB   $const_runSlack, ROOM
	ADD   ROOM<<2, R10, ROOM
	MOVD  n+24(FP), AT
	ADD   AT<<2, R10, AT
	MOVD  next+32(FP), NEXT
	MOVD  runs_base+40(FP), R11
	MOVD  runs_len+48(FP), END
	ADD   END<<2, R11, END
	MOVD  R11, RUN
	VMOVQ $0x0000000100000000, $0x0000000300000002, V2
	VMOVQ $0x0000000500000004, $0x0000000700000006, V3
	MOVD  $8, R5
	VDUP  R5, V4.S4
	B     test

run:
	MOVWU.P 4(RUN), R5
	AND     $0xff, R5, R6
	LSR     $8, R5
	ADD     R5<<2, AT, R7
	CMP     ROOM, R7
	BHI     full
	MOVWU   (NEXT)(R6<<2), R8
	VDUP    R8, V0.S4
	ADDW    R5, R8
	MOVW    R8, (NEXT)(R6<<2)
	VADD    V3.S4, V0.S4, V1.S4
	VADD    V2.S4, V0.S4, V0.S4

	// Writing eight entries is cheaper than a branch on the run's length.
	FSTPQ (F0, F1), (AT)
	CMP   $8, R5
	BHI   long

written:
	MOVD R7, AT

test:
	CMP END, RUN
	BLO run

done:
	SUB  R10, AT
	LSR  $2, AT
	MOVD AT, newN+64(FP)
	SUB  R11, RUN
	LSR  $2, RUN
	MOVD RUN, used+72(FP)
	RET

full:
	SUB $4, RUN
	B   done

long:
	VADD    V4.S4, V0.S4, V5.S4
	VADD    V4.S4, V1.S4, V6.S4
	VADD    V4.S4, V5.S4, V0.S4
	VADD    V4.S4, V6.S4, V1.S4
	FSTPQ   (F5, F6), 32(AT)
	FSTPQ.W (F0, F1), 64(AT)
	SUB     $16, R5
	CMP     $8, R5
	BGT     long
	B       written
