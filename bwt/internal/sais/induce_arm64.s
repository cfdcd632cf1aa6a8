//go:build !purego

#include "textflag.h"
#include "go_asm.h"

#define WORDS R3
#define ONES  R4

// IN_RANGE replaces byte i of V4 by 1<<(i%4) if it is in range, which it is if clamping
// leaves it alone, and otherwise by 0.
#define IN_RANGE \
	VUMAX V16.B16, V4.B16, V5.B16; \
	VUMIN V17.B16, V5.B16, V5.B16; \
	VCMEQ V5.B16, V4.B16, V4.B16; \
	VAND  V18.B16, V4.B16, V4.B16

// PICK appends those of four rows whose bits are set in R6.
#define PICK(rows) \
	ADD   R6<<4, WORDS, R7; \
	FMOVQ (R7), F5; \
	VTBL  V5.B16, [rows.B16], V5.B16; \
	FMOVQ F5, (R0); \
	MOVBU (ONES)(R6), R6; \
	ADD   R6<<2, R0

// func pickRowsAsm(dst, rows []row, lowest, highest byte, packing *packingTables) (n int)
TEXT ·pickRowsAsm(SB), NOSPLIT, $0-72
	MOVD  dst_base+0(FP), R0
	MOVD  rows_base+24(FP), R1
	MOVD  rows_len+32(FP), R2
	MOVD  packing+56(FP), R5
	ADD   $packingTables_Words, R5, WORDS
	ADD   $packingTables_Ones, R5, ONES
	MOVBU lowest+48(FP), R8
	MOVBU highest+49(FP), R9
	VDUP  R8, V16.B16
	VDUP  R9, V17.B16
	MOVD  $0x08040201, R5
	VDUP  R5, V18.S4
	MOVD  R0, R10
	SUBS  $16, R2
	BLT   rest

sixteen:
	VLD1.P 64(R1), [V0.S4, V1.S4, V2.S4, V3.S4]
	VUZP1  V1.H8, V0.H8, V4.H8
	VUZP1  V3.H8, V2.H8, V5.H8
	VUZP1  V5.B16, V4.B16, V4.B16
	IN_RANGE
	VADDP  V4.B16, V4.B16, V4.B16
	VADDP  V4.B16, V4.B16, V4.B16
	FMOVS  F4, R5
	AND    $0xff, R5, R6
	PICK(V0)
	UBFX   $8, R5, $8, R6
	PICK(V1)
	UBFX   $16, R5, $8, R6
	PICK(V2)
	LSR    $24, R5, R6
	PICK(V3)
	SUBS   $16, R2
	BGE    sixteen

rest:
	ADDS $16, R2
	BEQ  done
	SUB  R8, R9

one:
	MOVWU.P 4(R1), R5
	MOVW    R5, (R0)
	SUB     R8, R5
	CMPW    R5.UXTB, R9
	CSET    HS, R5
	ADD     R5<<2, R0
	SUBS    $1, R2
	BNE     one

done:
	SUB  R10, R0
	LSR  $2, R0
	MOVD R0, n+64(FP)
	RET

#define ROWS   R0
#define PADDED R4
#define NEXT   R5

// PLACE puts a row's predecessor in its bucket, and prefetches the bucket's next cache
// line: R6 is the rows' address, moved one line in the direction of the step. There are
// too many buckets for the hardware prefetcher to follow. The rows lie between other
// parts of one allocation, so that line is mapped.
#define PLACE(row) \
	MOVWU row, R10; \
	AND   $0xff, R10, R11; \
	SUBW  $256, R10; \
	LSR   $8, R10, R12; \
	MOVBU (PADDED)(R12), R12; \
	BFIW  $0, R12, $8, R10; \
	MOVWU (NEXT)(R11<<2), R12; \
	ADDW  R3, R12, R13; \
	MOVW  R13, (NEXT)(R11<<2); \
	MOVW  R10, (ROWS)(R12<<2); \
	ADD   R12<<2, R6, R12; \
	PRFM  (R12), PSTL1KEEP

// func placeRowsAsm(in *inducer, batch []row, step int)
TEXT ·placeRowsAsm(SB), NOSPLIT, $0-40
	MOVD in+0(FP), R7
	MOVD batch_base+8(FP), R1
	MOVD batch_len+16(FP), R2
	MOVD step+32(FP), R3
	MOVD inducer_rows(R7), ROWS
	MOVD inducer_padded(R7), PADDED
	ADD  $inducer_next, R7, NEXT
	ADD  R3<<6, ROWS, R6
	ADD  R2<<2, R1, R7
	SUB  $4, R7
	CMP  $0, R3
	CSEL LT, R7, R1, R1
	LSL  $1, R3, R7
	ADD  R3, R7, R8
	SUBS $4, R2
	BLT  rest

four:
	PLACE((R1))
	PLACE((R1)(R3<<2))
	PLACE((R1)(R7<<2))
	PLACE((R1)(R8<<2))
	ADD  R3<<4, R1
	SUBS $4, R2
	BGE  four

rest:
	ADDS $4, R2
	BEQ  done

one:
	PLACE((R1))
	ADD  R3<<2, R1
	SUBS $1, R2
	BNE  one

