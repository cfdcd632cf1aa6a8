//go:build !purego

#include "textflag.h"
#include "go_asm.h"

DATA oneToEight<>+0(SB)/8, $0x0807060504030201
GLOBL oneToEight<>(SB), RODATA|NOPTR, $8

// Write RUNA as 0, and RUNB and every rank as 1. Then a run's length, its first
// byte included, is just the bits that follow its rank, up to and with the next
// rank's. So eight lengths come from two masks, shifted by 1 to 8.
#define IS_RANK R10
#define IS_ONE  R11

// MARK notes in the upper half of mask which bytes of Y0 are above limit.
#define MARK(limit, mask) \
	VPCMPGTB  limit, Y0, Y1; \
	VPMOVMSKB Y1, AX; \
	SHLQ      $32, AX; \
	ORQ       AX, mask

// LOOK adds the 32 symbols at offset to the upper halves of the masks.
#define LOOK(offset) \
	VMOVDQU   offset(SI), Y0; \
	VPACKSSWB (offset+32)(SI), Y0, Y0; \
	VPERMQ    $0xd8, Y0, Y0; \
	MARK(Y10, IS_RANK); \
	MARK(Y11, IS_ONE)

#define SPREAD(mask, lanes) \
	VMOVQ        mask, X0; \
	VPBROADCASTD X0, lanes; \
	VPSRLVD      Y12, lanes, lanes; \
	SHRQ         $8, mask

// EIGHT appends the runs that start among eight symbols. Y14 gathers the bits
// that their lengths take, and Y15 the highest symbol.
#define EIGHT(offset) \
	MOVBLZX   IS_RANK, AX; \
	SPREAD(IS_RANK, Y1); \
	SPREAD(IS_ONE, Y2); \
	VPADDD    Y13, Y1, Y3; \
	VPXOR     Y3, Y1, Y1; \
	VPOR      Y1, Y14, Y14; \
	VPAND     Y1, Y2, Y2; \
	VPSLLD    $8, Y2, Y2; \
	VPMOVZXWD offset(SI), Y3; \
	VPMAXUD   Y3, Y15, Y15; \
	VPADDD    Y13, Y3, Y3; \
	VPADDD    Y3, Y2, Y2; \
	VPMOVZXBD (R8)(AX*8), Y3; \
	VPERMD    Y2, Y3, Y2; \
	VMOVDQU   Y2, (DI); \
	POPCNTL   AX, AX; \
	LEAQ      (DI)(AX*4), DI

// func parseRunsAVX2(runs []uint32, src []uint16, size int, setBits *[256][8]byte) (count int, ok bool)
TEXT ·parseRunsAVX2(SB), NOSPLIT, $0-73
	MOVQ      runs_base+0(FP), DI
	MOVQ      src_base+24(FP), SI
	MOVQ      src_len+32(FP), CX
	MOVQ      setBits+56(FP), R8
	VPMOVZXBD oneToEight<>(SB), Y12
	VPCMPEQD  Y13, Y13, Y13         // -1
	VPABSB    Y13, Y10              // RUNB
	VPXOR     Y11, Y11, Y11         // RUNA
	VPXOR     Y14, Y14, Y14
	VPXOR     Y15, Y15, Y15
	XORL      IS_RANK, IS_RANK
	XORL      IS_ONE, IS_ONE
	LOOK(0)
	SHRQ      $32, IS_RANK
	SHRQ      $32, IS_ONE

next:
	LOOK(64)
	EIGHT(0)
	EIGHT(16)
	EIGHT(32)
	EIGHT(48)
	ADDQ $64, SI
	SUBQ $const_parseStep, CX
	CMPQ CX, $const_parseStep
	JGT  next

	SUBQ         runs_base+0(FP), DI
	SHRQ         $2, DI
	MOVQ         DI, count+64(FP)
	VMOVQ        size+48(FP), X0
	VPBROADCASTD X0, Y0
	VPCMPGTD     Y0, Y15, Y15
	VPSRLD       $24, Y14, Y14
	VPOR         Y14, Y15, Y15
	VPTEST       Y15, Y15
	SETEQ        ok+72(FP)
	VZEROUPPER
	RET

#define LIST   R8
#define TABLES R9
#define SHORT  R10
#define FAR    R11
#define HEAD   R12
#define COPY   DI

