// The twins of rows.go. R10 points to a group and R8 runs along its first row.
// R12 is the stride in bytes, R13 three times that, and BX counts the rows left.

#define SET_STRIDE \
	MOVQ stride+48(FP), R12; \
	SHLQ $3, R12; \
	LEAQ (R12)(R12*2), R13

#define GROUP_ARGUMENTS \
	MOVQ dst_base+0(FP), DI; \
	MOVQ a_base+24(FP), R10; \
	SET_STRIDE

// EACH_GROUP runs a step along each group of rows, between two other macros.
#define EACH_GROUP(BEFORE, STEP, AFTER) \
group: \
	SUBQ $4, BX; \
	JLT  done; \
	MOVQ R10, R8; \
	LEAQ (R10)(R12*4), R10; \
	XORL AX, AX; \
	BEFORE; \
	EACH_VECTOR(STEP); \
	AFTER; \
	JMP  group; \
done: \
	RETURN

// Four short rows read side by side hide from the processor that memory is read in order.
// So R14 runs AHEAD through it, R15 bytes a step. Long rows are streams that the processor
// does follow, and there R14 stands still.
#define AHEAD 4096

#define MUL_BEFORE \
	LEAQ AHEAD(R10), R14; \
	ZERO_SUMS

// MUL_VECTOR adds the products of V4 with the group at rows to the four sums.
#define MUL_VECTOR(rows, GET) \
	GET((rows), V5); \
	VFMADD231PD V4, V5, V0; \
	GET((rows)(R12*1), V5); \
	VFMADD231PD V4, V5, V1; \
	GET((rows)(R12*2), V5); \
	VFMADD231PD V4, V5, V2; \
	GET((rows)(R13*1), V5); \
	VFMADD231PD V4, V5, V3; \
	ADDQ $BYTES, rows

#define MUL_STEP(at, sum, GET, PUT) \
	PREFETCHT0 (R14); \
	PREFETCHT0 (BYTES)(R14); \
	PREFETCHT0 (2*BYTES)(R14); \
	PREFETCHT0 (3*BYTES)(R14); \
	ADDQ R15, R14; \
	GET((SI)(AX*8), V4); \
	MUL_VECTOR(R8, GET)

#define MUL_AFTER \
	FOLD(V0, Y0); \
	FOLD(V1, Y1); \
	FOLD(V2, Y2); \
	FOLD(V3, Y3); \
	VHADDPD    Y1, Y0, Y0; \
	VHADDPD    Y3, Y2, Y2; \
	VPERM2F128 $0x20, Y2, Y0, Y1; \
	VPERM2F128 $0x31, Y2, Y0, Y3; \
	VADDPD     Y3, Y1, Y0; \
	VMOVUPD    Y0, (DI); \
	ADDQ       $32, DI

// func mulGroups(dst, a []float64, stride int, x []float64)
TEXT MUL_GROUPS(SB), NOSPLIT, $0-80
	GROUP_ARGUMENTS
	MOVQ dst_len+8(FP), BX
	MOVQ x_base+56(FP), SI
	MOVQ x_len+64(FP), CX
	SET_TAIL
	XORL R15, R15
	CMPQ R12, $AHEAD
	JGT  2(PC)
	MOVQ $(4*BYTES), R15
	EACH_GROUP(MUL_BEFORE, MUL_STEP, MUL_AFTER)

#define ADD_BEFORE \
	VBROADCASTSD (SI), V6; \
	VBROADCASTSD 8(SI), V7; \
	VBROADCASTSD 16(SI), V8; \
	VBROADCASTSD 24(SI), V9

#define ADD_STEP(at, sum, GET, PUT) \
	GET((DI)(AX*8), V4); \
	GET((R8), V5); \
	VFMADD231PD V6, V5, V4; \
	GET((R8)(R12*1), V5); \
	VFMADD231PD V7, V5, V4; \
	GET((R8)(R12*2), V5); \
	VFMADD231PD V8, V5, V4; \
	GET((R8)(R13*1), V5); \
	VFMADD231PD V9, V5, V4; \
	PUT(V4, (DI)(AX*8)); \
	ADDQ $BYTES, R8

#define ADD_AFTER ADDQ $32, SI

// func addGroups(dst, a []float64, stride int, y []float64)
TEXT ADD_GROUPS(SB), NOSPLIT, $0-80
	GROUP_ARGUMENTS
	MOVQ dst_len+8(FP), CX
	MOVQ y_base+56(FP), SI
	MOVQ y_len+64(FP), BX
	SET_TAIL
	EACH_GROUP(ADD_BEFORE, ADD_STEP, ADD_AFTER)

// Nine streams are more than the processor follows well. Without the fetches, two passes are faster.
#define ADVANCE_STEP(at, sum, GET, PUT) \
	PREFETCHT0 (AHEAD/4)(R10); \
	PREFETCHT0 (AHEAD/4)(R10)(R12*1); \
	PREFETCHT0 (AHEAD/4)(R10)(R12*2); \
	PREFETCHT0 (AHEAD/4)(R10)(R13*1); \
	ADD_STEP(at, sum, GET, PUT); \
	MUL_VECTOR(R10, GET)

// func advance(x, a []float64, stride int, y []float64)
TEXT ADVANCE(SB), NOSPLIT, $0-80
	MOVQ x_base+0(FP), DI
	MOVQ x_len+8(FP), CX
	MOVQ a_base+24(FP), R8
	MOVQ y_base+56(FP), SI
	SET_STRIDE
	LEAQ (R8)(R12*4), R10
	SET_TAIL
	XORL AX, AX
	ADD_BEFORE
	ZERO_SUMS
	EACH_VECTOR(ADVANCE_STEP)
	MOVQ SI, DI
	MUL_AFTER
	RETURN
