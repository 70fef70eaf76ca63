// The twins of rows.go. R12 is the stride in bytes and R13 three times that.

#define SET_STRIDE(stride) \
	MOVQ stride, R12; \
	SHLQ $3, R12; \
	LEAQ (R12)(R12*2), R13

// Four short rows read side by side hide from the processor that memory is read in order.
// So R14 runs AHEAD through it, R15 bytes a step. Long rows are streams that the processor
// does follow, and there R14 stands still.
#define AHEAD 4096

#define SET_PREFETCH \
	XORL R15, R15; \
	CMPQ R12, $(AHEAD/2); \
	JGT  2(PC); \
	MOVQ $(4*BYTES), R15

#define PREFETCH \
	PREFETCHT0 (R14); \
	PREFETCHT0 (BYTES)(R14); \
	PREFETCHT0 (2*BYTES)(R14); \
	PREFETCHT0 (3*BYTES)(R14); \
	ADDQ R15, R14

// MUL_COLUMNS adds to V0 to V3 the products of V4 with the rows at R8, and moves along them.
#define MUL_COLUMNS(GET) \
	PREFETCH; \
	GET((R8), V5); \
	VFMADD231PD V4, V5, V0; \
	GET((R8)(R12*1), V5); \
	VFMADD231PD V4, V5, V1; \
	GET((R8)(R12*2), V5); \
	VFMADD231PD V4, V5, V2; \
	GET((R8)(R13*1), V5); \
	VFMADD231PD V4, V5, V3; \
	ADDQ $BYTES, R8

#define START_PRODUCTS(rows) \
	LEAQ rows, R8; \
	LEAQ AHEAD(R8)(R12*4), R14; \
	ZERO_SUMS; \
	XORL AX, AX

#define STORE_PRODUCTS(to) \
	FOLD(V0, Y0); \
	FOLD(V1, Y1); \
	FOLD(V2, Y2); \
	FOLD(V3, Y3); \
	VHADDPD    Y1, Y0, Y0; \
	VHADDPD    Y3, Y2, Y2; \
	VPERM2F128 $0x20, Y2, Y0, Y1; \
	VPERM2F128 $0x31, Y2, Y0, Y3; \
	VADDPD     Y3, Y1, Y0; \
	VMOVUPD    Y0, to

#define MUL_STEP(at, sum, GET, PUT) \
	GET((SI)(AX*8), V4); \
	MUL_COLUMNS(GET)

// func mulGroups(dst, a []float64, stride int, x []float64)
TEXT MUL_GROUPS(SB), NOSPLIT, $0-80
	MOVQ dst_base+0(FP), DI
	MOVQ dst_len+8(FP), BX
	MOVQ a_base+24(FP), R10
	SET_STRIDE(stride+48(FP))
	MOVQ x_base+56(FP), SI
	MOVQ x_len+64(FP), CX
	SET_TAIL
	SET_PREFETCH

group:
	SUBQ $4, BX
	JLT  done
	START_PRODUCTS((R10))
	EACH_VECTOR(MUL_STEP)
	STORE_PRODUCTS((DI))
	ADDQ $32, DI
	LEAQ (R10)(R12*4), R10
	JMP  group

done:
	RETURN

#define LOAD_SCALES \
	VBROADCASTSD (SI), V6; \
	VBROADCASTSD 8(SI), V7; \
	VBROADCASTSD 16(SI), V8; \
	VBROADCASTSD 24(SI), V9

// ADD_STEP adds the rows at R9, times V6 to V9, to the vector at DI, which it leaves in V4.
#define ADD_STEP(at, sum, GET, PUT) \
	GET((DI)(AX*8), V4); \
	GET((R9), V5); \
	VFMADD231PD V6, V5, V4; \
	GET((R9)(R12*1), V5); \
	VFMADD231PD V7, V5, V4; \
	GET((R9)(R12*2), V5); \
	VFMADD231PD V8, V5, V4; \
	GET((R9)(R13*1), V5); \
	VFMADD231PD V9, V5, V4; \
	PUT(V4, (DI)(AX*8)); \
	ADDQ $BYTES, R9

// func addGroups(dst, a []float64, stride int, y []float64)
TEXT ADD_GROUPS(SB), NOSPLIT, $0-80
	MOVQ dst_base+0(FP), DI
	MOVQ dst_len+8(FP), CX
	MOVQ a_base+24(FP), R10
	SET_STRIDE(stride+48(FP))
	MOVQ y_base+56(FP), SI
	MOVQ y_len+64(FP), BX
	SET_TAIL

group:
	SUBQ $4, BX
	JLT  done
	LOAD_SCALES
	MOVQ R10, R9
	XORL AX, AX
	EACH_VECTOR(ADD_STEP)
	ADDQ $32, SI
	LEAQ (R10)(R12*4), R10
	JMP  group

done:
	RETURN

#define ADD_THEN_MUL_STEP(at, sum, GET, PUT) \
	ADD_STEP(at, sum, GET, PUT); \
	MUL_COLUMNS(GET)

// func addThenMul(x, a []float64, y *[Group]float64)
TEXT ADD_THEN_MUL(SB), NOSPLIT, $0-56
	MOVQ x_base+0(FP), DI
	MOVQ x_len+8(FP), CX
	MOVQ a_base+24(FP), R9
	MOVQ y+48(FP), SI
	SET_STRIDE(CX)
	SET_TAIL
	SET_PREFETCH
	LOAD_SCALES
	START_PRODUCTS((R9)(R12*4))
	EACH_VECTOR(ADD_THEN_MUL_STEP)
	STORE_PRODUCTS((SI))
	RETURN
