//go:build !purego

#include "go_asm.h"
#include "textflag.h"

#define WIDE_PRODUCT ·wideProductAVX512
#define NARROW_PRODUCT ·narrowProductAVX512
#define BYTES 64

#define PRODUCT_ROWS(ROW) \
	ROW((SI), Z0, Z1, Z2); \
	ROW((SI)(R9*1), Z3, Z4, Z5); \
	ROW((SI)(R9*2), Z6, Z7, Z8); \
	ROW((SI)(R10*1), Z9, Z10, Z11); \
	ROW((R8), Z12, Z13, Z14); \
	ROW((R8)(R9*1), Z15, Z16, Z17); \
	ROW((R8)(R9*2), Z18, Z19, Z20); \
	ROW((R8)(R10*1), Z21, Z22, Z23)

#define TILE_A Z24
#define TILE_B0 Z25
#define TILE_B1 Z26
#define TILE_B2 Z27

#include "product_amd64.h"
