//go:build !purego

#include "textflag.h"
#include "go_asm.h"

// func findDueAsm(s *splitter, ranks *[sweepBatch]uint32) uint64
TEXT ·findDueAsm(SB), NOSPLIT, $0-24
	MOVQ  s+0(FP), R8
	MOVQ  ranks+8(FP), SI
	MOVL  $32, AX
	SUBL  splitter_due(R8), AX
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

	MOVQ  splitter_order(R8), DI
	MOVQ  splitter_ranks(R8), R9
	TESTQ AX, AX
	JZ    done

group:
	TZCNTQ     AX, BX
	MOVL       (SI)(BX*4), BX
	SHRL       $const_flagBits, BX
	MOVL       (DI)(BX*4), CX
	MOVL       4(DI)(BX*4), DX
	SHRL       $6, CX                // a position, times four
	SHRL       $6, DX
	PREFETCHT0 4(R9)(CX*1)
	PREFETCHT0 4(R9)(DX*1)
	BLSRQ      AX, AX
	JNZ        group

done:
	RET