done:
	RET

// func lowBytesAsm(dst []byte, rows []row)
TEXT ·lowBytesAsm(SB), NOSPLIT, $0-48
	MOVD dst_base+0(FP), R0
	MOVD dst_len+8(FP), R2
	MOVD rows_base+24(FP), R1
	CBZ  R2, done

next:
	VLD4.P  64(R1), [V0.B16, V1.B16, V2.B16, V3.B16]
	VLD4.P  64(R1), [V4.B16, V5.B16, V6.B16, V7.B16]
	FSTPQ.P (F0, F4), 32(R0)
	SUBS    $32, R2
	BNE     next

done:
	RET

// The scans of names take a window of 64 rows, and make a mask of those that have a
// predecessor to place, the first in the scan's order highest. In the rare case that a
// row lands in the window itself, its bit is added to the mask.
#define WINDOW R1
#define LIMIT  R2 // the index at which the next window starts or ends
#define MASK   R6
#define TOP    R7

#define PREPARE_SCAN(wanted) \
	VMOVI $wanted, V16.B16; \
	MOVD  $0x8040201008040201, TOP; \
	VDUP  TOP, V17.D2; \
	MOVD  $(1<<63), TOP

// MATCH sets lane i to 1<<(i%8) if row i is wanted. MATCH_ALL adds neighbouring lanes up,
// which gives row i bit i of the mask.
#define MATCH(bits) \
	VLD4.P 64(R8), [V0.B16, V1.B16, V2.B16, V3.B16]; \
	VCMEQ  V16.B16, V0.B16, V0.B16; \
	VAND   V17.B16, V0.B16, bits.B16

#define MATCH_ALL \
	MOVD  WINDOW, R8; \
	MATCH(V4); \
	MATCH(V5); \
	MATCH(V6); \
	MATCH(V7); \
	VADDP V5.B16, V4.B16, V4.B16; \
	VADDP V7.B16, V6.B16, V6.B16; \
	VADDP V6.B16, V4.B16, V4.B16; \
	VADDP V4.B16, V4.B16, V4.B16; \
	FMOVD F4, MASK

#define TAKE_FIRST \
	CLZ MASK, R8; \
	LSR R8, TOP, R9; \
	EOR R9, MASK

// PREDECESSOR moves the row in R10 back by one, compares the name before it with its
// own, and loads that name's next row into R12.
#define PREDECESSOR \
	LSR   $8, R10, R11; \
	ADD   R11<<2, PADDED, R11; \
	LDPW  -4(R11), (R12, R11); \
	SUB   $256, R10; \
	CMPW  R11, R12; \
	MOVWU (NEXT)(R11<<2), R12

// func induceLNamesAsm(rows []row, padded, next []uint32, start, end int)
TEXT ·induceLNamesAsm(SB), NOSPLIT, $0-88
	MOVD rows_base+0(FP), ROWS
	MOVD padded_base+24(FP), PADDED
	MOVD next_base+48(FP), NEXT
	MOVD start+72(FP), LIMIT
	MOVD end+80(FP), R3
	PREPARE_SCAN(const_afterL)

window:
	ADD  LIMIT<<2, ROWS, WINDOW
	ADD  $64, LIMIT
	MATCH_ALL
	RBIT MASK, MASK
	CBZ  MASK, done

row:
	TAKE_FIRST
	MOVWU (WINDOW)(R8<<2), R10
	PREDECESSOR
	CINC  LO, R10, R10
	MOVW  R10, (ROWS)(R12<<2)
	ADD   $1, R12, R13
	MOVW  R13, (NEXT)(R11<<2)
	CMP   LIMIT, R12
	BLO   inside

placed:
	CBNZ MASK, row

done:
	CMP R3, LIMIT
	BLT window
	RET

inside:
	LSL $63, R10 // afterL is odd, and afterS even
	LSR R12, R10
	ORR R10, MASK
	B   placed

// func induceSNamesAsm(rows []row, padded, next []uint32, start, end int)
TEXT ·induceSNamesAsm(SB), NOSPLIT, $0-88
	MOVD rows_base+0(FP), ROWS
	MOVD padded_base+24(FP), PADDED
	MOVD next_base+48(FP), NEXT
	MOVD start+72(FP), R3
	MOVD end+80(FP), LIMIT
	PREPARE_SCAN(const_afterS)

window:
	SUB $64, LIMIT
	ADD LIMIT<<2, ROWS, WINDOW
	MATCH_ALL
	CBZ MASK, done

row:
	TAKE_FIRST
	EOR   $63, R8
	MOVWU (WINDOW)(R8<<2), R10
	PREDECESSOR
	CINC  HI, R10, R10
	SUB   $1, R12
	MOVW  R10, (ROWS)(R12<<2)
	MOVW  R12, (NEXT)(R11<<2)
	CMP   LIMIT, R12
	BHS   inside

placed:
	CBNZ MASK, row

done:
	CMP R3, LIMIT
	BGT window
	RET

inside:
	MVN R10, R10 // afterS is even, and foundLMS odd
	AND $1, R10
	LSL R12, R10
	ORR R10, MASK
	B   placed
