/* A tree like an ash. Each axis makes its nodes in turn, and branches at each: the trunk into limbs,
   those into branches, and those into twigs that bear compound leaves. All thicken until maturity. */

#include "organs.h"

#define LIFE 30
#define TRUNK_NODES 15
#define CLEAR_NODES 3
#define LIMB 0.72
#define GIRTH 0.52
#define LEAF_SIZE 0.52
/* From 0 at the module's birth to 1 when the tree is mature. */
#define MATURITY smooth(age / max(age + LIFE - time, 1))

Lsystem: 1
modules: Foot Leader Axis Internode Leaf Turgor
inputs: water = 1, light = 1
duration: LIFE
settling: 10
Axiom: Turgor(0) /(ran(360)) Foot Leader(0, GIRTH)

Turgor(w) : solve { w' = (THIRST - w) / 2.5; }
Leader(n, width) : age >= 0.5 && n < CLEAR_NODES -->
	&(4*JITTER) +(4*JITTER) Internode(0.62*VIGOUR, 0.93*width, 12, 0.3) Leader(n + 1, 0.93*width)
Leader(n, width) : age >= 0.7 && n < TRUNK_NODES { up = (n - CLEAR_NODES) / (TRUNK_NODES - CLEAR_NODES); } -->
	&(9*JITTER) +(9*JITTER) Internode(0.4*VIGOUR, 0.87*width, 10, 0.4) /(GOLDEN + 20*JITTER)
	[&(70 - 36*up + 8*JITTER) Axis(1, 7 - (up > 0.6), LIMB*(1.05 - 0.4*up*up + 0.12*JITTER), 0.55*width)]
	Leader(n + 1, 0.87*width)
Leader(n, width) : n >= TRUNK_NODES --> Axis(1, 5, 0.7*LIMB, width)

/* Its order, the nodes that it has still to make, their length, and its width. */
Axis(order, n, step, width) : age >= 0.7 && n > 0 && order < 3 -->
	&(14*JITTER) +(14*JITTER) Internode(step*VIGOUR, 0.8*width, 8 - 2*order, 0.16) /(GOLDEN)
	[&(40 + ran(25)) Axis(order + 1, order == 1 ? 3 + (n > 1) + (n > 4) : 2 + (n > 3), 0.62*step, 0.5*width)]
	Axis(order, n - 1, 0.94*step, 0.8*width)
Axis(order, n, step, width) : order < 3 && n == 0 --> Axis(3, 2, 0.7*step, width)
Axis(order, n, step, width) : age >= 0.5 && n > 0 && order == 3 -->
	&(18*JITTER) Internode(step*VIGOUR, 0.7*width, 3, 0) /(90) [&(55) Leaf] [/(180) &(55) Leaf]
	Axis(order, n - 1, step, 0.7*width)
Axis(order, n, step, width) : n == 0 --> [Leaf] [+(45) Leaf] [-(45) Leaf]

homomorphism
Turgor(w) --> @W(w, 0.05) ;(BARK)
/* The trunk flares where it meets the ground, and starts below it. */
Foot : * { w = GIRTH*(0.04*DURING(0, 2) + 0.96*MATURITY); } -->
	@!(12) f(-0.6*w) !(2*w) F(0.6*w) !(1.55*w) F(0.35*w) !(1.2*w) F(0.7*w) !(1.03*w)
Internode(length, width, sides, lift) : * { m = MATURITY; } -->
	@!(sides) @B(lift) F(length*(0.3*DURING(0, 2) + 0.7*m)) !(max(width*m, 0.008*DURING(0, 1)))
/* A leaf turns its face to the sky. */
Leaf : * { s = LEAF_SIZE*(0.75 + ran(0.5))*(0.6*DURING(0, 2.5) + 0.4*MATURITY); } -->
	@v &(18 + 28*JITTER) /(40*JITTER) ;(LEAF + DURING(1, 8)*(0.55 + ran(0.45))) ~l(s, s, s)
endlsystem
