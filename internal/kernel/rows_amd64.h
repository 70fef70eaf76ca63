// The twins of rows.go. R10 points to a group and R8 runs along its first row.
// R12 is the stride in bytes, R13 three times that, and BX counts the rows left.

#define GROUP_ARGUMENTS \
	MOVQ dst_base+0(FP), DI; \
	MOVQ a_base+24(FP), R10; \
	MOVQ stride+48(FP), R12; \
	SHLQ $3, R12; \
	LEAQ (R12)(R12*2), R13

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

#define MUL_STEP(at, sum, GET, PUT) \
	PREFETCHT0 (R14); \
	PREFETCHT0 (BYTES)(R14); \
	PREFETCHT0 (2*BYTES)(R14); \
	PREFETCHT0 (3*BYTES)(R14); \
	ADDQ R15, R14; \
	GET((SI)(AX*8), V4); \
	GET((R8), V5); \
	VFMADD231PD V4, V5, V0; \
	GET((R8)(R12*1), V5); \
	VFMADD231PD V4, V5, V1; \
	GET((R8)(R12*2), V5); \
	VFMADD231PD V4, V5, V2; \
	GET((R8)(R13*1), V5); \
	VFMADD231PD V4, V5, V3; \
	ADDQ $BYTES, R8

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
	VBROADCASTSD (SI), V0; \
	VBROADCASTSD 8(SI), V1; \
	VBROADCASTSD 16(SI), V2; \
	VBROADCASTSD 24(SI), V3

#define ADD_STEP(at, sum, GET, PUT) \
	GET((DI)(AX*8), V4); \
	GET((R8), V5); \
	VFMADD231PD V0, V5, V4; \
	GET((R8)(R12*1), V5); \
	VFMADD231PD V1, V5, V4; \
	GET((R8)(R12*2), V5); \
	VFMADD231PD V2, V5, V4; \
	GET((R8)(R13*1), V5); \
	VFMADD231PD V3, V5, V4; \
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
