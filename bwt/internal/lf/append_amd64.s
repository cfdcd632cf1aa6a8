//go:build !purego

#include "textflag.h"
#include "go_asm.h"

DATA zeroToSeven<>+0(SB)/8, $0x0706050403020100
GLOBL zeroToSeven<>(SB), RODATA|NOPTR, $8

#define ENTRIES DI
#define N       R8
#define ROOM    R9
#define CURSORS R10

// On Intel's processors, a store that misses the cache holds up those after it.
#define PREFETCH PREFETCHT0 1024(ENTRIES)(N*4)

// EIGHT writes eight entries for byte BX whatever the run's length, which is cheaper
// than a branch on that.
#define EIGHT \
	VPBROADCASTD cursors_next(CURSORS)(BX*4), Y0; \
	VPADDD       Y2, Y0, Y0; \
	VMOVDQU      Y0, (ENTRIES)(N*4)

// START begins run number CX+i, and leaves its length in AX.
#define START(i) \
	MOVL    (4*i)(SI)(CX*4), AX; \
	MOVBLZX AL, BX; \
	SHRL    $8, AX; \
	EIGHT

#define SHORT_RUN(i, long) \
	START(i); \
	CMPL AX, $8; \
	JHI  long; \
	IF_WORD_ENDS(long); \
	ADDL AX, cursors_next(CURSORS)(BX*4); \
	ADDQ AX, N

#define SET_UP \
	MOVQ         entries_base+0(FP), ENTRIES; \
	MOVQ         entries_len+8(FP), ROOM; \
	SUBQ         $const_runSlack, ROOM; \
	LEAQ         -32(ROOM), R13; \
	MOVQ         n+24(FP), N; \
	MOVQ         c+32(FP), CURSORS; \
	MOVQ         runs_base+40(FP), SI; \
	MOVQ         runs_len+48(FP), R11; \
	LEAQ         -4(R11), R14; \
	VPMOVZXBD    zeroToSeven<>(SB), Y2; \
	MOVL         $8, AX; \
	VMOVD        AX, X3; \
	VPBROADCASTD X3, Y3; \
	MOVQ         $-4, CX

// One test of the room serves four short runs. For another run, this ends at the label
// long, with its first eight entries written.
#define SHORT_RUNS \
	PCALIGN $64; \
four: \
	ADDQ $4, CX; \
test: \
	CMPQ CX, R14; \
	JGT  one; \
	CMPQ N, R13; \
	JGT  one; \
	PREFETCH; \
	SHORT_RUN(0, long); \
	SHORT_RUN(1, second); \
	SHORT_RUN(2, third); \
	SHORT_RUN(3, fourth); \
	JMP  four; \
done: \
	MOVQ N, newN+64(FP); \
	MOVQ CX, used+72(FP); \
	VZEROUPPER; \
	RET; \
one: \
	CMPQ CX, R11; \
	JGE  done; \
	START(0); \
	JMP  long; \
fourth: \
	INCQ CX; \
third: \
	INCQ CX; \
second: \
	INCQ CX; \
long: \
	LEAQ (N)(AX*1), R12; \
	CMPQ R12, ROOM; \
	JGT  done; \
	INCQ CX

// REST_OF_RUN writes up to entry R12.
#define REST_OF_RUN \
	ADDL    AX, cursors_next(CURSORS)(BX*4); \
sixteenMore: \
	PREFETCH; \
	VPADDD  Y3, Y0, Y0; \
	VMOVDQU Y0, 32(ENTRIES)(N*4); \
	VPADDD  Y3, Y0, Y0; \
	VMOVDQU Y0, 64(ENTRIES)(N*4); \
	ADDQ    $16, N; \
	SUBL    $16, AX; \
	CMPL    AX, $8; \
	JGT     sixteenMore; \
	MOVQ    R12, N

#define IF_WORD_ENDS(label)

// func appendBytesAsm(entries []entry, n int, c *cursors, runs []uint32) (newN, used int)
TEXT ·appendBytesAsm(SB), NOSPLIT, $0-80
	SET_UP
	SHORT_RUNS
	REST_OF_RUN
	JMP test

#undef IF_WORD_ENDS
#define IF_WORD_ENDS(label) \
	MOVL cursors_next(CURSORS)(BX*4), DX; \
	ADDL AX, DX; \
	CMPL DX, cursors_end(CURSORS)(BX*4); \
	JHI  label

// func appendWordsAsm(entries []entry, n int, c *cursors, runs []uint32) (newN, used int)
TEXT ·appendWordsAsm(SB), NOSPLIT, $0-80
	SET_UP
	SHORT_RUNS

rest:
	REST_OF_RUN
	MOVL cursors_next(CURSORS)(BX*4), AX
	MOVL cursors_end(CURSORS)(BX*4), DX
	SUBL DX, AX
	JLS  test

	// The last AX rows belong to the byte's next word, so they are written again.
	SUBQ AX, N
	SHRL $const_wordShift, DX
	INCL DX
	MOVQ cursors_ends(CURSORS), R15
	MOVL (R15)(DX*4), R15
	MOVL R15, cursors_end(CURSORS)(BX*4)
	SHLL $const_wordShift, DX
	MOVL DX, cursors_next(CURSORS)(BX*4)
	EIGHT
	JMP  rest
