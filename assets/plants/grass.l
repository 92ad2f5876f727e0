/* A tuft of meadow grass. It puts out one blade after another, and then a few culms that flower. */

#include "organs.h"

#define BLADES 44
#define CULMS 3
#define HEIGHT 0.46
#define SPREAD 0.11

Lsystem: 1
modules: Crown Blade Culm Turgor
inputs: water = 1, light = 1
duration: 12
settling: 8
Axiom: Turgor(0) Crown(0)

Turgor(w) : solve { w' = (THIRST - w) / 1.5; }
Crown(n) : age >= 0.11 && n < BLADES { out = sqrt((n + 0.5) / BLADES); } -->
	[/(GOLDEN*n) &(90) f(SPREAD*out) ^(86 - 22*out*ran(1.4)) /(50*JITTER)
	Blade(0, HEIGHT*(0.5 + ran(0.65)), 2.5 + ran(6), ran(1)^3)] Crown(n + 1)
Crown(n) : age >= 0.3 && n >= BLADES && n < BLADES + CULMS { announce("flowering"); } -->
	[/(GOLDEN*n) &(90) f(0.4*SPREAD) ^(86 - ran(12)) Culm(0, HEIGHT*(1.1 + ran(0.45)))] Crown(n + 1)
Blade(x, full, arch, dry) : age < 5 solve { x' = cubic(full*VIGOUR, 5); }
Culm(x, full) : age < 5 solve { x' = cubic(full*VIGOUR, 5); }

homomorphism
Turgor(w) --> @W(w, 10)
Blade(x, full, arch, dry) : * { w = 0.0105*DURING(0, 2.5); } -->
	@#(1) @!(1) ;(BLADE) !(0.7*w) @B(-0.6*arch, 2) F(0.4*x) !(w) ;(BLADE + 0.9)
	@B(-1.5*arch, 4) F(0.6*x) !(0) ;(BLADE + 1.1 + 0.79*dry)
Culm(x, full) : * { head = 0.1*DURING(1.5, 3.5); } -->
	@!(3) ;(CULM) !(0.0024*DURING(0, 2)) @B(-1.6, 4) F(x) !(0.001*DURING(0, 2))
	;(EAR + DURING(3, 3)) ~e(0.34*head, head, head) /(90) ~e(0.34*head, head, 0)
endlsystem
