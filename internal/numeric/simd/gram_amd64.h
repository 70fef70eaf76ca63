// The twins of gram.go.

// The store is always whole, which pads the last panel.
#define PACK_STEP(at, sum, GET, PUT) \
	GET((SI)(AX*8), V4); \
	GET((BX)(AX*8), V5); \
	VSUBPD V5, V4, V4; \
	VMULPD V6, V4, V4; \
	STORE(V4, (DI)); \
	LEAQ (DI)(R12*8), DI

// func pack(panels []float64, stride int, scale float64, row, centre []float64)
TEXT PACK(SB), NOSPLIT, $0-88
	MOVQ         panels_base+0(FP), DI
	MOVQ         stride+24(FP), R12
	VBROADCASTSD scale+32(FP), V6
	MOVQ         row_base+40(FP), SI
	MOVQ         row_len+48(FP), CX
	MOVQ         centre_base+64(FP), BX
	SET_TAIL
	XORL         AX, AX
	EACH_VECTOR(PACK_STEP)
	RETURN

// TILE runs a step for each of CX packed rows, with SI in panel a and BX in panel b.
#define TILE(STEP, STORE_ROW) \
	MOVQ out_base+0(FP), DI; \
	MOVQ a_base+24(FP), SI; \
	MOVQ b_base+48(FP), BX; \
	TILE_ROWS(ZERO_ROW); \
row: \
	STEP; \
	ADDQ $BYTES, SI; \
	ADDQ $BYTES, BX; \
	DECQ CX; \
	JGT  row; \
	TILE_ROWS(STORE_ROW); \
	RETURN

#define ZERO_ROW(i, s0, s1, s2) ZERO(s0); ZERO(s1); ZERO(s2)

#define NARROW_ROW(i, s0, s1, s2) \
	VBROADCASTSD (8*i)(SI), TILE_A; \
	VFMADD231PD  TILE_A, TILE_B0, s0

#define WIDE_ROW(i, s0, s1, s2) \
	NARROW_ROW(i, s0, s1, s2); \
	VFMADD231PD TILE_A, TILE_B1, s1; \
	VFMADD231PD TILE_A, TILE_B2, s2

#define NARROW_STEP \
	LOAD((BX), TILE_B0); \
	TILE_ROWS(NARROW_ROW)

// The tile leaves the way to memory idle, so each step also fetches a vector of ahead.
// With none, R14 stands still.
#define WIDE_STEP \
	PREFETCHT1 (R14); \
	ADDQ R15, R14; \
	LOAD((BX), TILE_B0); \
	LOAD((BX)(R12*1), TILE_B1); \
	LOAD((BX)(R12*2), TILE_B2); \
	TILE_ROWS(WIDE_ROW)

#define STORE_NARROW(i, s0, s1, s2) STORE(s0, (8*i*const_gramStrip)(DI))

#define STORE_WIDE(i, s0, s1, s2) \
	STORE_NARROW(i, s0, s1, s2); \
	STORE(s1, (8*i*const_gramStrip+BYTES)(DI)); \
	STORE(s2, (8*i*const_gramStrip+2*BYTES)(DI))

// func wideTile(out, a, b []float64, stride, depth int, ahead []float64)
TEXT WIDE_TILE(SB), NOSPLIT, $0-112
	MOVQ a_base+24(FP), R14
	XORL R15, R15
	CMPQ ahead_len+96(FP), $0
	JEQ  3(PC)
	MOVQ ahead_base+88(FP), R14
	MOVQ $BYTES, R15
	MOVQ stride+72(FP), R12
	MOVQ depth+80(FP), CX
	SHLQ $3, R12
	TILE(WIDE_STEP, STORE_WIDE)

// func narrowTile(out, a, b []float64, depth int)
TEXT NARROW_TILE(SB), NOSPLIT, $0-80
	MOVQ depth+72(FP), CX
	TILE(NARROW_STEP, STORE_NARROW)
