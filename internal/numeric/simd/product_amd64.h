// The tiles of AddProduct. SI and R8 run along rows 0 and 4 of a, whose stride in bytes is R9, and
// three times that R10. BX runs down b by R11, and DI down c by R12.

#define PRODUCT_ZERO(at, s0, s1, s2) VXORPD s0, s0, s0; VXORPD s1, s1, s1; VXORPD s2, s2, s2

#define PRODUCT_NARROW_ROW(at, s0, s1, s2) \
	VBROADCASTSD at, TILE_A; \
	VFMADD231PD  TILE_A, TILE_B0, s0

#define PRODUCT_WIDE_ROW(at, s0, s1, s2) \
	PRODUCT_NARROW_ROW(at, s0, s1, s2); \
	VFMADD231PD TILE_A, TILE_B1, s1; \
	VFMADD231PD TILE_A, TILE_B2, s2

#define PRODUCT_NARROW_STEP \
	VMOVUPD (BX), TILE_B0; \
	PRODUCT_ROWS(PRODUCT_NARROW_ROW)

#define PRODUCT_WIDE_STEP \
	VMOVUPD (BX), TILE_B0; \
	VMOVUPD (BYTES)(BX), TILE_B1; \
	VMOVUPD (2*BYTES)(BX), TILE_B2; \
	PRODUCT_ROWS(PRODUCT_WIDE_ROW)

#define PRODUCT_ADD(offset, s) VADDPD (offset)(DI), s, s; VMOVUPD s, (offset)(DI)

#define PRODUCT_NARROW_STORE(at, s0, s1, s2) PRODUCT_ADD(0, s0); ADDQ R12, DI

#define PRODUCT_WIDE_STORE(at, s0, s1, s2) \
	PRODUCT_ADD(0, s0); \
	PRODUCT_ADD(BYTES, s1); \
	PRODUCT_ADD(2*BYTES, s2); \
	ADDQ R12, DI

// PRODUCT is the body of func(c, a, b *float64, shape *productShape).
#define PRODUCT(STEP, STORE_ROW) \
	MOVQ c+0(FP), DI; \
	MOVQ a+8(FP), SI; \
	MOVQ b+16(FP), BX; \
	MOVQ shape+24(FP), AX; \
	MOVQ productShape_depth(AX), CX; \
	MOVQ productShape_aStride(AX), R9; \
	MOVQ productShape_bStride(AX), R11; \
	MOVQ productShape_cStride(AX), R12; \
	SHLQ $3, R9; \
	SHLQ $3, R11; \
	SHLQ $3, R12; \
	LEAQ (R9)(R9*2), R10; \
	LEAQ (SI)(R9*4), R8; \
	PRODUCT_ROWS(PRODUCT_ZERO); \
step: \
	STEP; \
	ADDQ $8, SI; \
	ADDQ $8, R8; \
	ADDQ R11, BX; \
	DECQ CX; \
	JGT  step; \
	PRODUCT_ROWS(STORE_ROW); \
	VZEROUPPER; \
	RET

TEXT WIDE_PRODUCT(SB), NOSPLIT, $0-32
	PRODUCT(PRODUCT_WIDE_STEP, PRODUCT_WIDE_STORE)

TEXT NARROW_PRODUCT(SB), NOSPLIT, $0-32
	PRODUCT(PRODUCT_NARROW_STEP, PRODUCT_NARROW_STORE)
