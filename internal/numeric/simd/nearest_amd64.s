//go:build !purego

#include "textflag.h"

// func nearestAVX2(dst, x, centre []float64, scale, share float64)
// The length of dst is a positive multiple of 4.
TEXT ·nearestAVX2(SB), NOSPLIT, $0-88
	MOVQ         dst_base+0(FP), DI
	MOVQ         dst_len+8(FP), CX
	MOVQ         x_base+24(FP), SI
	MOVQ         centre_base+48(FP), BX
	VBROADCASTSD scale+72(FP), Y4
	VBROADCASTSD share+80(FP), Y5
	VPCMPEQQ     Y0, Y0, Y0
	VPSRLQ       $1, Y0, Y0        // all but the sign
	XORL         AX, AX

vector:
	VMOVUPD (SI)(AX*8), Y1
	VMULPD  (BX)(AX*8), Y4, Y2
	VSUBPD  Y2, Y1, Y2
	VANDPD  Y0, Y1, Y1
	VANDPD  Y0, Y2, Y2
	VMINPD  Y1, Y2, Y2
	VMULPD  Y5, Y1, Y1
	VADDPD  Y1, Y2, Y2
	VMOVUPD Y2, (DI)(AX*8)
	ADDQ    $4, AX
	CMPQ    AX, CX
	JLT     vector
	VZEROUPPER
	RET
