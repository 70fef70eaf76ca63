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

// ENTRYWISE is the body of func(dst, x, …) for whole vectors: it stores what the step makes of x in Y1.
#define ENTRYWISE(STEP) \
	MOVQ    dst_base+0(FP), DI; \
	MOVQ    dst_len+8(FP), CX; \
	MOVQ    x_base+24(FP), SI; \
	XORL    AX, AX; \
vector: \
	VMOVUPD (SI)(AX*8), Y1; \
	STEP; \
	VMOVUPD Y1, (DI)(AX*8); \
	ADDQ    $4, AX; \
	CMPQ    AX, CX; \
	JLT     vector; \
	VZEROUPPER; \
	RET

#define ABS_STEP VANDPD Y0, Y1, Y1
#define SUBTRACT_STEP VSUBPD (BX)(AX*8), Y1, Y1
#define MULTIPLY_STEP VMULPD (BX)(AX*8), Y1, Y1

TEXT ·absAVX2(SB), NOSPLIT, $0-48
	VPCMPEQQ Y0, Y0, Y0
	VPSRLQ   $1, Y0, Y0
	ENTRYWISE(ABS_STEP)

TEXT ·subtractAVX2(SB), NOSPLIT, $0-72
	MOVQ y_base+48(FP), BX
	ENTRYWISE(SUBTRACT_STEP)

TEXT ·multiplyAVX2(SB), NOSPLIT, $0-72
	MOVQ y_base+48(FP), BX
	ENTRYWISE(MULTIPLY_STEP)
