//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// SPLAT fills the lanes of Y, whose lower half is X, with the low 32 bits of AX.
#define SPLAT(X, Y) \
	VMOVD        AX, X \
	VPBROADCASTD X, Y

// PACK stores the lanes of Y that are in the set AX at address, with junk after
// them. The laneTable is at R8. It clobbers AX and Y15.
#define PACK(Y, address) \
	SHLL    $5, AX          \
	VMOVDQU (R8)(AX*1), Y15 \
	VPERMD  Y, Y15, Y15     \
	VMOVDQU Y15, address

// EIGHT_ENDS notes the runs that end in eight bytes, marked by the low bits of DX.
#define EIGHT_ENDS(offset) \
	VPMOVZXBD offset(SI), Y0 \
	VPOR      Y1, Y0, Y0     \
	VPADDD    Y2, Y1, Y1     \
	MOVBLZX   DX, AX         \
	SHRL      $8, DX         \
	POPCNTL   AX, R9         \
	PACK(Y0, (DI)(BX*4))     \
	ADDQ      R9, BX

// func findEndsAVX2(dst *uint32, column []byte, table *laneTable) int
TEXT ·findEndsAVX2(SB), NOSPLIT, $0-48
	MOVQ dst+0(FP), DI
	MOVQ column_base+8(FP), SI
	MOVQ column_len+16(FP), CX
	MOVQ table+32(FP), R8
	XORL BX, BX                  // runs found

	MOVQ      $0x0807060504030201, AX
	VMOVQ     AX, X1
	VPMOVZXBD X1, Y1
	VPSLLD    $8, Y1, Y1 // the ends of the next eight bytes, <<8
	MOVL      $(8<<8), AX
	SPLAT(X2, Y2)

next:
	VMOVDQU   (SI), Y0
	VPCMPEQB  1(SI), Y0, Y0
	VPMOVMSKB Y0, DX
	NOTL      DX
	EIGHT_ENDS(0)
	EIGHT_ENDS(8)
	EIGHT_ENDS(16)
	EIGHT_ENDS(24)
	ADDQ      $32, SI
	SUBQ      $32, CX
	JNZ       next

	MOVQ BX, ret+40(FP)
	VZEROUPPER
	RET

// func endsToLengthsAVX2(runs []uint32)
TEXT ·endsToLengthsAVX2(SB), NOSPLIT, $0-24
	MOVQ runs_base+0(FP), SI
	MOVQ runs_len+8(FP), CX
	MOVL $0xff, AX
	SPLAT(X1, Y1)
	JMP  test

next: // backwards, so that the end before a run is still there
	VPANDN  -4(SI)(CX*4), Y1, Y2
	VMOVDQU (SI)(CX*4), Y0
	VPSUBD  Y2, Y0, Y0
	VMOVDQU Y0, (SI)(CX*4)

test:
	SUBQ $8, CX
	JG   next
	VZEROUPPER
	RET

// func partitionAVX2(p *partitioner, vectors int, table *laneTable)
TEXT ·partitionAVX2(SB), NOSPLIT, $0-24
	MOVQ p+0(FP), R14
	MOVQ vectors+8(FP), CX
	MOVQ table+16(FP), R8

	MOVQ partitioner_runs(R14), SI
	MOVQ partitioner_right(R14), DI
	MOVQ partitioner_bounds(R14), R9
	MOVQ partitioner_taken(R14), R10
	MOVQ partitioner_leftCount(R14), R11
	MOVQ partitioner_boundCount(R14), R12
	MOVL partitioner_direction(R14), DX

	// Bytes are compared in a lane's top bits. The comparison is signed, so both
	// sides are moved by half the range.
	MOVBLZX (partitioner_rightLeaves+interval_first)(R14), AX
	XORL    $0x80, AX
	SHLL    $24, AX
	SPLAT(X4, Y4)
	MOVBLZX (partitioner_rightLeaves+interval_span)(R14), AX
	XORL    $0x80, AX
	SHLL    $24, AX
	SPLAT(X5, Y5)
	MOVL    $7, AX
	SPLAT(X6, Y6)
	MOVL    partitioner_position(R14), AX
	SPLAT(X7, Y7)

