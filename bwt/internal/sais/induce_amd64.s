//go:build !purego

#include "textflag.h"
#include "go_asm.h"

// PICK copies those of eight rows whose byte is in range, which it is if clamping
// leaves it alone. Their mask selects the shuffle that moves them together.
#define PICK(rows) \
	VMOVDQU   rows, Y0; \
	VPMAXUB   Y0, Y1, Y3; \
	VPMINUB   Y3, Y2, Y3; \
	VPCMPEQB  Y3, Y0, Y3; \
	VPSLLD    $24, Y3, Y3; \
	VMOVMSKPS Y3, AX; \
	VPMOVZXBD (R8)(AX*8), Y3; \
	VPERMD    Y0, Y3, Y0; \
	VMOVDQU   Y0, (DI)(DX*4)

#define COUNT_PICKED \
	POPCNTL AX, AX; \
	ADDL    AX, DX

// func pickRowsAsm(dst, rows []row, lowest, highest byte, packing *packingTables) (n int)
TEXT ·pickRowsAsm(SB), NOSPLIT, $0-72
	MOVQ         dst_base+0(FP), DI
	MOVQ         rows_base+24(FP), SI
	MOVQ         rows_len+32(FP), CX
	MOVQ         packing+56(FP), R8
	MOVBLZX      lowest+48(FP), AX
	VMOVD        AX, X1
	VPBROADCASTB X1, Y1
	MOVBLZX      highest+49(FP), AX
	VMOVD        AX, X2
	VPBROADCASTB X2, Y2
	XORL         DX, DX
	SUBQ         $16, CX
	JLT          rest

sixteen:
	// The scan's next batch is on one side, and the last one, still cached, on the other.
	PREFETCHT1 (4*const_batchSize)(SI)
	PREFETCHT1 (-4*const_batchSize)(SI)
	PICK((SI))
	COUNT_PICKED
	PICK(32(SI))
	COUNT_PICKED
	ADDQ $64, SI
	SUBQ $16, CX
	JGE  sixteen

rest:
	ADDQ $16, CX
	JZ   done

upToEight:
	PICK((SI))
	BZHIL CX, AX, AX
	COUNT_PICKED
	ADDQ  $32, SI
	SUBQ  $8, CX
	JGT   upToEight

done:
	MOVQ DX, n+64(FP)
	VZEROUPPER
	RET

#define BUCKETS R8 // the next place of each
#define STEP    R9

// CLAIM takes the next place in the bucket of a row's predecessor.
#define CLAIM(row, place) \
	MOVBLZX row, AX; \
	MOVL    (BUCKETS)(AX*4), place; \
	LEAL    (place)(STEP*1), BX; \
	MOVL    BX, (BUCKETS)(AX*4)

// PLACE puts the predecessor there, and prefetches the bucket's next cache line: R14 is
// the rows' address, moved one line in the direction of the step. There are too many
// buckets for the hardware prefetcher to follow.
#define PLACE(row, place) \
	MOVL       row, AX; \
	SUBL       $256, AX; \
	MOVL       AX, BX; \
	SHRL       $8, BX; \
	MOVB       (R10)(BX*1), AL; \
	MOVL       AX, (DI)(place*4); \
	PREFETCHT0 (R14)(place*4)

// func placeRowsAsm(in *inducer, batch []row, step int)
TEXT ·placeRowsAsm(SB), NOSPLIT, $0-40
	MOVQ    in+0(FP), AX
	MOVQ    batch_base+8(FP), SI
	MOVQ    batch_len+16(FP), CX
	MOVQ    step+32(FP), STEP
	MOVQ    inducer_rows(AX), DI
	MOVQ    inducer_padded(AX), R10
	LEAQ    inducer_next(AX), BUCKETS
	LEAQ    (STEP)(STEP*2), R12
	IMUL3Q  $64, STEP, R14
	ADDQ    DI, R14
	LEAQ    -4(SI)(CX*4), AX
	TESTQ   STEP, STEP
	CMOVQLT AX, SI
	SUBQ    $4, CX
	JLT     rest

	PCALIGN $32

four:
	CLAIM((SI), DX)
	CLAIM((SI)(STEP*4), R11)
	CLAIM((SI)(STEP*8), R13)
	CLAIM((SI)(R12*4), R15)
	PLACE((SI), DX)
	PLACE((SI)(STEP*4), R11)
	PLACE((SI)(STEP*8), R13)
	PLACE((SI)(R12*4), R15)
	LEAQ (SI)(STEP*8), SI
	LEAQ (SI)(STEP*8), SI
	SUBQ $4, CX
	JGE  four

rest:
	ADDQ $4, CX
	JZ   done

one:
	CLAIM((SI), DX)
	PLACE((SI), DX)
	LEAQ (SI)(STEP*4), SI
	DECQ CX
	JNZ  one

done:
	RET

// The order in which two rounds of packing leave groups of four bytes.
DATA packOrder<>+0(SB)/8, $0x0703060205010400
GLOBL packOrder<>(SB), RODATA|NOPTR, $8

#define PREPARE_LOW_BYTES \
	VPMOVZXBD packOrder<>(SB), Y4; \
	VPCMPEQD  Y5, Y5, Y5; \
	VPSRLD    $24, Y5, Y5

