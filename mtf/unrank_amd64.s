//go:build !purego

#include "textflag.h"
#include "go_asm.h"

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
