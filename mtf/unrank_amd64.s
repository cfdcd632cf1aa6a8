//go:build !purego

#include "textflag.h"
#include "go_asm.h"

// unrank_vector.go explains the method.

// LIMITS sets the limits of 16 runs to size-2-rank. Y6 holds size-2.
#define LIMITS(i) \
	VPAND     (4*i)(SI), Y5, Y0; \
	VPAND     (4*i+32)(SI), Y5, Y1; \
	VPACKUSDW Y1, Y0, Y0; \
	VPERMQ    $0xd8, Y0, Y0; \
	VPSUBW    Y0, Y6, Y0; \
	VMOVDQU   Y0, (batchSlots_limits+2*i)(BX)

// Two vectors of each batch go back together, since they need the same limits.
#define EACH_BATCH(do, at) \
	do(at, Y0, Y8); \
	do(at+batchSlots__size, Y1, Y9); \
	do(at+2*batchSlots__size, Y2, Y10); \
	do(at+3*batchSlots__size, Y3, Y11)

#define LOAD(at, first, second) \
	VMOVDQU (at)(SI), first; \
	VMOVDQU (at+32)(SI), second; \
	VPSUBW  Y7, first, first; \
	VPSUBW  Y7, second, second

#define SECOND_BACK(at, first, second) \
	VPCMPGTW (at)(BX), second, Y4; \
	VPSUBW   Y4, second, second

#define BOTH_BACK(at, first, second) \
	VMOVDQU  (at)(BX), Y5; \
	VPCMPGTW Y5, first, Y4; \
	VPCMPGTW Y5, second, Y5; \
	VPSUBW   Y4, first, first; \
	VPSUBW   Y5, second, second

#define STORE(at, first, second) \
	VMOVDQU first, (at)(SI); \
	VMOVDQU second, (at+32)(SI)

// func locateAsm(s *unrankScratch, runs *[batchesAtOnce * unrankBatch]uint32, size int)
TEXT ·locateAsm(SB), NOSPLIT, $0-24
	MOVQ         s+0(FP), DI
	MOVQ         runs+8(FP), SI
	MOVQ         size+16(FP), AX
	SUBL         $2, AX
	VMOVD        AX, X6
	VPBROADCASTW X6, Y6
	VPCMPEQB     Y7, Y7, Y7
	VPSRLD       $24, Y7, Y5
	VPSRLW       $1, Y7, Y4
	MOVQ         DI, BX
	MOVL         $const_batchesAtOnce, CX

batch:
	VMOVDQU Y4, batchSlots_none(BX)
	LIMITS(0)
	LIMITS(16)
	LIMITS(32)
	LIMITS(48)
	ADDQ    $(4*const_unrankBatch), SI
	ADDQ    $batchSlots__size, BX
	DECL    CX
	JNZ     batch

	LEAQ batchSlots_limits(DI), SI
	MOVL $(const_unrankBatch/32), CX

thirtyTwo:
	EACH_BATCH(LOAD, 0)
	LEAQ 32(SI), BX

second:
	EACH_BATCH(SECOND_BACK, -2)
	EACH_BATCH(SECOND_BACK, -4)
	SUBQ $4, BX
	CMPQ BX, SI
	JHI  second

both:
	EACH_BATCH(BOTH_BACK, -2)
	EACH_BATCH(BOTH_BACK, -4)
	SUBQ $4, BX
	CMPQ BX, DI
	JHI  both
	EACH_BATCH(STORE, batchSlots_slots-batchSlots_limits)
	ADDQ $64, SI
	DECL CX
	JNZ  thirtyTwo
	VZEROUPPER
	RET

#define SCRATCH R8
#define FRONT   R9 // the address of the next unused slot

#define MOVE(i) \
	MOVWLZX (2*i)(SI), AX; \
	MOVBLZX unrankScratch_list(SCRATCH)(AX*1), BX; \
	MOVB    BL, i(FRONT)

#define VACATE(i) \
	MOVWLZX (2*i)(SI), AX; \
	MOVB    $0xff, unrankScratch_vacated(SCRATCH)(AX*1)

// MERGE puts eight of the moved bytes in their runs.
#define MERGE(i) \
	VPMOVZXBD (i-const_unrankBatch)(FRONT), Y0; \
	VPAND     (4*i)(DI), Y5, Y1; \
	VPOR      Y0, Y1, Y1; \
	VMOVDQU   Y1, (4*i)(DI)

// CLOSE_GAPS keeps those of eight slots whose bits are the low ones of AX.
#define CLOSE_GAPS(i) \
	MOVBLZX AL, BX; \
	SHRL    $8, AX; \
	VMOVQ   (R10)(BX*8), X0; \
	VMOVQ   (unrankScratch_list+i)(SI), X1; \
	VPSHUFB X0, X1, X1; \
	VMOVQ   X1, unrankScratch_list(DI); \
	POPCNTL BX, BX; \
	ADDQ    BX, DI

// func moveAsm(s *unrankScratch, slots *[unrankBatch]uint16, runs *[unrankBatch]uint32, size int, packing *packingTables)
TEXT ·moveAsm(SB), NOSPLIT, $0-40
	MOVQ s+0(FP), SCRATCH
	MOVQ slots+8(FP), SI
	MOVQ runs+16(FP), DI
	MOVQ size+24(FP), DX
	MOVQ packing+32(FP), R10
	LEAQ unrankScratch_list(SCRATCH)(DX*1), FRONT
	MOVL $(const_unrankBatch/8), CX

vacate:
	VACATE(0)
	VACATE(1)
	VACATE(2)
	VACATE(3)
	VACATE(4)
	VACATE(5)
	VACATE(6)
	VACATE(7)
	ADDQ $16, SI
	DECL CX
	JNZ  vacate
	MOVQ slots+8(FP), SI
	MOVL $(const_unrankBatch/8), CX

eight:
	MOVE(0)
	MOVE(1)
	MOVE(2)
	MOVE(3)
	MOVE(4)
	MOVE(5)
	MOVE(6)
	MOVE(7)
	ADDQ $16, SI
	ADDQ $8, FRONT
	DECL CX
	JNZ  eight

	VPCMPEQB Y5, Y5, Y5
	VPSLLD   $8, Y5, Y5
	MERGE(0)
	MERGE(8)
	MERGE(16)
	MERGE(24)
	MERGE(32)
	MERGE(40)
	MERGE(48)
	MERGE(56)

	VPXOR Y4, Y4, Y4
	MOVQ  SCRATCH, SI
	MOVQ  SCRATCH, DI
	SUBQ  $unrankScratch_list, FRONT

gaps:
	VPCMPEQB  unrankScratch_vacated(SI), Y4, Y0
	VMOVDQU   Y4, unrankScratch_vacated(SI)
	VPMOVMSKB Y0, AX
	CLOSE_GAPS(0)
	CLOSE_GAPS(8)
	CLOSE_GAPS(16)
	CLOSE_GAPS(24)
	ADDQ      $32, SI
	CMPQ      SI, FRONT
	JCS       gaps
	VZEROUPPER
	RET