// MOVE_HEAD reorders the head, in X0 and X1, for the rank in AX.
#define MOVE_HEAD \
	SHLL    $6, AX; \
	ADDQ    TABLES, AX; \
	VPSHUFB (listTables_shuffles+16)(AX), X1, X2; \
	VPSHUFB (listTables_shuffles+32)(AX), X0, X3; \
	VPSHUFB listTables_shuffles(AX), X0, X0; \
	VPSHUFB (listTables_shuffles+48)(AX), X1, X1; \
	VPOR    X2, X0, X0; \
	VPOR    X3, X1, X1

// MOVE_TAIL takes from the vector before all entries up to the rank in Y4.
#define MOVE_TAIL(offset, before, vector) \
	VPCMPGTB  (listTables_before+offset)(TABLES), Y4, Y2; \
	VPBLENDVB Y2, before, vector, vector; \
	VMOVDQA   vector, offset(COPY)

#define LOAD(offset, vector) \
	VMOVDQU offset(LIST), vector; \
	VMOVDQA vector, offset(COPY)

// The tail stays in Y9 to Y15, with an aligned copy from which to pick a byte.
//
// func unrankAVX2(list *[256]byte, runs []uint32, shortBelow int, tables *listTables) (far int)
TEXT ·unrankAVX2(SB), NOSPLIT, $288-56
	MOVQ         list+0(FP), LIST
	MOVQ         runs_base+8(FP), SI
	MOVQ         runs_len+16(FP), CX
	LEAQ         (SI)(CX*4), CX
	MOVQ         shortBelow+32(FP), SHORT
	MOVQ         tables+40(FP), TABLES
	LEAQ         31(SP), COPY
	ANDQ         $-32, COPY
	MOVL         $const_headSize, HEAD
	VPXOR        Y7, Y7, Y7
	VMOVDQA      Y7, (COPY)                         // the shuffles find the head's bytes
	XORL         FAR, FAR
	VPBROADCASTB (listTables_before+1)(TABLES), Y8 // -128
	VMOVDQU      (LIST), X0
	VMOVDQU      16(LIST), X1
	LOAD(32, Y9)
	LOAD(64, Y10)
	LOAD(96, Y11)
	LOAD(128, Y12)
	LOAD(160, Y13)
	LOAD(192, Y14)
	LOAD(224, Y15)

	PCALIGN $32

next:
	MOVBLZX (SI), AX
	CMPL    AX, SHORT
	JCC     long
	MOVE_HEAD
	VPEXTRB $0, X0, (SI)
	ADDQ    $4, SI
	CMPQ    SI, CX
	JCS     next
	JMP     done

long:
	MOVBLZX      listTables_place(TABLES)(AX*1), BX
	VPINSRB      $0, (COPY)(BX*1), X7, X5
	CMPL         AX, HEAD
	CMOVLCC      HEAD, AX
	SBBQ         $-1, FAR
	VPBROADCASTB (SI), Y4
	VPXOR        Y8, Y4, Y4
	VINSERTI128  $1, X15, Y1, Y6
	VPALIGNR     $15, Y6, Y15, Y6                   // the head's last entry, then Y15
	MOVE_TAIL(224, Y14, Y15)
	MOVE_TAIL(192, Y13, Y14)
	MOVE_TAIL(160, Y12, Y13)
	MOVE_TAIL(128, Y11, Y12)
	MOVE_TAIL(96, Y10, Y11)
	MOVE_TAIL(64, Y9, Y10)
	MOVE_TAIL(32, Y6, Y9)
	MOVE_HEAD
	VPOR         X5, X0, X0
	VPEXTRB      $0, X0, (SI)
	ADDQ         $4, SI
	CMPQ         SI, CX
	JCS          next

done:
	VMOVDQU X0, (LIST)
	VMOVDQU X1, 16(LIST)
	VMOVDQU Y9, 32(LIST)
	VMOVDQU Y10, 64(LIST)
	VMOVDQU Y11, 96(LIST)
	VMOVDQU Y12, 128(LIST)
	VMOVDQU Y13, 160(LIST)
	VMOVDQU Y14, 192(LIST)
	VMOVDQU Y15, 224(LIST)
	MOVQ    FAR, far+48(FP)
	VZEROUPPER
	RET
