//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// PUT is bitstate.Put for the low lanes of codes and widths. The buffer ends at
// DI, and the tail is the low CX bits of BX.
#define PUT(codes, widths) \
	VMOVQ  widths, DX \
	VMOVQ  codes, AX  \
	SHLXQ  DX, BX, BX \
	ORQ    AX, BX     \
	ADDL   DX, CX     \
	MOVL   CX, DX     \
	NEGL   DX         \
	SHLXQ  DX, BX, AX \
	BSWAPQ AX         \
	MOVQ   AX, (DI)   \
	MOVL   CX, DX     \
	SHRL   $3, DX     \
	ADDQ   DX, DI     \
	ANDL   $7, CX

// func putGammasAsm(buf *[]byte, tail *bitTail, bounds []uint32) int
TEXT ·putGammasAsm(SB), NOSPLIT, $0-48
	MOVQ buf+0(FP), R8
	MOVQ tail+8(FP), R9
	MOVQ bounds_base+16(FP), SI
	MOVQ bounds_len+24(FP), R11
	SUBQ $8, R11
	MOVQ 0(R8), DI
	ADDQ 8(R8), DI
	MOVQ bitTail_Bits(R9), BX
	MOVQ bitTail_Count(R9), CX
	XORL R10, R10 // runs taken

	MOVL         $(2*127-1), AX
	VMOVD        AX, X8
	VPBROADCASTD X8, Y8
	MOVL         $const_maxPut, AX
	VMOVQ        AX, X9
	VPBROADCASTQ X9, Y9
	VPXOR        Y10, Y10, Y10

next:
	// As a float, a run has its magnitude plus 127 for an exponent.
	VMOVDQU   4(SI)(R10*4), Y0
	VPSUBD    (SI)(R10*4), Y0, Y0
	VCVTDQ2PS Y0, Y1
	VPSRLD    $23, Y1, Y1
	VPADDD    Y1, Y1, Y1
	VPSUBD    Y8, Y1, Y1

	// Join the codes in Y0, with their widths in Y1, to pairs and then to fours.
	VPSRLQ   $32, Y0, Y2
	VPSRLQ   $32, Y1, Y3
	VPBLENDD $0xaa, Y10, Y0, Y0
	VPBLENDD $0xaa, Y10, Y1, Y1
	VPSLLVQ  Y3, Y0, Y0
	VPOR     Y2, Y0, Y0
	VPADDQ   Y3, Y1, Y1
	VPSRLDQ  $8, Y0, Y2
	VPSRLDQ  $8, Y1, Y3
	VPSLLVQ  Y3, Y0, Y0
	VPOR     Y2, Y0, Y0
	VPADDQ   Y3, Y1, Y1
	VPCMPGTQ Y9, Y1, Y2
	VPTEST   Y2, Y2
	JNZ      done

	PUT(X0, X1)
	VEXTRACTI128 $1, Y0, X0
	VEXTRACTI128 $1, Y1, X1
	PUT(X0, X1)
	ADDQ         $8, R10
	CMPQ         R10, R11
	JL           next

done:
	SUBQ 0(R8), DI
	MOVQ DI, 8(R8)
	MOVQ BX, bitTail_Bits(R9)
	MOVQ CX, bitTail_Count(R9)
	MOVQ R10, ret+40(FP)
	VZEROUPPER
	RET

// LOOK_UP loads the entry for the window, BX, into AX, and keeps its index in DX.
#define LOOK_UP \
	SHRXQ R13, BX, DX \
	MOVQ  (R8)(DX*8), AX

// TAKE appends that entry's runs, unless they would use up the node.
#define TAKE \
	SHLXQ   AX, BX, BX       \
	MOVBLZX 2(R8)(DX*8), R15 \
	CMPQ    R15, R10         \
	JAE     done             \
	SUBQ    R15, R10         \
	MOVBLZX AX, R15          \
	ADDQ    R15, R9          \
	SHRQ    $24, AX          \
	MOVQ    AX, (DI)         \
	MOVBLZX 1(R8)(DX*8), R15 \
	ADDQ    R15, DI

// func scanGammasAsm(s *gammaScan, table *gammaLookup)
TEXT ·scanGammasAsm(SB), NOSPLIT, $0-16
	MOVQ s+0(FP), R14
	MOVQ table+8(FP), R8
	MOVQ gammaScan_position(R14), R9
	MOVQ gammaScan_left(R14), R10
	MOVQ gammaScan_src(R14), SI
	MOVQ (gammaScan_src+8)(R14), R11
	SUBQ $8, R11 // the last place for a load
	MOVQ gammaScan_runs(R14), DI
	MOVQ (gammaScan_runs+16)(R14), R12
	LEAQ -const_lookupRoom(DI)(R12*1), R12 // and for a window's stores
	ADDQ (gammaScan_runs+8)(R14), DI
	MOVL $(64-const_lookupBits), R13

next:
	MOVQ   R9, AX
	SHRQ   $3, AX
	CMPQ   AX, R11
	JG     done
	CMPQ   DI, R12
	JA     done
	MOVQ   (SI)(AX*1), BX
	BSWAPQ BX
	MOVL   R9, CX
	ANDL   $7, CX
	SHLXQ  CX, BX, BX

	LOOK_UP
	TESTQ AX, AX
	JZ    wide
	TAKE
	LOOK_UP
	TAKE
	LOOK_UP
	TAKE
	LOOK_UP
	TAKE
	LOOK_UP
	TAKE
	JMP   next

wide: // a code that is not in the table
	BSRQ  BX, CX
	JZ    done
	XORL  $63, CX
	LEAL  1(CX)(CX*1), CX
	CMPL  CX, $const_maxShortBits
	JA    done
	MOVL  CX, AX
	NEGL  AX
	SHRXQ AX, BX, BX
	CMPQ  BX, R10
	JAE   done
	MOVB  BX, (DI)
	INCQ  DI
	SUBQ  BX, R10
	ADDQ  CX, R9
	JMP   next

done:
	SUBQ gammaScan_runs(R14), DI
	MOVQ DI, (gammaScan_runs+8)(R14)
	MOVQ R9, gammaScan_position(R14)
	MOVQ R10, gammaScan_left(R14)
	RET
