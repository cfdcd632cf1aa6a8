//go:build !purego

#include "textflag.h"
#include "go_asm.h"

// cmhi v{d}.16b, v{n}.16b, v{m}.16b
#define CMHI16B(m, n, d) WORD $(0x6e203400 | (m)<<16 | (n)<<5 | (d))

// cmhi v{d}.4s, v{n}.4s, v{m}.4s
#define CMHI4S(m, n, d) WORD $(0x6ea03400 | (m)<<16 | (n)<<5 | (d))

// ushl v{d}.8h, v{n}.8h, v{m}.8h
#define USHL8H(m, n, d) WORD $(0x6e604400 | (m)<<16 | (n)<<5 | (d))

// NEON has no instruction that makes a bit mask of a vector. So MASKS keeps a different
// bit in each of every eight lanes, and adds neighbours up. V0 to V3 give R0, and V4 to
// V7 give R1, with the first lane highest.
#define MASKS \
	MOVD  $0x8040201008040201, R0; \
	VDUP  R0, V16.D2; \
	PAIR(V0, V1); \
	PAIR(V2, V3); \
	PAIR(V4, V5); \
	PAIR(V6, V7); \
	VADDP V2.B16, V0.B16, V0.B16; \
	VADDP V6.B16, V4.B16, V4.B16; \
	VADDP V4.B16, V0.B16, V0.B16; \
	VMOV  V0.D[0], R0; \
	VMOV  V0.D[1], R1; \
	RBIT  R0, R0; \
	RBIT  R1, R1

#define PAIR(a, b) \
	VAND  V16.B16, a.B16, a.B16; \
	VAND  V16.B16, b.B16, b.B16; \
	VADDP b.B16, a.B16, a.B16

// func compareBytesAsm(text *[65]byte) (less, greater uint64)
TEXT ·compareBytesAsm(SB), NOSPLIT, $0-24
	MOVD text+0(FP), R0
	ADD  $1, R0, R1
	VLD1 (R0), [V20.B16, V21.B16, V22.B16, V23.B16]
	VLD1 (R1), [V24.B16, V25.B16, V26.B16, V27.B16]
	CMHI16B(20, 24, 0)
	CMHI16B(21, 25, 1)
	CMHI16B(22, 26, 2)
	CMHI16B(23, 27, 3)
	CMHI16B(24, 20, 4)
	CMHI16B(25, 21, 5)
	CMHI16B(26, 22, 6)
	CMHI16B(27, 23, 7)
	MASKS
	MOVD R0, less+8(FP)
	MOVD R1, greater+16(FP)
	RET

// COMPARE_NAMES loads 16 names from R0 and 16 from R1, one further. It sets V16
// to V19 where the first are less, and V28 to V31 where they are greater.
#define COMPARE_NAMES \
	VLD1.P 64(R0), [V20.B16, V21.B16, V22.B16, V23.B16]; \
	VLD1.P 64(R1), [V24.B16, V25.B16, V26.B16, V27.B16]; \
	CMHI4S(20, 24, 16); \
	CMHI4S(21, 25, 17); \
	CMHI4S(22, 26, 18); \
	CMHI4S(23, 27, 19); \
	CMHI4S(24, 20, 28); \
	CMHI4S(25, 21, 29); \
	CMHI4S(26, 22, 30); \
	CMHI4S(27, 23, 31)

#define NARROW(a, b, c, d, bytes) \
	VUZP1 b.H8, a.H8, a.H8; \
	VUZP1 d.H8, c.H8, c.H8; \
	VUZP1 c.B16, a.B16, bytes.B16

#define SIXTEEN_NAMES(less, greater) \
	COMPARE_NAMES; \
	NARROW(V16, V17, V18, V19, less); \
	NARROW(V28, V29, V30, V31, greater)

// func compareNamesAsm(names *[65]uint32) (less, greater uint64)
TEXT ·compareNamesAsm(SB), NOSPLIT, $0-24
	MOVD names+0(FP), R0
	ADD  $4, R0, R1
	SIXTEEN_NAMES(V0, V4)
	SIXTEEN_NAMES(V1, V5)
	SIXTEEN_NAMES(V2, V6)
	SIXTEEN_NAMES(V3, V7)
	MASKS
	MOVD R0, less+8(FP)
	MOVD R1, greater+16(FP)
	RET

#define DST      R0
#define BITS     R1
#define WORDS    R2
#define SET_BITS R3
#define ONES     R4

// LIST sets V0 to the positions of the ones in a byte of the bitmap, lets a macro make
// 16-bit offsets of them, and appends those to the base in V4.
#define LIST(byte, widen) \
	MOVBU   byte(BITS), R5; \
	FMOVD   (SET_BITS)(R5<<3), F0; \
	widen; \
	VUADDW2 V0.H8, V4.S4, V1.S4; \
	VUADDW  V0.H4, V4.S4, V0.S4; \
	FSTPQ   (F0, F1), (DST); \
	VADD    V5.S4, V4.S4, V4.S4; \
	MOVBU   (ONES)(R5), R5; \
	ADD     R5<<2, DST

#define LIST_ALL(widen) \
	ADD  $packingTables_Ones, SET_BITS, ONES; \
	MOVD DST, R7; \
	ADD  WORDS<<3, BITS, WORDS; \
next: \
	LIST(0, widen); \
	LIST(1, widen); \
	LIST(2, widen); \
	LIST(3, widen); \
	ADD  $4, BITS; \
	CMP  WORDS, BITS; \
	BLO  next; \
	SUB  R7, DST; \
	LSR  $2, DST

#define SHIFTED VUXTL V0.B8, V0.H8; USHL8H(6, 0, 0)

// func listBitsAsm(dst []uint32, words []uint64, first uint32, shift uint, packing *packingTables) (n int)
TEXT ·listBitsAsm(SB), NOSPLIT, $0-80
	MOVD  dst_base+0(FP), DST
	MOVD  words_base+24(FP), BITS
	MOVD  words_len+32(FP), WORDS
	MOVD  packing+64(FP), SET_BITS
	MOVWU first+48(FP), R5
	VDUP  R5, V4.S4
	MOVD  shift+56(FP), R6
	VDUP  R6, V6.H8
	MOVD  $8, R5
	LSL   R6, R5
	VDUP  R5, V5.S4
	LIST_ALL(SHIFTED)
	MOVD  DST, n+72(FP)
	RET

#define ABOVE_BYTES \
	FMOVD.P 8(R6), F1; \
	VTBL    V0.B8, [V1.B16], V1.B8; \
	VZIP1   V0.B16, V1.B16, V0.B16

// func listRowsAsm(dst []row, words []uint64, text []byte, first uint32, packing *packingTables) (n int)
TEXT ·listRowsAsm(SB), NOSPLIT, $0-96
	MOVD  dst_base+0(FP), DST
	MOVD  words_base+24(FP), BITS
	MOVD  words_len+32(FP), WORDS
	MOVD  text_base+48(FP), R6
	MOVD  packing+80(FP), SET_BITS
	MOVWU first+72(FP), R5
	LSL   $8, R5
	VDUP  R5, V4.S4
	MOVD  $(8<<8), R5
	VDUP  R5, V5.S4
	LIST_ALL(ABOVE_BYTES)
	MOVD  DST, n+88(FP)
	RET
