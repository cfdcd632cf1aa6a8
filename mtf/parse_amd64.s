//go:build !purego

#include "textflag.h"
#include "go_asm.h"

DATA oneToEight<>+0(SB)/8, $0x0807060504030201
GLOBL oneToEight<>(SB), RODATA|NOPTR, $8

// Write RUNA as 0, and RUNB and every rank as 1. Then a run's length, its first
// byte included, is just the bits that follow its rank, up to and including the next
// rank's. So eight lengths come from two masks, shifted by 1 to 8. With x the shifted
// IS_RANK, x^(x-1) covers the bits of IS_ONE that make a length.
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

// func parseRunsAsm(runs []uint32, src []uint16, size int, packing *packingTables) (count int, ok bool)
TEXT ·parseRunsAsm(SB), NOSPLIT, $0-73
	MOVQ      runs_base+0(FP), DI
	MOVQ      src_base+24(FP), SI
	MOVQ      src_len+32(FP), CX
	MOVQ      packing+56(FP), R8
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
