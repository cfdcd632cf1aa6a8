//go:build !purego

#include "textflag.h"
#include "go_asm.h"

// COPY_TO_RUN copies from SI to DI, 32 bytes at a time, until a run of four starts AX
// bytes after both. Y4 then marks the bytes that equal the next. It leaves for done
// once DI has reached R8 or SI has reached R9.
#define COPY_TO_RUN \
	JMP          test; \
literals: \
	ADDQ         $32, SI; \
	ADDQ         $32, DI; \
test: \
	CMPQ         DI, R8; \
	JGE          done; \
	CMPQ         SI, R9; \
	JGE          done; \
	VMOVDQU      (SI), Y0; \
	VMOVDQU      Y0, (DI); \
	VPCMPEQB     1(SI), Y0, Y4; \
	VPCMPEQB     2(SI), Y0, Y2; \
	VPCMPEQB     3(SI), Y0, Y3; \
	VPAND        Y2, Y4, Y1; \
	VPAND        Y3, Y1, Y1; \
	VPMOVMSKB    Y1, AX; \
	TESTL        AX, AX; \
	JZ           literals; \
	TZCNTL       AX, AX

#define ENDS DX // marks the bytes from SI on that differ from the next

// func encodeRunsAsm(dst, src []byte) (written, read int)
TEXT ·encodeRunsAsm(SB), NOSPLIT, $0-64
	MOVQ dst_base+0(FP), DI
	MOVQ dst_len+8(FP), R8
	LEAQ -const_margin(DI)(R8*1), R8
	MOVQ src_base+24(FP), SI
	MOVQ src_len+32(FP), R9
	LEAQ -const_margin(SI)(R9*1), R9
	MOVL $const_maxRun, R10
	COPY_TO_RUN

	// Each search waits for the last run's length. So both come from a mask of 64 bytes,
	// for as many runs as end in it.
	VMOVDQU   32(SI), Y1
	VPCMPEQB  33(SI), Y1, Y1
	VPMOVMSKB Y4, ENDS
	VPMOVMSKB Y1, CX
	SHLQ      $32, CX
	ORQ       CX, ENDS
	NOTQ      ENDS
	ADDQ      AX, SI
	ADDQ      AX, DI
	SHRXQ     AX, ENDS, ENDS
	TZCNTQ    ENDS, CX // the length, less one
	JCS       long

short:
	MOVL  (SI), AX
	MOVL  AX, (DI)
	LEAQ  1(SI)(CX*1), SI
	SHRQ  $1, ENDS
	SHRXQ CX, ENDS, ENDS
	SUBL  $(const_minRun-1), CX
	MOVB  CL, const_minRun(DI)
	ADDQ  $(const_minRun+1), DI

	// Three zeros in a row start the next run.
	RORXQ   $1, ENDS, AX
	RORXQ   $2, ENDS, BX
	ORL     ENDS, AX
	ORL     BX, AX
	NOTL    AX
	TZCNTL  AX, AX
	JCS     test
	SHRXQ   AX, ENDS, ENDS
	TZCNTQ  ENDS, CX
	JCS     test
	CMPQ    DI, R8
	JGE     done
	CMPQ    SI, R9
	JGE     done
	VMOVDQU (SI), Y0
	VMOVDQU Y0, (DI)
	ADDQ    AX, SI
	ADDQ    AX, DI
	JMP     short

long:
	VPBROADCASTB (SI), Y0
	MOVL         $32, CX

measure:
	VPCMPEQB  (SI)(CX*1), Y0, Y1
	VPMOVMSKB Y1, AX
	NOTL      AX
	TZCNTL    AX, AX
	JCC       measured             // a byte differs
	ADDL      $32, CX
	XORL      AX, AX
	CMPL      CX, R10
	JLT       measure

measured:
	ADDL    AX, CX
	CMPL    CX, R10
	CMOVLGT R10, CX
	ADDQ    CX, SI
	SUBL    $const_minRun, CX
	VMOVD   X0, (DI)
	MOVB    CL, const_minRun(DI)
	ADDQ    $(const_minRun+1), DI
	JMP     test

done:
	SUBQ dst_base+0(FP), DI
	SUBQ src_base+24(FP), SI
	MOVQ DI, written+48(FP)
	MOVQ SI, read+56(FP)
	VZEROUPPER
	RET

#define STARTS DX // marks the bytes from SI on that start four equal ones

// func decodeRunsAsm(dst, src []byte) (written, read int)
TEXT ·decodeRunsAsm(SB), NOSPLIT, $0-64
	MOVQ    dst_base+0(FP), DI
	MOVQ    dst_len+8(FP), R8
	LEAQ    -const_margin(DI)(R8*1), R8
	MOVQ    src_base+24(FP), SI
	MOVQ    src_len+32(FP), R9
	LEAQ    -const_margin(SI)(R9*1), R9
	COPY_TO_RUN

	// Each search waits for the last run's place. So one mask of 64 bytes serves all the
	// runs that start in it.
	VMOVDQU   32(SI), Y0
	VPCMPEQB  33(SI), Y0, Y4
	VPCMPEQB  34(SI), Y0, Y2
	VPCMPEQB  35(SI), Y0, Y3
	VPAND     Y2, Y4, Y4
	VPAND     Y3, Y4, Y4
	VPMOVMSKB Y1, STARTS
	VPMOVMSKB Y4, CX
	SHLQ      $32, CX
	ORQ       CX, STARTS

run:
	ADDQ         AX, DI
	VPBROADCASTB (SI)(AX*1), Y0
	MOVBLZX      const_minRun(SI)(AX*1), CX
	LEAQ         (const_minRun+1)(SI)(AX*1), SI
	SHRQ         $(const_minRun+1), STARTS
	SHRXQ        AX, STARTS, STARTS
	VMOVDQU      X0, (DI)
	LEAQ         const_minRun(DI)(CX*1), DI
	CMPL         CX, $(16-const_minRun)
	JHI          long

filled:
	TZCNTL  STARTS, AX
	JCS     test
	CMPQ    DI, R8
	JGE     done
	CMPQ    SI, R9
	JGE     done
	VMOVDQU (SI), Y0
	VMOVDQU Y0, (DI)
	JMP     run

long:
	NEGQ CX

fill:
	VMOVDQU Y0, (16-const_minRun)(DI)(CX*1)
	ADDQ    $32, CX
	CMPQ    CX, $(const_minRun-16)
	JLT     fill
	JMP     filled

done:
	SUBQ dst_base+0(FP), DI
	SUBQ src_base+24(FP), SI
	MOVQ DI, written+48(FP)
	MOVQ SI, read+56(FP)
	VZEROUPPER
	RET
