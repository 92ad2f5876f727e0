/* The rose campion: Prusinkiewicz, Hammel and Mjolsness 1993, section 7.3.
   An apex ends in a flower, after it has made two more apices, one of them half a period ahead. */

#include "organs.h"

#define PERIOD 4.4
#define ORDERS 4
#define PETAL_LENGTH 0.023
#define OPENS 4.5
#define WITHERS 13

Lsystem: 1
modules: Apex Internode Angle Rosette Shoot Leaf Flower Clock Turgor Five
inputs: water = 1, light = 1
duration: 22
settling: 8
Axiom: Turgor(0) Rosette(15) /(ran(360)) ;(STEM) !(0) [&(12) Shoot(0.11, 1.5)] [/(170) &(22) Shoot(0.07, 3)]

Turgor(w) : solve { w' = (THIRST - w) / 1.5; }
Apex(t, order) : t < PERIOD && order < ORDERS solve { t' = 1; }
Apex(t, order) : t >= PERIOD { s = 0.8^order; } -->
	Internode(0, (0.15 + ran(0.04))*s, 0.007*s) /(90 + 15*JITTER)
	[[Leaf(0, 0.075*s)] Angle(0, 30 + ran(10)) Apex(0, order + 1)]
	[/(180) [Leaf(0, 0.075*s)] Angle(0, 26 + ran(10)) Apex(PERIOD/2, order + 1)]
	Internode(0, 0.13*sqrt(s), 0.0028) Angle(0, ran(35)) Flower(0, 0, 0) Clock(0)

Internode(x, gain, width) : age < 5 solve { x' = cubic(gain*VIGOUR, 5); }
Angle(a, full) : age < 5 solve { a' = cubic(full, 5); }
Leaf(s, full) : age < 4 solve { s' = cubic(full*VIGOUR, 4); }
Flower(size, open, dry) : solve {
	size' = cubic(1, OPENS);
	open = DURING(OPENS - 0.8, 2);
	dry = DURING(WITHERS, 2.5);
}
Clock(stage) : stage == 0 && age >= OPENS { announce("flowering"); } --> Clock(1)
Clock(stage) : stage == 1 && age >= WITHERS - OPENS + 1.5 { announce("fruiting"); } --> *

decomposition
maximum depth: 20
Rosette(n) : n > 0 --> [/(GOLDEN*n) &(2.4*n - 20) Leaf(0, 0.11 + 0.004*n)] Rosette(n - 1)
Rosette(n) --> *
Shoot(length, delay) --> Internode(0, 0.002, 0.009) Internode(0, length, 0.008)
	[Leaf(0, 0.09)] [/(180) Leaf(0, 0.09)] /(90) Apex(PERIOD - delay, 0)

homomorphism
maximum depth: 8
Turgor(w) --> @W(w, 9) @B(2.2, 3)
Internode(x, gain, width) --> F(x) !(width*(0.3*DURING(0, 1) + 0.7*DURING(0, 8)))
Angle(a, full) --> &(a) !(0.003*DURING(0, 6))
Leaf(s, full) : * { g = DURING(0, 4); } -->
	&(15 + 42*g) ;(LEAF + g) ~l(s*(0.6 + 0.7*g), s, s*(1.5 - 0.6*g))

/* The calyx is an urn, which swells into the capsule. */
Flower(size, open, dry) : * { s = size*0.017; girth = s*(0.5 + 0.22*dry); } -->
	@B(0, 1) ;(CALYX + dry) F(0.2*s) !(0.85*girth) F(0.3*s) !(girth) F(0.3*s) !(0.7*girth) F(0.2*s) !(0.3*girth)
	Five(size*(0.3 + 0.7*open)*(1 - 0.98*dry)*PETAL_LENGTH, open*(1 - dry), open + dry, 5)
	;(EYE) @O(0.0045*open*(1 - dry))

/* The petals start upright and rolled around each other, and spread into a flat wheel. */
Five(s, open, color, n) : n > 0 { out = 0.16 + 0.84*open; rise = s*(1 - 0.86*open); } -->
	;(PETAL + color) @PS(1) ARC(0, 0, 0.06*s, 30, 1) ARC(1, 0.4*rise + 0.1*s, 0.42*s*out, 42, 1)
	ARC(2, 0.8*rise + 0.02*s, 0.92*s*out, 46, 1.12) ARC(3, rise, 0.97*s*out*open, 20, 1.14)
	@PD(1, 4, 4) /(72) f(0.004*s) Five(s, open, color, n - 1)
endlsystem
