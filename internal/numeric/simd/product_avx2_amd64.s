//go:build !purego

#include "go_asm.h"
#include "textflag.h"

#define WIDE_PRODUCT ·wideProductAVX2
#define NARROW_PRODUCT ·narrowProductAVX2
#define BYTES 32

#define PRODUCT_ROWS(ROW) \
	ROW((SI), Y0, Y1, Y2); \
	ROW((SI)(R9*1), Y3, Y4, Y5); \
	ROW((SI)(R9*2), Y6, Y7, Y8); \
	ROW((SI)(R10*1), Y9, Y10, Y11)

#define TILE_A Y12
#define TILE_B0 Y13
#define TILE_B1 Y14
#define TILE_B2 Y15

#include "product_amd64.h"

// func absAVX2(dst, x *float64, count int)
TEXT ·absAVX2(SB), NOSPLIT, $0-24
	MOVQ     dst+0(FP), DI
	MOVQ     x+8(FP), SI
	MOVQ     count+16(FP), CX
	VPCMPEQQ Y0, Y0, Y0
	VPSRLQ   $1, Y0, Y0
	XORL     AX, AX

vector:
	VANDPD  (SI)(AX*8), Y0, Y1
	VMOVUPD Y1, (DI)(AX*8)
	ADDQ    $4, AX
	CMPQ    AX, CX
	JLT     vector
	VZEROUPPER
	RET
