/* A male fern. Each frond rises as a coil, and unrolls from its foot to its tip. */

#include "organs.h"

#define FRONDS 13
#define JOINTS 30
#define LENGTH 0.95
#define UNROLLING 7

Lsystem: 1
modules: Crown Frond Rachis Pinna Turgor
inputs: water = 1, light = 1
duration: 16
settling: 8
Axiom: Turgor(0) Crown(0)

Turgor(w) : solve { w' = (THIRST - w) / 1.5; }
Crown(n) : age >= 0.55 && n < FRONDS -->
	[/(GOLDEN*n + 10*JITTER) &(90) f(0.03) ^(90) Frond(0, LENGTH*(0.8 + ran(0.3)), 40 - 2.3*n + 5*JITTER, JITTER)]
	Crown(n + 1)
Frond(x, full, lean, skew) : age < UNROLLING solve { x' = cubic(full*VIGOUR, UNROLLING); }

homomorphism
maximum depth: 40
Turgor(w) --> @W(w, 4)
Frond(x, full, lean, skew) --> &(lean*DURING(1, 6)) @!(4) ;(STALK) !(0.009*DURING(0, 1.5)) Rachis(0, x/JOINTS, skew)
/* `along` runs from 0 to 1. A wave of opening follows it. */
Rachis(along, step, skew) : along < 0.999 {
	open = DURING(0.5 + 0.8*UNROLLING*along, 2.6);
	size = 6*step * sin(180*max(along - 0.1, 0)^0.8 / 0.93) * (0.15 + 0.85*open);
} --> F(step*(0.5 + 0.5*open)*(1.25 - 0.5*along)) !(0.009*(1 - 0.85*along)*DURING(0, 1.5))
	[Pinna(size, open, 1, along)] [Pinna(size, open, -1, along)]
	&(open*(1 + 3.2*along) - (1 - open)*(8 + 44*along)*smooth(4*along)) +(0.5*skew) /(0.7*skew)
	Rachis(along + 1/JOINTS, step, skew)
Pinna(size, open, side, along) : along > 0.1 -->
	+(side*(30 + open*(54 - 22*along))) ^(60*(1 - open)) /(side*8*JITTER) ;(PINNA + open*DURING(3, 7))
	~p(0.3*size, size, size*(0.5 + 0.4*JITTER))
endlsystem