next:
	VMOVDQU   (SI)(R10*4), Y0
	VPSLLD    $24, Y0, Y1
	VPSUBD    Y4, Y1, Y1
	VPCMPGTD  Y5, Y1, Y1
	VMOVMSKPS Y1, AX // the lanes that go left
	MOVL      AX, BX
	XORL      $0xff, BX // those that go right
	POPCNTL   AX, R13
	PACK(Y0, (SI)(R11*4))

	MOVQ R10, R15
	SUBQ R11, R15
	MOVL BX, AX
	PACK(Y0, (DI)(R15*4))
	ADDQ R13, R11

	// Sum the lengths, within each half and then across, to get the positions.
	VPSRLD     $8, Y0, Y0
	VPSLLDQ    $4, Y0, Y1
	VPADDD     Y0, Y1, Y1
	VPSLLDQ    $8, Y1, Y2
	VPADDD     Y2, Y1, Y1
	VPSHUFD    $0xff, Y1, Y2
	VPERM2I128 $0x08, Y2, Y2, Y2
	VPADDD     Y2, Y1, Y1
	VPERMD     Y1, Y6, Y2 // the sum of all eight
	VPSUBD     Y0, Y1, Y1
	VPADDD     Y7, Y1, Y1
	VPADDD     Y2, Y7, Y7

	// A bound is where a lane's direction is not that of the lane before.
	LEAL    (DX)(BX*2), AX
	XORL    BX, AX
	MOVBLZX AX, AX
	MOVL    BX, DX
	SHRL    $7, DX
	POPCNTL AX, R13
	PACK(Y1, (R9)(R12*4))
	ADDQ    R13, R12

	ADDQ $8, R10
	DECQ CX
	JNZ  next

	MOVQ  R10, partitioner_taken(R14)
	MOVQ  R11, partitioner_leftCount(R14)
	MOVQ  R12, partitioner_boundCount(R14)
	MOVL  DX, partitioner_direction(R14)
	VMOVD X7, partitioner_position(R14)
	VZEROUPPER
	RET

// COPY_RUN copies length bytes from the address in from to that in DI, and moves
// both on. piece is a label.
#define COPY_RUN(from, length, piece) \
	XORL    R11, R11               \
piece:                             \
	VMOVDQU (from)(R11*1), Y0      \
	VMOVDQU 32(from)(R11*1), Y1    \
	VMOVDQU Y0, (DI)(R11*1)        \
	VMOVDQU Y1, 32(DI)(R11*1)      \
	ADDL    $const_copyLen, R11    \
	CMPL    R11, length            \
	JB      piece                  \
	ADDQ    length, from           \
	ADDQ    length, DI

DATA byteNumbers<>+0(SB)/8, $0x0706050403020100
DATA byteNumbers<>+8(SB)/8, $0x0f0e0d0c0b0a0908
DATA byteNumbers<>+16(SB)/8, $0x1716151413121110
DATA byteNumbers<>+24(SB)/8, $0x1f1e1d1c1b1a1918
GLOBL byteNumbers<>(SB), RODATA|NOPTR, $32

// func interleaveAsm(m *merge, runs []byte)
TEXT ·interleaveAsm(SB), NOSPLIT, $0-32
	MOVQ    m+0(FP), R8
	MOVQ    merge_dst(R8), DI
	MOVQ    merge_src(R8), SI
	MOVQ    SI, DX
	ADDQ    merge_at(R8), DI
	ADDQ    merge_left(R8), SI
	ADDQ    merge_right(R8), DX
	MOVQ    runs_base+8(FP), BX
	MOVQ    runs_len+16(FP), CX
	ADDQ    BX, CX
	VMOVDQU byteNumbers<>(SB), Y2
	PCALIGN $64

next:
	MOVBLZX (BX), AX
	MOVBLZX 1(BX), R9
	LEAL    (AX)(R9*1), R10
	CMPL    R10, $32
	JA      apart

	// Unaligned stores limit the speed, so two short runs share one: in
	// BenchmarkAgainstCopy that saves a seventh of the decoding time. The second
	// run is loaded from AX bytes early, which is still inside the first part.
	VPBROADCASTB (BX), Y1
	VPCMPGTB     Y2, Y1, Y1
	SUBQ         AX, DX
	VMOVDQU      (DX), Y0
	VPBLENDVB    Y1, (SI), Y0, Y0
	VMOVDQU      Y0, (DI)
	ADDQ         AX, SI
	ADDQ         R10, DX
	ADDQ         R10, DI

copied:
	ADDQ $2, BX
	CMPQ BX, CX
	JNE  next

	SUBQ merge_dst(R8), DI
	SUBQ merge_src(R8), SI
	SUBQ merge_src(R8), DX
	MOVQ DI, merge_at(R8)
	MOVQ SI, merge_left(R8)
	MOVQ DX, merge_right(R8)
	VZEROUPPER
	RET

apart:
	COPY_RUN(SI, AX, zeros)
	COPY_RUN(DX, R9, ones)
	JMP copied
