//go:build !purego

#include "textflag.h"
#include "go_asm.h"

#define SORTER  R8
#define ENTRIES R11
#define SIZE    R14
#define MARKS   R9
#define RANKS   R10
#define FIRSTS  R12
#define LAST    R13
#define HERE    R15

// func compareSuffixesAsm(x *suffixSorter, rows []row) (firsts uint64)
TEXT ·compareSuffixesAsm(SB), NOSPLIT, $0-40
	MOVQ x+0(FP), SORTER
	MOVQ suffixSorter_parser(SORTER), AX
	MOVQ parser_dictionary(AX), ENTRIES
	MOVQ (parser_dictionary+8)(AX), SIZE
	MOVQ suffixSorter_marks(SORTER), MARKS
	MOVQ suffixSorter_markCounts(SORTER), RANKS
	MOVQ suffixSorter_last(SORTER), LAST
	XORL FIRSTS, FIRSTS
	MOVQ rows_base+8(FP), SI
	MOVQ rows_len+16(FP), CX
	LEAQ (SI)(CX*4), SI
	NEGQ CX
	PCALIGN $32

next:
	MOVL    (SI)(CX*4), HERE
	SHRL    $8, HERE
	ADDL    suffixSorter_rotatedBy(SORTER), HERE
	MOVL    HERE, AX
	SUBL    SIZE, AX
	CMOVLCC AX, HERE

	// The marks around the position give its rank, in BX, and the suffix's end, in DX.
	MOVL    HERE, AX
	SHRL    $5, AX
	MOVQ    (MARKS)(AX*4), BX
	MOVL    HERE, DI
	ANDL    $31, DI
	SHRXQ   DI, BX, DX
	BZHIL   DI, BX, BX
	POPCNTL BX, BX
	ADDL    (RANKS)(AX*4), BX
	RORXL   $24, BX, AX
	MOVB    (SI)(CX*4), AL
	MOVL    AX, (SI)(CX*4)

	VMOVDQU   (ENTRIES)(HERE*1), Y0
	VPCMPEQB  (ENTRIES)(LAST*1), Y0, Y0
	VPMOVMSKB Y0, AX
	BLSMSKL   DX, DI
	ANDNL     DI, AX, AX // the bytes of the suffix that differ
	ORL       AX, DX
	JZ        long

compared:
	NEGL AX
	ADCQ FIRSTS, FIRSTS
	MOVL HERE, LAST
	INCQ CX
	JNZ  next
	MOVQ LAST, suffixSorter_last(SORTER)
	MOVQ FIRSTS, firsts+32(FP)
	VZEROUPPER
	RET

long:
	// The first 32 bytes are equal, and none of them is a delimiter.
	MOVQ suffixSorter_parser(SORTER), AX
	MOVQ parser_starts(AX), AX
	MOVL 4(AX)(BX*4), BX
	MOVL HERE, DX

more:
	ADDL      $32, DX
	ADDL      $32, LAST
	VMOVDQU   (ENTRIES)(DX*1), Y0
	VPCMPEQB  (ENTRIES)(LAST*1), Y0, Y0
	VPMOVMSKB Y0, AX
	NOTL      AX
	SUBL      DX, BX
	CMPL      BX, $32
	JLS       tail
	ADDL      DX, BX
	TESTL     AX, AX
	JZ        more
	JMP       compared

tail:
	BZHIL BX, AX, AX
	JMP   compared

// func fillRunsAsm(dst []byte, at int, places []uint32, rows []row, counts []uint32) (done, end int)
TEXT ·fillRunsAsm(SB), NOSPLIT, $0-120
	MOVQ dst_base+0(FP), DI
	MOVQ dst_len+8(FP), R10
	SUBQ $32, R10
	MOVQ at+24(FP), DX
	MOVQ places_base+32(FP), R8
	MOVQ rows_base+56(FP), SI
	MOVQ rows_len+64(FP), R11
	MOVQ counts_base+80(FP), R9
	MOVL $8, R12
	XORL CX, CX
	PCALIGN $32

next:
	SHRXL        R12, (SI)(CX*4), AX
	MOVL         (R9)(AX*4), AX
	ADDL         DX, AX
	CMPQ         AX, R10
	JGT          done
	MOVL         DX, (R8)(CX*4)
	VPBROADCASTB (SI)(CX*4), Y0

fill:
	VMOVDQU Y0, (DI)(DX*1)
	ADDL    $32, DX
	CMPL    DX, AX
	JCS     fill
	MOVL    AX, DX
	INCQ    CX
	CMPQ    CX, R11
	JLT     next

done:
	MOVQ CX, done+104(FP)
	MOVQ DX, end+112(FP)
	VZEROUPPER
	RET
