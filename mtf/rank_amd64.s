//go:build !purego

#include "textflag.h"

// EIGHT appends the changes among eight bytes, whose marks are the low bits of
// AX. Y4 holds their start<<8.
#define EIGHT(offset) \
	MOVBLZX   AL, BX; \
	SHRL      $8, AX; \
	VMOVQ     (R8)(BX*8), X5; \
	VMOVQ     offset(SI), X6; \
	VPSHUFB   X5, X6, X6; \
	VPUNPCKLBW X5, X6, X6; \
	VPMOVZXWD X6, Y6; \
	VPADDD    Y4, Y6, Y6; \
	VMOVDQU   Y6, (DI); \
	VPADDD    Y3, Y4, Y4; \
	POPCNTL   BX, BX; \
	LEAQ      (DI)(BX*4), DI

// func findChangesAVX2(changes *[chunkSize + changeSlack]uint32, chunk []byte, previous byte, start uint32, setBits *[256][8]byte) int
TEXT ·findChangesAVX2(SB), NOSPLIT, $0-56
	MOVQ         changes+0(FP), DI
	MOVQ         chunk_base+8(FP), SI
	MOVQ         chunk_len+16(FP), CX
	MOVQ         setBits+40(FP), R8
	MOVBLZX      previous+32(FP), AX
	VMOVD        AX, X0
	VPBROADCASTB X0, Y0
	MOVL         start+36(FP), AX
	SHLL         $8, AX
	VMOVD        AX, X4
	VPBROADCASTD X4, Y4
	MOVL         $(8<<8), AX
	VMOVD        AX, X3
	VPBROADCASTD X3, Y3

next:
	// Compare 32 bytes with themselves, moved up by one.
	VMOVDQU    (SI), Y1
	VPERM2I128 $0x21, Y1, Y0, Y2
	VPALIGNR   $15, Y2, Y1, Y2
	VMOVDQA    Y1, Y0
	VPCMPEQB   Y1, Y2, Y2
	VPMOVMSKB  Y2, AX
	NOTL       AX
	EIGHT(0)
	EIGHT(8)
	EIGHT(16)
	EIGHT(24)
	ADDQ       $32, SI
	SUBQ       $32, CX
	JNZ        next

	SUBQ changes+0(FP), DI
	SHRQ $2, DI
	MOVQ DI, ret+48(FP)
	VZEROUPPER
	RET

// Rather than search a list, this kernel keeps the rank of every byte, in Y0 to
// Y7 with a copy on the stack, less 128 so that signed comparisons order them.
// Moving a byte to the front adds one to all lower ranks and clears its own,
// which takes the same time for any rank.

#define LOAD(offset, ranks) \
	VPXOR   offset(R8), Y12, ranks; \
	VMOVDQU ranks, offset(R9)

// MOVE updates 32 ranks. Y8 holds the rank that leaves; BX points to the mask
// that clears it.
#define MOVE(offset, ranks) \
	VPCMPGTB ranks, Y8, Y10; \
	VPSUBB   Y10, ranks, ranks; \
	VPMINSB  offset(BX), ranks, ranks; \
	VMOVDQU  ranks, offset(R9)

#define SAVE(offset, ranks) \
	VPXOR   ranks, Y12, ranks; \
	VMOVDQU ranks, offset(R8)

// func rankChangesAVX2(rankOf *[256]byte, ranks *[chunkSize]byte, changes []uint32, mask *[512]int8) int
TEXT ·rankChangesAVX2(SB), NOSPLIT, $288-56
	MOVQ         rankOf+0(FP), R8
	MOVQ         ranks+8(FP), DI
	MOVQ         changes_base+16(FP), SI
	MOVQ         changes_len+24(FP), CX
	LEAQ         -4(SI)(CX*4), R11      // the last change
	MOVQ         mask+40(FP), R10
	ADDQ         $256, R10
	LEAQ         31(SP), R9
	ANDQ         $-32, R9
	VPBROADCASTB (R10), Y12             // -128
	VMOVDQA      X12, X11               // the highest rank so far
	LOAD(0, Y0)
	LOAD(32, Y1)
	LOAD(64, Y2)
	LOAD(96, Y3)
	LOAD(128, Y4)
	LOAD(160, Y5)
	LOAD(192, Y6)
	LOAD(224, Y7)
	MOVBLZX      (SI), AX
	VPBROADCASTB (R9)(AX*1), Y8

next:
	MOVQ R10, BX
	SUBQ AX, BX

	// Fetch the next byte's rank before this move and correct it, so that it
	// need not wait for the stores below.
	ADDQ         $4, SI
	CMPQ         SI, R11
	CMOVQHI      R11, SI
	MOVBLZX      (SI), AX
	VPBROADCASTB (R9)(AX*1), Y9
	VPCMPGTB     Y9, Y8, Y10
	VPSUBB       Y10, Y9, Y9

	VPMAXSB X8, X11, X11
	VPXOR   X8, X12, X10
	VPEXTRB $0, X10, (DI)
	MOVE(0, Y0)
	MOVE(32, Y1)
	MOVE(64, Y2)
	MOVE(96, Y3)
	MOVE(128, Y4)
	MOVE(160, Y5)
	MOVE(192, Y6)
	MOVE(224, Y7)
	VMOVDQA Y9, Y8
	INCQ    DI
	DECQ    CX
	JNZ     next

	SAVE(0, Y0)
	SAVE(32, Y1)
	SAVE(64, Y2)
	SAVE(96, Y3)
	SAVE(128, Y4)
	SAVE(160, Y5)
	SAVE(192, Y6)
	SAVE(224, Y7)
	VPXOR   X11, X12, X11
	VPEXTRB $0, X11, AX
	MOVQ    AX, ret+48(FP)
	VZEROUPPER
	RET
