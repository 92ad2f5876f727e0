/* Anabaena catenula: Prusinkiewicz, Hammel and Mjolsness 1993, section 4.2 and Fig. 7.
   Heterocysts make nitrogen compounds, which diffuse along the filament and decay. A cell that
   runs short of them becomes a heterocyst, so these stay evenly spaced as the filament grows. */

#define X_MAX 1
#define C_MAX 255
#define C_MIN 5
#define DIFFUSION 0.03
#define DECAY 0.03
/* The paper's 1.01 is a factor for each unit of time. */
#define RATE 0.01
#define SHARE 0.37
#define RATE_X 0.1
#define RATE_C 0.15
/* Degrees for each unit of length, which wind the filament into a coil. */
#define COIL 7
#define PITCH 0.8

Lsystem: 1
modules: Cell Lobe Piece
duration: 575
/* Length, concentration, and whether it is a heterocyst. */
Axiom: -(83) Cell(X_MAX,C_MAX,1) Cell(X_MAX,C_MAX,0) Cell(X_MAX,C_MAX,1)

Cell(x,c,h) : h solve { x' = RATE_X*(X_MAX - x); c' = RATE_C*(C_MAX - c); }
Cell(xl,cl,hl) < Cell(x,c,h) > Cell(xr,cr,hr) : solve {
	x' = RATE*x;
	c' = DIFFUSION*(cl + cr - 2*c) - DECAY*c;
}
Cell(x,c,h) : !h && c <= C_MIN { announce("heterocyst"); } --> Cell(x,c,1)
Cell(x,c,h) : !h && x >= X_MAX --> Cell(SHARE*x,c,0) Cell((1 - SHARE)*x,c,0)

homomorphism
maximum depth: 3
/* A cell pinches in before it divides. */
Cell(x,c,h) : * {
	ripe = h * smooth((c - C_MIN) / (C_MAX - C_MIN));
	width = 0.6 + 0.4*ripe;
	waist = mix(width, 0.3, smooth((x - 0.7) / 0.3) * (1 - ripe));
} --> ;(CELL + smooth(c/C_MAX)) !(0.3) Lobe(SHARE*x, width, waist) Lobe((1 - SHARE)*x, width, 0.3)
Lobe(x, width, end) --> Piece(0.06) !(width) Piece(x - 0.12) Piece(0.06) !(end)
Piece(x) --> ^(COIL*x/2) F(x) ^(COIL*x/2) /(PITCH*x)
endlsystem
