//go:build !purego

#include "textflag.h"
#include "go_asm.h"

#define HELD    R8
#define SHORT   DI // where run number CX goes, less CX
#define RUNS    SI // their end
#define KEPT    R9
#define LONGEST R10

// HOLD takes run number CX+i, unless it is long.
#define HOLD(i, long) \
	MOVL    (4*i)(RUNS)(CX*4), AX; \
	MOVL    AX, (4*i)(SHORT)(CX*4); \
	MOVBLZX AL, BX; \
	SHRL    $8, AX; \
	CMPL    AX, LONGEST; \
	JHI     long; \
	ADDL    AX, heldColumn_keptOf(HELD)(BX*4); \
	ADDL    AX, KEPT

// func holdRunsAsm(h *heldColumn, short []uint32, n int, runs []uint32, longest uint32) (newN, used int)
TEXT ·holdRunsAsm(SB), NOSPLIT, $0-88
	MOVQ h+0(FP), HELD
	MOVL heldColumn_kept(HELD), KEPT
	MOVL longest+64(FP), LONGEST
	MOVQ runs_len+48(FP), CX
	MOVQ runs_base+40(FP), RUNS
	LEAQ (RUNS)(CX*4), RUNS
	MOVQ n+32(FP), R11 // the n after the last run, if no more are long
	ADDQ CX, R11
	MOVQ short_base+8(FP), SHORT
	LEAQ (SHORT)(R11*4), SHORT
	NEGQ CX
	JMP  test

	PCALIGN $32

two:
	HOLD(0, long)
	HOLD(1, second)
	ADDQ $2, CX

test:
	CMPQ CX, $-1
	JLT  two
	JGT  done
	HOLD(0, long)
	INCQ CX

done:
	MOVL KEPT, heldColumn_kept(HELD)
	ADDQ CX, R11
	MOVQ R11, newN+72(FP)
	ADDQ runs_len+48(FP), CX
	MOVQ CX, used+80(FP)
	RET

second:
	INCQ CX

long:
	MOVQ (heldColumn_long+8)(HELD), DX
	CMPQ DX, (heldColumn_long+16)(HELD)
	JEQ  done
	INCQ (heldColumn_long+8)(HELD)
	ADDQ AX, heldColumn_longRows(HELD)
	IMULQ $longRun__size, DX
	ADDQ heldColumn_long(HELD), DX
	MOVL (RUNS)(CX*4), AX
	MOVL AX, longRun_run(DX)
	LEAL (R11)(CX*1), AX
	MOVL AX, longRun_runs(DX)
	MOVL KEPT, longRun_kept(DX)
	MOVL heldColumn_keptOf(HELD)(BX*4), AX
	MOVL AX, longRun_keptOfByte(DX)
	SUBQ $4, SHORT
	DECQ R11
	INCQ CX
	JMP  test
