// The twins of vector.go. In every kernel AX is the index, and CX the length.
//
// A loop's step is a macro of its offset and of how it loads and stores, so that the same text
// serves whole vectors and the masked tail.

#define LOAD(from, v) VMOVUPD from, v
#define STORE(v, to) VMOVUPD v, to
#define ZERO(v) VXORPD v, v, v

// UNLESS_LEFT jumps to done unless count more entries are left. It overwrites DX.
#define UNLESS_LEFT(count, done) \
	LEAQ (count)(AX), DX; \
	CMPQ DX, CX; \
	JGT  done

// EACH_VECTOR runs a step over [AX, CX), for which SET_TAIL has been called.
#define EACH_VECTOR(STEP) \
vector: \
	UNLESS_LEFT(LANES, tail); \
	STEP(0, V0, LOAD, STORE); \
	MOVQ DX, AX; \
	JMP  vector; \
tail: \
	CMPQ AX, CX; \
	JEQ  finished; \
	STEP(0, V0, LOAD_TAIL, STORE_TAIL); \
finished:

// UNROLLED runs a step over [0, CX), with four sums so that no addition waits for the last.
#define UNROLLED(STEP) \
	SET_TAIL; \
	XORL AX, AX; \
unrolled: \
	UNLESS_LEFT(4*LANES, vector); \
	STEP(0, V0, LOAD, STORE); \
	STEP(BYTES, V1, LOAD, STORE); \
	STEP(2*BYTES, V2, LOAD, STORE); \
	STEP(3*BYTES, V3, LOAD, STORE); \
	MOVQ DX, AX; \
	JMP  unrolled; \
	EACH_VECTOR(STEP)

#define ZERO_SUMS ZERO(V0); ZERO(V1); ZERO(V2); ZERO(V3)

// SUM_LANES leaves the sum of V0's lanes in X0.
#define SUM_LANES \
	FOLD(V0, Y0); \
	VEXTRACTF128 $1, Y0, X1; \
	VADDPD       X1, X0, X0; \
	VHADDPD      X0, X0, X0

#define SUM_SUMS \
	VADDPD V1, V0, V0; \
	VADDPD V3, V2, V2; \
	VADDPD V2, V0, V0; \
	SUM_LANES

#define RETURN VZEROUPPER; RET

#define DOT_STEP(at, sum, GET, PUT) \
	GET((at)(SI)(AX*8), V4); \
	GET((at)(BX)(AX*8), V5); \
	VFMADD231PD V4, V5, sum

// func dot(x, y []float64) float64
TEXT DOT(SB), NOSPLIT, $0-56
	MOVQ x_base+0(FP), SI
	MOVQ x_len+8(FP), CX
	MOVQ y_base+24(FP), BX
	ZERO_SUMS
	UNROLLED(DOT_STEP)
	SUM_SUMS
	VMOVSD X0, ret+48(FP)
	RETURN

// SCALED_ARGUMENTS loads the arguments (dst []float64, scale float64, x []float64).
#define SCALED_ARGUMENTS \
	MOVQ         dst_base+0(FP), DI; \
	VBROADCASTSD scale+24(FP), V6; \
	MOVQ         x_base+32(FP), SI; \
	MOVQ         x_len+40(FP), CX

#define AXPY_STEP(at, sum, GET, PUT) \
	GET((at)(DI)(AX*8), V4); \
	GET((at)(SI)(AX*8), V5); \
	VFMADD231PD V6, V5, V4; \
	PUT(V4, (at)(DI)(AX*8))

// func axpy(dst []float64, scale float64, x []float64)
TEXT AXPY(SB), NOSPLIT, $0-56
	SCALED_ARGUMENTS
	UNROLLED(AXPY_STEP)
	RETURN

#define SQUARES_STEP(at, sum, GET, PUT) \
	GET((at)(DI)(AX*8), V4); \
	GET((at)(SI)(AX*8), V5); \
	VMULPD      V6, V5, V7; \
	VFMADD231PD V7, V5, V4; \
	PUT(V4, (at)(DI)(AX*8))

// func addSquares(dst []float64, scale float64, x []float64)
TEXT ADD_SQUARES(SB), NOSPLIT, $0-56
	SCALED_ARGUMENTS
	UNROLLED(SQUARES_STEP)
	RETURN

#define MOMENTS_STEP(at, sum, GET, PUT) \
	GET((at)(SI)(AX*8), V4); \
	GET((at)(BX)(AX*8), V5); \
	VSUBPD V5, V4, V4; \
	GET((at)(DI)(AX*8), V5); \
	VADDPD V4, V5, V5; \
	PUT(V5, (at)(DI)(AX*8)); \
	GET((at)(R8)(AX*8), V5); \
	VFMADD231PD V4, V4, V5; \
	PUT(V5, (at)(R8)(AX*8))

// func addMoments(sums, squares, x, shift []float64)
TEXT ADD_MOMENTS(SB), NOSPLIT, $0-96
	MOVQ sums_base+0(FP), DI
	MOVQ squares_base+24(FP), R8
	MOVQ x_base+48(FP), SI
	MOVQ x_len+56(FP), CX
	MOVQ shift_base+72(FP), BX
	UNROLLED(MOMENTS_STEP)
	RETURN
