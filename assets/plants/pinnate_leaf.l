/* A pinnate leaf: Prusinkiewicz, Hammel and Mjolsness 1993, section 7.1 and Fig. 9.
   Everything grows by the logistic equation. The apex divides at each multiple of ln 2. */

#define PAIRS 4
#define THRESHOLD 2
#define SHARE 0.5
#define LOGISTIC(rate, x, most) ((rate) * (1 - (x)/(most)) * (x))

Lsystem: 1
modules: Apex Internode Leaflet
duration: 9
Axiom: ;(STALK) &(8) @B(-0.03) Apex(1, PAIRS)

Apex(x,n) : x < THRESHOLD solve { x' = LOGISTIC(2, x, 3); }
Apex(x,n) : x >= THRESHOLD && n > 0 { announce("division", n); } -->
	Internode(SHARE*x) [+(2) Leaflet(0.05)] [-(2) Leaflet(0.05)] Apex((1 - SHARE)*x, n - 1)
Apex(x,n) : x >= THRESHOLD { announce("terminal"); } --> Internode(x) Leaflet(0.05)
Internode(x) : solve { x' = LOGISTIC(1, x, 3); }
Leaflet(s) : solve { s' = LOGISTIC(2, s, 6); }
+(a) : solve { a' = LOGISTIC(1, a, 60); }
-(a) : solve { a' = LOGISTIC(1, a, 60); }

homomorphism
Apex(x,n) --> F(x)
Internode(x) --> F(x)
/* It is drawn from no size at its birth. It starts narrow and folded, and widens last. */
Leaflet(size) : * { s = size - 0.05; } --> ;(LEAF + s/6) ~l(s*(0.3 + s/15), s, s*(1.6 - s/8))
endlsystem