// LOW_BYTES sets Y0 to the low bytes of 32 rows.
#define LOW_BYTES(offset) \
	VPAND     offset(SI), Y5, Y0; \
	VPAND     (offset+32)(SI), Y5, Y1; \
	VPAND     (offset+64)(SI), Y5, Y2; \
	VPAND     (offset+96)(SI), Y5, Y3; \
	VPACKUSDW Y1, Y0, Y0; \
	VPACKUSDW Y3, Y2, Y2; \
	VPACKUSWB Y2, Y0, Y0; \
	VPERMD    Y0, Y4, Y0

// func lowBytesAsm(dst []byte, rows []row)
TEXT ·lowBytesAsm(SB), NOSPLIT, $0-48
	MOVQ dst_base+0(FP), DI
	MOVQ dst_len+8(FP), CX
	MOVQ rows_base+24(FP), SI
	PREPARE_LOW_BYTES
	JMP  test

next:
	LOW_BYTES(0)
	VMOVDQU Y0, (DI)
	ADDQ    $128, SI
	ADDQ    $32, DI

test:
	SUBQ $32, CX
	JGE  next
	VZEROUPPER
	RET

// The scans of names take a window of 64 rows, at SI, and make a mask of those that
// have a predecessor to place. In the rare case that a row lands in the window itself,
// its bit is added to the mask.
#define ROWS   DI
#define PADDED R8
#define NEXT   R9
#define MASK   R11
#define LIMIT  R12 // the index at which the next window starts or ends
#define EIGHT  R13

#define PREPARE_SCAN(wanted) \
	MOVL         $8, EIGHT; \
	MOVL         $wanted, AX; \
	VMOVD        AX, X6; \
	VPBROADCASTB X6, Y6; \
	PREPARE_LOW_BYTES

#define MATCH(mask) \
	VPCMPEQB  Y6, Y0, Y0; \
	VPMOVMSKB Y0, mask

// func induceLNamesAsm(rows []row, padded, next []uint32, start, end int)
TEXT ·induceLNamesAsm(SB), NOSPLIT, $0-88
	MOVQ rows_base+0(FP), ROWS
	MOVQ padded_base+24(FP), PADDED
	MOVQ next_base+48(FP), NEXT
	PREPARE_SCAN(const_afterL)
	MOVQ start+72(FP), LIMIT

window:
	LEAQ (ROWS)(LIMIT*4), SI
	ADDQ $64, LIMIT
	LOW_BYTES(0)
	MATCH(MASK)
	LOW_BYTES(128)
	MATCH(AX)
	SHLQ $32, AX
	ORQ  AX, MASK
	JZ   done

	PCALIGN $32

row:
	TZCNTQ MASK, AX
	MOVL   (SI)(AX*4), AX
	SHRXL  EIGHT, AX, BX
	MOVL   (PADDED)(BX*4), CX
	CMPL   -4(PADDED)(BX*4), CX
	ADCL   $-256, AX
	MOVL   (NEXT)(CX*4), DX
	MOVL   AX, (ROWS)(DX*4)
	INCL   DX
	MOVL   DX, (NEXT)(CX*4)
	CMPL   DX, LIMIT
	JLS    inside

placed:
	BLSRQ MASK, MASK
	JNZ   row

done:
	CMPQ LIMIT, end+80(FP)
	JLT  window
	VZEROUPPER
	RET

inside:
	ANDL  $const_afterL, AX
	DECL  DX
	SHLXQ DX, AX, AX
	ORQ   AX, MASK
	JMP   placed

DATA mirror<>+0(SB)/8, $0x08090a0b0c0d0e0f
DATA mirror<>+8(SB)/8, $0x0001020304050607
GLOBL mirror<>(SB), RODATA|NOPTR, $16

#define REVERSE \
	VPSHUFB Y7, Y0, Y0; \
	VPERMQ  $0x4e, Y0, Y0

// Here the mask is reversed: bit 0 is the window's last row.
//
// func induceSNamesAsm(rows []row, padded, next []uint32, start, end int)
TEXT ·induceSNamesAsm(SB), NOSPLIT, $0-88
	MOVQ           rows_base+0(FP), ROWS
	MOVQ           padded_base+24(FP), PADDED
	MOVQ           next_base+48(FP), NEXT
	PREPARE_SCAN(const_afterS)
	VBROADCASTI128 mirror<>(SB), Y7
	MOVQ           end+80(FP), LIMIT

window:
	SUBQ $64, LIMIT
	LEAQ (ROWS)(LIMIT*4), SI
	LOW_BYTES(128)
	REVERSE
	MATCH(MASK)
	LOW_BYTES(0)
	REVERSE
	MATCH(AX)
	SHLQ $32, AX
	ORQ  AX, MASK
	JZ   done

	PCALIGN $32

row:
	TZCNTQ MASK, AX
	NEGQ   AX
	MOVL   252(SI)(AX*4), AX
	SHRXL  EIGHT, AX, BX
	MOVL   (PADDED)(BX*4), CX
	CMPL   CX, -4(PADDED)(BX*4)
	ADCL   $-256, AX
	MOVL   (NEXT)(CX*4), DX
	DECL   DX
	MOVL   AX, (ROWS)(DX*4)
	MOVL   DX, (NEXT)(CX*4)
	CMPL   DX, LIMIT
	JCC    inside

placed:
	BLSRQ MASK, MASK
	JNZ   row

done:
	CMPQ LIMIT, start+72(FP)
	JGT  window
	VZEROUPPER
	RET

inside:
	NOTL  AX
	ANDL  $1, AX     // afterS is even, and foundLMS odd
	NOTL  DX
	SHLXQ DX, AX, AX
	ORQ   AX, MASK
	JMP   placed
