//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// The kernels on vectors of eight, with AVX-512 F and DQ. avx2_amd64.s explains the macros.

#define DOT ·dotAVX512
#define AXPY ·axpyAVX512
#define ADD_SQUARES ·addSquaresAVX512
#define ADD_MOMENTS ·addMomentsAVX512
#define MUL_GROUPS ·mulGroupsAVX512
#define ADD_GROUPS ·addGroupsAVX512
#define ADVANCE ·advanceAVX512
#define PACK ·packAVX512
#define WIDE_TILE ·wideTileAVX512
#define NARROW_TILE ·narrowTileAVX512
#define LOGISTIC ·logisticAVX512
#define POISSON ·poissonAVX512

#define LANES 8
#define BYTES 64

#define V0 Z0
#define V1 Z1
#define V2 Z2
#define V3 Z3
#define V4 Z4
#define V5 Z5
#define V6 Z6
#define V7 Z7
#define V8 Z8
#define V9 Z9
#define V10 Z10
#define V11 Z11
#define V12 Z12
#define V13 Z13
#define V14 Z14

#define SET_TAIL \
	MOVQ CX, R14; \
	ANDQ $7, R14; \
	XORL R15, R15; \
	BTSQ R14, R15; \
	DECQ R15; \
	KMOVW R15, K1

#define LOAD_TAIL(from, v) VMOVUPD.Z from, K1, v
#define STORE_TAIL(v, to) VMOVUPD v, K1, to
#define KEEP_TAIL(v) VMOVAPD.Z v, K1, v

#define FOLD(v, y) \
	VEXTRACTF64X4 $1, v, Y14; \
	VADDPD Y14, y, y

#define TILE_ROWS(ROW) \
	ROW(0, Z0, Z1, Z2); \
	ROW(1, Z3, Z4, Z5); \
	ROW(2, Z6, Z7, Z8); \
	ROW(3, Z9, Z10, Z11); \
	ROW(4, Z12, Z13, Z14); \
	ROW(5, Z15, Z16, Z17); \
	ROW(6, Z18, Z19, Z20); \
	ROW(7, Z21, Z22, Z23)

#define TILE_A Z24
#define TILE_B0 Z25
#define TILE_B1 Z26
#define TILE_B2 Z27

#include "vector_amd64.h"
#include "rows_amd64.h"
#include "gram_amd64.h"
#include "loss_amd64.h"
