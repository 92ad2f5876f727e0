/* A hawkweed: Prusinkiewicz, Hammel and Mjolsness 1993, section 7.4, after Janssen and Lindenmayer.
   A hormone rises from the base, faster in the main axis than in the branches. What it fills stops
   growing, and a bud that it reaches opens. So the top flowers first, and the lowest branch last. */

#include "organs.h"

#define NODES 24
#define BRANCHES 10
#define THRESHOLD 0.016
#define SHARE 0.5
#define RELEASE 9.5
#define MAIN_SPEED 0.3
#define BRANCH_SPEED 0.055
#define HEAD 0.018
#define CLOSES 8
#define LOGISTIC(rate, x, most) ((rate) * (1 - (x)/(most)) * (x))
#define STEM_RATE LOGISTIC(0.9, x, 0.034*VIGOUR)
#define TIP_RATE (n < 0 ? 0.62*(most*VIGOUR - x)*smooth(age/2) : (n < NODES ? 0.02 : 0.5*(0.06 - x)))

Lsystem: 1
modules: Source Stem Tip Leaf Bud Head Clock Turgor Capitulum Bracts Florets Down Angle
inputs: water = 1, light = 1
duration: 24.5
settling: 8
consider: Stem Tip
/* Stem and Tip hold their length, how far the hormone has filled them, and its speed there. */
Axiom: Turgor(0) /(ran(360)) &(2 + ran(4)) Source Tip(0, 0, MAIN_SPEED, 0, 0) Bud(0, NODES)

Turgor(w) : solve { w' = (THIRST - w) / 1.5; }
Source : age >= RELEASE --> Stem(0, 0, MAIN_SPEED, -1)

Stem(xl,hl,vl,nl) < Stem(x,h,v,n) : hl >= xl && h < x solve { x' = STEM_RATE; h' = v; }
Stem(x,h,v,n) : h < x solve { x' = STEM_RATE; }
Stem(xl,hl,vl,nl) < Tip(x,h,v,n,most) : hl >= xl solve { x' = TIP_RATE*(h > 0 ? 0.2 : 1); h' = v; }
Tip(x,h,v,n,most) : solve { x' = TIP_RATE; }
Tip(x,h,v,n,most) : h > 0 && h >= x --> Stem(x, x, v, n)
/* The hormone may be below or above the place where the tip divides. */
Tip(x,h,v,n,most) : n >= 0 && n < NODES - BRANCHES && x >= THRESHOLD -->
	Stem(SHARE*x, min(h, SHARE*x), v, n) [/(GOLDEN*n) Leaf(0.0002, 0.125 - 0.003*n)]
	Tip((1 - SHARE)*x, max(h - SHARE*x, 0), v, n + 1, 0)
Tip(x,h,v,n,most) : n >= 0 && n < NODES && x >= THRESHOLD -->
	Stem(SHARE*x, min(h, SHARE*x), v, n)
	[/(GOLDEN*n) [Leaf(0.0002, 0.125 - 0.004*n)] Angle Tip(0, 0, BRANCH_SPEED, -1, 0.07 + 0.028*(NODES - n)) Bud(0, n)]
	Tip((1 - SHARE)*x, max(h - SHARE*x, 0), v, n + 1, 0)

Stem(x,h,v,n) < Leaf(s, most) : h < x solve { s' = LOGISTIC(3, s, most); }
Stem(x,h,v,n) < Bud(size, node) : h >= x { announce("flowering", node); } --> Head(size) Clock(node)
Bud(size, node) : time > 6 solve { size' = 0.7*(0.7 - size)*smooth(age); }
Head(size) : age < 6 solve { size' = 1.5*(1 - size); }
Clock(node) : age >= CLOSES + 2 { announce("fruiting", node); } --> *

homomorphism
maximum depth: 40
Turgor(w) --> @W(w, 7) ;(STEM) !(0.0015 + 0.0045*smooth(time/12))
Angle --> &(44*DURING(0, 3)) @B(5, 5) !(0.002*DURING(0, 1))
Stem(x,h,v,n) : n >= 0 && n < NODES --> F(x) !(0.0015 + (0.0045 - 0.00016*n)*smooth(age/9))
Stem(x,h,v,n) : x > 0 --> F(x)
Tip(x,h,v,n,most) --> F(x)
Leaf(s, most) : * { g = s/most; } --> &(15 + 48*g) ;(LEAF + g) ~l(s*(0.4 + 0.25*g), s, s)
Bud(size, node) --> Capitulum(HEAD*size, 0, 0)
Head(size) --> Capitulum(HEAD*size, DURING(0, 2)*(1 - DURING(CLOSES, 1.5)), DURING(CLOSES + 1.2, 2.2))

Capitulum(s, open, ripe) --> @B(0, 1) @W(0) [f(0.3*s) ;(BRACT + ripe) @O(0.62*s)] Bracts(s, open, ripe, 9)
	f(0.55*s) [Florets(s*(0.45 + 1.25*open)*(1 - ripe), open, 26)] Down(s*ripe, 26)
Bracts(s, open, ripe, n) : n > 0 -->
	[&(90) f(0.3*s) ^(104 - 26*open - 110*ripe) ;(BRACT + ripe) /(180) ~b(1.5*s, s, -s)]
	/(40) Bracts(s, open, ripe, n - 1)
/* A floret is a strap of rectangles, with a bend between each two. The inner ones are shorter. */
Florets(s, open, n) : n > 0 { k = n/26; } -->
	[&(open*(12 + 48*k)) @#(1) @!(1) ;(FLORET + 1 - k) !(0.1*s) F(0.35*s*(0.5 + 0.5*k)) !(0.22*s)
	&(18*open) F(0.35*s*(0.5 + 0.5*k)) !(0.24*s) &(14*open) F(0.3*s*k) !(0.2*s)]
	/(GOLDEN) Florets(s, open, n - 1)
Down(s, n) : n > 0 --> [&(acos(1 - n/19)) ;(DOWN) ~d(1.1*s, 1.15*s, 0)] /(GOLDEN) Down(s, n - 1)
endlsystem
