#include "textflag.h"

// AGE is the body of advancePlain's inner loop, on the four lanes at an offset.
// Y10 holds caught[i], Y11 exposure[i], and Y12 zero.
#define AGE(offset, next, survival, bycatch, size, exposed) \
	VMAXPD  Y12, next, Y13           \ // entered
	VMULPD  Y10, bycatch, next       \
	VSUBPD  next, survival, next     \
	VMULPD  offset(AX), next, next   \
	VMOVUPD Y13, offset(AX)          \
	VADDPD  Y13, size, size          \
	VMULPD  Y11, Y13, Y13            \
	VADDPD  Y13, exposed, exposed

TEXT ·advanceEight(SB), NOSPLIT, $0-80
	MOVQ    n+0(FP), AX
	MOVQ    ages+8(FP), CX
	MOVQ    stride+16(FP), DX
	MOVQ    caught+24(FP), SI
	MOVQ    exposure+32(FP), DI
	MOVQ    survival+40(FP), R8
	MOVQ    bycatch+48(FP), R9
	MOVQ    entering+56(FP), R10
	MOVQ    size+64(FP), R11
	MOVQ    exposed+72(FP), R12
	VMOVUPD (R10), Y0
	VMOVUPD 32(R10), Y1
	VMOVUPD (R8), Y2
	VMOVUPD 32(R8), Y3
	VMOVUPD (R9), Y4
	VMOVUPD 32(R9), Y5
	VMOVUPD (R11), Y6
	VMOVUPD 32(R11), Y7
	VMOVUPD (R12), Y8
	VMOVUPD 32(R12), Y9
	VXORPD  Y12, Y12, Y12

loop:
	VBROADCASTSD (SI), Y10
	VBROADCASTSD (DI), Y11
	AGE(0, Y0, Y2, Y4, Y6, Y8)
	AGE(32, Y1, Y3, Y5, Y7, Y9)
	ADDQ DX, AX
	ADDQ $8, SI
	ADDQ $8, DI
	DECQ CX
	JNZ  loop

	VMOVUPD Y0, (R10)
	VMOVUPD Y1, 32(R10)
	VMOVUPD Y6, (R11)
	VMOVUPD Y7, 32(R11)
	VMOVUPD Y8, (R12)
	VMOVUPD Y9, 32(R12)
	VZEROUPPER
	RET
