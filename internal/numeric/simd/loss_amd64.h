// The twins of loss.go. R12 points to the table in series_amd64.go.

#define SPLAT(field, v) VBROADCASTSD (field)(R12), v

// HORNER sets sum to sum·x plus a coefficient. HORNER4 goes on down through three more.
#define HORNER(field, x, sum) \
	SPLAT(field, V14); \
	VFMADD213PD V14, x, sum

#define HORNER4(field, x, sum) \
	HORNER(field, x, sum); \
	HORNER(field-8, x, sum); \
	HORNER(field-16, x, sum); \
	HORNER(field-24, x, sum)

// EXP sets V7 to the exponential of x ≤ 709, as 2ᵏ·eʳ, and overwrites V8 to V11. It applies 2ᵏ in two
// halves, so that small results underflow gradually. The order of the maximum lets a NaN through.
#define EXP(x) \
	SPLAT(seriesTable_underflow, V8); \
	VMAXPD x, V8, V8; \
	SPLAT(seriesTable_rounder, V11); \
	SPLAT(seriesTable_log2E, V9); \
	VFMADD213PD V11, V8, V9; \
	VSUBPD V11, V9, V10; \
	SPLAT(seriesTable_log2High, V14); \
	VFNMADD231PD V14, V10, V8; \
	SPLAT(seriesTable_log2Low, V14); \
	VFNMADD231PD V14, V10, V8; \
	SPLAT(seriesTable_exp+8*13, V7); \
	HORNER4(seriesTable_exp+8*12, V8, V7); \
	HORNER4(seriesTable_exp+8*8, V8, V7); \
	HORNER4(seriesTable_exp+8*4, V8, V7); \
	HORNER(seriesTable_exp+8*0, V8, V7); \
	SPLAT(seriesTable_half, V14); \
	VFMADD213PD V11, V14, V10; \
	VSUBPD V11, V10, V8; \
	VSUBPD V8, V9, V9; \
	VPSLLQ $52, V10, V10; \
	VPSLLQ $52, V9, V9; \
	VMULPD V10, V7, V7; \
	VMULPD V9, V7, V7

// LOG1P sets V3 to log(1 + e) for e in [0, 1], as 2·atanh(e/(2 + e)), and overwrites V8 and V9.
#define LOG1P(e) \
	SPLAT(seriesTable_two, V8); \
	VADDPD e, V8, V8; \
	VDIVPD V8, e, V8; \
	VMULPD V8, V8, V9; \
	SPLAT(seriesTable_atanh+8*16, V3); \
	HORNER4(seriesTable_atanh+8*15, V9, V3); \
	HORNER4(seriesTable_atanh+8*11, V9, V3); \
	HORNER4(seriesTable_atanh+8*7, V9, V3); \
	HORNER4(seriesTable_atanh+8*3, V9, V3); \
	VMULPD V8, V3, V3

// A loss's rule takes z in V1 and b in V2, and leaves the value in V3, the slope in V4 and the curve in V5.

// V1 becomes −|z|, V6 the sign that does that, and V2 the target on that side.
#define LOGISTIC_RULE \
	SPLAT(seriesTable_minusZero, V14); \
	SPLAT(seriesTable_one, V12); \
	VANDNPD V14, V1, V6; \
	VORPD V12, V6, V6; \
	VORPD V14, V1, V1; \
	SPLAT(seriesTable_half, V13); \
	VFNMADD231PD V6, V13, V13; \
	VFMADD213PD V13, V6, V2; \
	EXP(V1); \
	LOG1P(V7); \
	VFNMADD231PD V2, V1, V3; \
	VADDPD V7, V12, V5; \
	VDIVPD V5, V7, V7; \
	VSUBPD V2, V7, V4; \
	VMULPD V6, V4, V4; \
	VSUBPD V7, V12, V5; \
	VMULPD V7, V5, V5

#define POISSON_RULE \
	SPLAT(seriesTable_poissonLimit, V6); \
	VMINPD V1, V6, V6; \
	EXP(V6); \
	VSUBPD V6, V1, V3; \
	VFMADD213PD V7, V7, V3; \
	VFNMADD231PD V2, V1, V3; \
	VSUBPD V2, V7, V4; \
	VMOVAPD V7, V5

// STORE_IF stores a vector unless the slice is nil.
#define STORE_IF(PUT, v, base) \
	TESTQ base, base; \
	JEQ   2(PC); \
	PUT(v, (base)(AX*8))

#define LOSS_STEP(RULE, GET, PUT) \
	GET((SI)(AX*8), V1); \
	GET((BX)(AX*8), V2); \
	RULE; \
	STORE_IF(PUT, V3, R9); \
	STORE_IF(PUT, V4, DI); \
	STORE_IF(PUT, V5, R8)

// LOSS is the body of func(value, slope, curve, z, b []float64, table *seriesTable) float64.
#define LOSS(RULE) \
	MOVQ value_base+0(FP), R9; \
	MOVQ slope_base+24(FP), DI; \
	MOVQ curve_base+48(FP), R8; \
	MOVQ z_base+72(FP), SI; \
	MOVQ z_len+80(FP), CX; \
	MOVQ b_base+96(FP), BX; \
	MOVQ table+120(FP), R12; \
	SET_TAIL; \
	ZERO(V0); \
	XORL AX, AX; \
vector: \
	UNLESS_LEFT(LANES, tail); \
	LOSS_STEP(RULE, LOAD, STORE); \
	VADDPD V3, V0, V0; \
	MOVQ DX, AX; \
	JMP  vector; \
tail: \
	CMPQ AX, CX; \
	JEQ  finished; \
	LOSS_STEP(RULE, LOAD_TAIL, STORE_TAIL); \
	KEEP_TAIL(V3); \
	VADDPD V3, V0, V0; \
finished: \
	SUM_LANES; \
	VMOVSD X0, ret+128(FP); \
	RETURN

TEXT LOGISTIC(SB), NOSPLIT, $0-136
	LOSS(LOGISTIC_RULE)

TEXT POISSON(SB), NOSPLIT, $0-136
	LOSS(POISSON_RULE)
