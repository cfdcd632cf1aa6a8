//go:build !purego

#include "textflag.h"
#include "go_asm.h"

// These kernels check no bounds: order holds each index of ranks once, every
// rank points into order, and keys has room for the largest group.

// func findDueAVX2(r *refiner, ranks *[sweepBatch]uint32) uint64
TEXT ·findDueAVX2(SB), NOSPLIT, $0-24
	MOVQ  r+0(FP), R8
	MOVQ  ranks+8(FP), SI
	MOVL  $32, AX
	SUBL  refiner_due(R8), AX
	VMOVD AX, X1                  // shifts the flag into the sign
	MOVL  $(4*const_sweepBatch-32), CX

eight:
	VMOVDQU   (SI)(CX*1), Y0
	VPSLLD    X1, Y0, Y0
	VMOVMSKPS Y0, BX
	SHLQ      $8, AX
	ORQ       BX, AX
	SUBL      $32, CX
	JGE       eight
	VZEROUPPER
	MOVQ      AX, ret+16(FP)

	MOVQ  refiner_order(R8), DI
	MOVQ  refiner_ranks(R8), R9
	TESTQ AX, AX
	JZ    done

	// Doubling a member's index drops its flag.
group:
	TZCNTQ     AX, BX
	MOVL       (SI)(BX*4), BX
	SHRL       $const_flagBits, BX
	MOVL       (DI)(BX*4), CX
	MOVL       4(DI)(BX*4), DX
	ADDL       CX, CX
	ADDL       DX, DX
	PREFETCHT0 4(R9)(CX*2)
	PREFETCHT0 4(R9)(DX*2)
	BLSRQ      AX, AX
	JNZ        group

done:
	RET

// func fetchRanksAMD64(r *refiner, start uint32) (size int)
TEXT ·fetchRanksAMD64(SB), NOSPLIT, $0-24
	MOVQ r+0(FP), R8
	MOVL start+8(FP), AX
	MOVQ refiner_order(R8), SI
	LEAQ (SI)(AX*4), SI
	MOVQ refiner_keys(R8), DI
	MOVQ refiner_ranks(R8), R9
	MOVQ (refiner_ranks+8)(R8), R10
	MOVL refiner_reach(R8), R11
	MOVL $(const_lastInGroup-1), R12
	XORL CX, CX

next:
	MOVL    (SI)(CX*4), DX
	LEAL    (DX)(R11*1), AX
	ANDL    R12, AX
	MOVL    AX, BX
	SUBL    R10, BX
	CMOVLCC BX, AX
	MOVL    (R9)(AX*4), AX
	SHRL    $const_flagBits, AX
	MOVL    AX, (DI)(CX*4)
	INCQ    CX
	TESTL   DX, DX
	JPL     next

	ANDL R12, DX
	MOVL DX, -4(SI)(CX*4)
	MOVQ CX, size+16(FP)
	RET

// func storeRanksAMD64(r *refiner, start uint32, size int)
TEXT ·storeRanksAMD64(SB), NOSPLIT, $0-24
	MOVQ r+0(FP), R8
	MOVL start+8(FP), R10
	MOVQ size+16(FP), CX
	MOVQ refiner_order(R8), SI
	LEAQ (SI)(R10*4), SI
	LEAQ (SI)(CX*4), SI
	MOVQ refiner_keys(R8), DI
	LEAQ (DI)(CX*4), DI
	MOVL $-1, (DI)
	MOVQ refiner_ranks(R8), R9
	MOVL refiner_due(R8), R11
	SHLL $const_flagBits, R10     // the part's rank, flagged from its second member on
	LEAL 4(R10)(CX*4), R12
	MOVL $const_lastInGroup, R13
	NEGQ CX

next:
	MOVL    (SI)(CX*4), AX
	MOVL    (DI)(CX*4), BX
	MOVL    R10, R14
	ORL     R11, R14              // the rank if the next member is tied with this
	LEAL    (R12)(CX*4), R15      // the next member's if it is not
	LEAL    (AX)(R13*1), DX
	CMPL    BX, 4(DI)(CX*4)
	CMOVLEQ R14, R10
	CMOVLEQ AX, DX
	CMOVLEQ R14, R15
	MOVL    R10, (R9)(AX*4)
	MOVL    DX, (SI)(CX*4)
	MOVL    R15, R10
	INCQ    CX
	JNZ     next
	RET
