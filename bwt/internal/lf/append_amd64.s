//go:build !purego

#include "textflag.h"
#include "go_asm.h"

DATA zeroToSeven<>+0(SB)/8, $0x0706050403020100
GLOBL zeroToSeven<>(SB), RODATA|NOPTR, $8

#define ENTRIES DI
#define N       R8
#define ROOM    R9
#define NEXT    R10

// On Intel's processors, a store that misses the cache holds up those after it.
#define PREFETCH PREFETCHT0 1024(ENTRIES)(N*4)

// START writes eight entries for run number CX+i whatever its length, which is cheaper
// than a branch on that. It leaves the length in AX.
#define START(i) \
	MOVL         (4*i)(SI)(CX*4), AX; \
	MOVBLZX      AL, BX; \
	SHRL         $8, AX; \
	VPBROADCASTD (NEXT)(BX*4), Y0; \
	VPADDD       Y2, Y0, Y0; \
	VMOVDQU      Y0, (ENTRIES)(N*4)

#define FINISH \
	ADDL AX, (NEXT)(BX*4); \
	ADDQ AX, N

#define SHORT_RUN(i, long) \
	START(i); \
	CMPL AX, $8; \
	JHI  long; \
	FINISH

// func appendRunsAsm(entries []entry, n int, next *[256]entry, runs []uint32) (newN, used int)
TEXT ·appendRunsAsm(SB), NOSPLIT, $0-80
	MOVQ         entries_base+0(FP), ENTRIES
	MOVQ         entries_len+8(FP), ROOM
	SUBQ         $const_runSlack, ROOM
	LEAQ         -32(ROOM), R13
	MOVQ         n+24(FP), N
	MOVQ         next+32(FP), NEXT
	MOVQ         runs_base+40(FP), SI
	MOVQ         runs_len+48(FP), R11
	LEAQ         -4(R11), R14
	VPMOVZXBD    zeroToSeven<>(SB), Y2
	MOVL         $8, AX
	VMOVD        AX, X3
	VPBROADCASTD X3, Y3
	MOVQ         $-4, CX

	PCALIGN $32

four:
	// One test of the room serves four short runs.
	ADDQ $4, CX

test:
	CMPQ CX, R14
	JGT  one
	CMPQ N, R13
	JGT  one
	PREFETCH
	SHORT_RUN(0, long)
	SHORT_RUN(1, second)
	SHORT_RUN(2, third)
	SHORT_RUN(3, fourth)
	JMP  four

one:
	CMPQ CX, R11
	JGE  done
	START(0)
	JMP  long

fourth:
	INCQ CX

third:
	INCQ CX

second:
	INCQ CX

long:
	LEAQ (N)(AX*1), R12
	CMPQ R12, ROOM
	JGT  done
	ADDL AX, (NEXT)(BX*4)
	INCQ CX

sixteenMore:
	PREFETCH
	VPADDD  Y3, Y0, Y0
	VMOVDQU Y0, 32(ENTRIES)(N*4)
	VPADDD  Y3, Y0, Y0
	VMOVDQU Y0, 64(ENTRIES)(N*4)
	ADDQ    $16, N
	SUBL    $16, AX
	CMPL    AX, $8
	JGT     sixteenMore
	MOVQ    R12, N
	JMP     test

done:
	MOVQ N, newN+64(FP)
	MOVQ CX, used+72(FP)
	VZEROUPPER
	RET
