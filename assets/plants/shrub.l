/* A bush of arching canes. Its shoots blossom at their tips, and then bear red berries. */

#include "organs.h"

#define CANES 11
#define LIFE 20
#define LEAF_SIZE 0.105
/* From 0 at the module's birth to 1 when the plant is mature. */
#define MATURITY smooth(age / max(age + LIFE - 4 - time, 1))

Lsystem: 1
modules: Stool Apex Internode Leaf Cluster Clock Turgor Florets
inputs: water = 1, light = 1
duration: LIFE
settling: 8
Axiom: Turgor(0) Stool(0)

Turgor(w) : solve { w' = (THIRST - w) / 2; }
Stool(n) : age >= 0.25 && n < CANES -->
	[/(GOLDEN*n) &(90) f(0.03*sqrt(n)) ^(86 - 5.2*n) !(0) Apex(0, 7, 0.2 - 0.004*n + ran(0.03), 0.024)] Stool(n + 1)
/* Its order, the nodes that it has still to make, their length, and its width. */
Apex(order, n, step, width) : age >= 0.55 && n > 0 && order < 2 -->
	&(9*JITTER) +(9*JITTER) Internode(step*VIGOUR, width, order) /(GOLDEN) [Leaf]
	[&(42 + ran(22)) Apex(order + 1, order == 0 ? (n < 7)*(2 + (n > 2) + (n > 4)) : 3, 0.66*step, 0.45*width)]
	Apex(order, n - 1, 0.92*step, 0.8*width)
Apex(order, n, step, width) : age >= 0.5 && n > 0 && order == 2 -->
	&(12*JITTER) Internode(step*VIGOUR, width, order) /(90) [Leaf] [/(180) Leaf] Apex(order, n - 1, step, 0.8*width)
Apex(order, n, step, width) : n == 0 && order < 2 && width < 0.009 --> [Leaf] [/(180) Leaf] Cluster Clock(0) : 1
Apex(order, n, step, width) : n == 0 --> Leaf : 0.3
Clock(stage) : stage == 0 && time >= 11 { announce("flowering"); } --> Clock(1)
Clock(stage) : stage == 1 && time >= 17 { announce("fruiting"); } --> *

homomorphism
maximum depth: 12
Turgor(w) --> @W(w, 1.2) @B(0.3) ;(BARK)
Internode(length, width, order) --> @!(5 - order) F(length*(0.5*DURING(0, 2) + 0.5*MATURITY))
	!(width*(0.2*DURING(0, 1) + 0.8*MATURITY))
Leaf : * { g = DURING(0, 2.5); s = g*LEAF_SIZE*(0.75 + ran(0.5)); } -->
	&(50) @v &(25*JITTER + 10) /(35*JITTER) ;(LEAF + DURING(1, 6)) ~l(s*(0.5 + 0.55*g), s, s)
Cluster --> @B(0) f(0.04*DURING(0, 2)) Florets(smooth((time - 9.5)/2.5)*(1 - smooth((time - 14.5)/2)), smooth((time - 15)/4), 7)
Florets(bloom, ripe, n) : n > 0 -->
	[&(13*n) f(0.035*DURING(0, 2)) [@!(4) ;(BERRY + ripe) @O(0.021*ripe)] @!(3) ;(BLOSSOM) &(90) @c(0.036*bloom)]
	/(GOLDEN) Florets(bloom, ripe, n - 1)
endlsystem
