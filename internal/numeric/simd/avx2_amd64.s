//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// The kernels on vectors of four, with AVX2 and FMA.

#define DOT ·dotAVX2
#define AXPY ·axpyAVX2
#define ADD_SQUARES ·addSquaresAVX2
#define ADD_MOMENTS ·addMomentsAVX2
#define MUL_GROUPS ·mulGroupsAVX2
#define ADD_GROUPS ·addGroupsAVX2
#define ADVANCE ·advanceAVX2
#define PACK ·packAVX2
#define WIDE_TILE ·wideTileAVX2
#define NARROW_TILE ·narrowTileAVX2
#define LOGISTIC ·logisticAVX2
#define POISSON ·poissonAVX2

#define LANES 4
#define BYTES 32

#define V0 Y0
#define V1 Y1
#define V2 Y2
#define V3 Y3
#define V4 Y4
#define V5 Y5
#define V6 Y6
#define V7 Y7
#define V8 Y8
#define V9 Y9
#define V10 Y10
#define V11 Y11
#define V12 Y12
#define V13 Y13
#define V14 Y14

DATA tailMasks<>+0(SB)/8, $-1
DATA tailMasks<>+8(SB)/8, $-1
DATA tailMasks<>+16(SB)/8, $-1
GLOBL tailMasks<>(SB), RODATA|NOPTR, $56

// SET_TAIL selects the first CX mod LANES lanes for the other TAIL macros. It overwrites R14 and R15.
#define SET_TAIL \
	MOVQ CX, R14; \
	NOTQ R14; \
	ANDQ $3, R14; \
	LEAQ tailMasks<>(SB), R15; \
	VMOVUPD (R15)(R14*8), Y15

#define LOAD_TAIL(from, v) VMASKMOVPD from, Y15, v
#define STORE_TAIL(v, to) VMASKMOVPD v, Y15, to
#define KEEP_TAIL(v) VANDPD Y15, v, v

// FOLD sums a vector down to four lanes. y is its low half, and it may overwrite Y14.
#define FOLD(v, y)

// A tile has a row for each lane. Its sums leave four registers for the operands.
#define TILE_ROWS(ROW) \
	ROW(0, Y0, Y1, Y2); \
	ROW(1, Y3, Y4, Y5); \
	ROW(2, Y6, Y7, Y8); \
	ROW(3, Y9, Y10, Y11)

#define TILE_A Y12
#define TILE_B0 Y13
#define TILE_B1 Y14
#define TILE_B2 Y15

#include "vector_amd64.h"
#include "rows_amd64.h"
#include "gram_amd64.h"
#include "loss_amd64.h"
