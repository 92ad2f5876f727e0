/* A tree like a spruce. Each year the leader makes a whorl, and every branch adds a joint with sprays
   of needles. So the oldest branches are the longest, and they sag, with their tips turned up. */

#include "organs.h"

#define YEARS 22
#define YEAR 1.15
#define LIFE (YEARS*YEAR + 4)
#define RISE 0.48
#define JOINT 0.25
#define GIRTH 0.36
#define SPRAY 0.62
/* From 0 at the module's birth to 1 when the tree is mature. */
#define MATURITY smooth(age / max(age + LIFE - time, 1))

Lsystem: 1
modules: Foot Leader Whorl Bough Trunk Joint Sag Spray Turgor
inputs: water = 1, light = 1
duration: LIFE
settling: 10
Axiom: Turgor(0) /(ran(360)) Foot Trunk(1.3, GIRTH) Leader(0)

Turgor(w) : solve { w' = (THIRST - w) / 3; }
Leader(n) : age >= YEAR*(n > 0) && n < YEARS { left = 1 - n/YEARS; } -->
	Trunk(0.5*RISE*VIGOUR, GIRTH*left) [/(GOLDEN*n) Whorl(3, left)]
	Trunk(0.5*RISE*VIGOUR, GIRTH*(left - 0.5/YEARS)) [/(GOLDEN*n + 60) Whorl(3, left)] Leader(n + 1)
/* The joints that it has still to make, and its width. */
Bough(n, width) : age >= 1.6*YEAR && n > 1 --> Joint(n, width) Bough(n - 1, 0.82*width)

decomposition
maximum depth: 8
Whorl(n, left) : n > 0 { joints = 1 + 10*left^0.85*(0.82 + ran(0.3)); } -->
	[/(18*JITTER) Sag(left, JITTER) Joint(joints, 0.05*left) Bough(joints - 1, 0.045*left)] /(120) Whorl(n - 1, left)
Whorl(n, left) --> *

homomorphism
maximum depth: 2
Turgor(w) --> @W(w, 0.05)
Foot : * { w = GIRTH*MATURITY; } --> ;(BARK) @!(10) f(-0.6*w) !(1.8*w) F(0.6*w) !(1.4*w) F(0.6*w) !(1.05*w)
Trunk(length, width) --> F(length*DURING(0, 2.5)) !(max(width*MATURITY, 0.014*DURING(0, 1)))
Leader(n) : * { s = 0.55*smooth(time/2); } --> ;(NEEDLES + 0.4) ~s(0.3*s, s, 0) /(90) ~s(0.3*s, s, 0)
Sag(left, lot) --> &(50 + 7*lot + 56*DURING(0, 15)) @!(3) @B(0.24) !(0.05*left*MATURITY + 0.004)
Joint(n, width) : * { g = DURING(0, 2.5); s = g*SPRAY*min(0.55 + 0.11*n, 1.2); } -->
	+(5*JITTER) [&(5) Spray(0.9*s)] F(JOINT*g*VIGOUR) !(width*MATURITY + 0.004*g)
	[+(48) &(14 + 3*n) Spray(s)] [-(48) &(14 + 3*n) Spray(s)] [+(30*JITTER) &(30 + 5*n) /(90) Spray(0.75*s)]
/* New needles are bright, and darken. */
Spray(s) --> +(12*JITTER) /(25*JITTER) ;(NEEDLES + DURING(1, 6)*(0.7 + ran(0.3))) ~s(0.72*s, s, s)
endlsystem
