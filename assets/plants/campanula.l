/* The creeping bellflower: Prusinkiewicz, Hammel and Mjolsness 1993, section 7.2.
   One apex leaves a node at a steady rate. Low nodes bear leaves and high ones flowers, which
   hang to one side, and go from bud to bell to fruit from the bottom up. */

#include "organs.h"

#define LEAF_NODES 11
#define FLOWER_NODES 22
#define PLASTOCHRON 0.42
#define APEX 0.008
#define BELL 0.04
/* The ages of a flower at which it opens, and at which it withers. */
#define OPENS 5.5
#define WITHERS 13.2

Lsystem: 1
modules: Apex Internode Rosette Leaf Flower Clock Turgor Petal Five Sepal
inputs: water = 1, light = 1
duration: 21
settling: 8
Axiom: Turgor(0) Rosette(8) /(ran(360)) &(3 + ran(4)) ;(STEM) !(0) Internode(0, 0.001, 0.0075) Apex(0, 0)

Turgor(w) : solve { w' = (THIRST - w) / 1.5; }
Apex(x,n) : x < APEX solve { x' = APEX / (2*PLASTOCHRON); }
Apex(x,n) : x >= APEX && n < LEAF_NODES -->
	Internode(x/2, 0.033, 0.0072 - 0.0002*n)
	[/(GOLDEN*n) Leaf(0, 0.13 - 0.007*n, 52 + 10*JITTER, 0.45 - 0.02*n, 0.5 - 0.05*n)]
	Apex(x/2, n + 1)
Apex(x,n) : x >= APEX && n < LEAF_NODES + FLOWER_NODES { up = (n - LEAF_NODES) / FLOWER_NODES; } -->
	Internode(x/2, 0.031 - 0.022*up, 0.005 - 0.003*up)
	[/(100*sin(GOLDEN*n)) [Leaf(0, 0.045*(1 - up)^2 + 0.008, 60, 0.22, 0)] Flower(0, 0, 0, 1 - 0.25*up) Clock(0)]
	Apex(x/2, n + 1)
Apex(x,n) : x >= APEX --> Internode(x, 0.004, 0.0018) [Flower(0, 0, 0, 0.7) Clock(0)]

/* Its length, how much that will grow, and its last width. */
Internode(x, gain, width) : age < 4.5 solve { x' = cubic(gain*VIGOUR, 4.5); }
Leaf(s, full, angle, breadth, stalk) : age < 4 solve { s' = cubic(full*VIGOUR, 4); }
Flower(size, open, dry, full) : solve {
	size' = cubic(full, OPENS + 1);
	open = DURING(OPENS - 0.6, 1.8);
	dry = DURING(WITHERS, 3);
}
Clock(stage) : stage == 0 && age >= OPENS { announce("flowering"); } --> Clock(1)
Clock(stage) : stage == 1 && age >= WITHERS - OPENS + 1.5 { announce("fruiting"); } --> *

decomposition
maximum depth: 20
Rosette(n) : n > 0 --> [/(GOLDEN*n) Leaf(0, 0.075 + ran(0.025), 16 + 4.5*n, 1, 1.2)] Rosette(n - 1)
Rosette(n) --> *

homomorphism
maximum depth: 8
Turgor(w) --> @W(w, 7) @B(-1.1)
Apex(x,n) --> F(x) !(0.0016)
Internode(x, gain, width) --> F(x) !(mix(0.0016, width, DURING(0.4, 8)))

/* A blade unfolds, widening later than it lengthens. */
Leaf(s, full, angle, breadth, stalk) : * { g = DURING(0, 4); } -->
	&(angle*(0.25 + 0.75*g)) @B(-5, 3) @!(4) ;(STEM) !(0.022*s) F(s*max(stalk, 0.05))
	&(16*g) ;(LEAF + g) ~l(s*(0.5 + 0.55*breadth)*(0.4 + 0.6*g), s, s*(1.6 - 0.6*g))

/* The stalk nods as the bud swells. */
Flower(size, open, dry, full) : * { s = size*BELL; ripe = DURING(1.5, OPENS - 1); } -->
	&(14 + 40*ripe) @!(5) ;(STEM) !(0.035*s) @B(-(70*ripe*ripe + 60*dry), 5) F(0.55*s) @B(0, 1) @W(0)
	[f(0.05*s) @!(7) ;(CAPSULE + dry) @O(s*(0.17 + 0.11*dry))] f(0.1*s)
	Five(s, open, dry, ripe, 5)
	@!(4) ;(STYLE) !(0.03*s*(1 - dry)) F(s*(0.5 + 0.3*open)*(1 - dry)) @O(0.07*s*open*(1 - dry))
Five(s, open, dry, ripe, n) : n > 0 -->
	Petal(s*(1 - 0.97*dry*dry), open*(1 - dry), ripe + dry*(2 - dry)) [/(36) Sepal(s, open)]
	/(72) Five(s, open, dry, ripe, n - 1)
Sepal(s, open) --> &(20 + 85*open) f(0.06*s) ;(CAPSULE) ~s(0.2*s, 0.32*s, 0.3*s)

/* A fifth of the bell is two patches: the wall, and a lobe that meets its fellows or curls back. */
Petal(s, open, color) : * { r = s*(0.11 + 0.17*open); lip = 0.62*s; } --> ;(PETAL + color)
	@PS(1) ARC(0, 0, 0.05*s, 36, 1.09) ARC(1, 0.04*s, r*(1.05 - 0.1*open), 36, 1.12)
	ARC(2, 0.4*s, r*(1.1 - 0.3*open), 36, 1.12) ARC(3, lip, r, 36, 1.12) @PD(1, 3, 4)
	@PS(1) ARC(0, lip, r, 36, 1.12) ARC(1, 0.76*s, r*(0.95 + 0.18*open), 36 - 9*open, 1.12 - 0.04*open)
	ARC(2, s*(0.92 - 0.02*open), r*(0.7 + 0.68*open), 36 - 24*open, 1.1 - 0.1*open)
	ARC(3, s*(1 - 0.08*open), 1.85*r*open, 36 - 36*open, 1) @PD(1, 3, 3)
endlsystem
