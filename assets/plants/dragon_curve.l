/* The dragon curve: Prusinkiewicz, Hammel and Mjolsness 1993, section 4.1.
   Each side shrinks away, while the two that will replace it grow from its ends. */

#define PERIOD 2
#define SHRINK sqrt(0.5)

Lsystem: 1
modules: Right Left Old
duration: 10*PERIOD
Axiom: -- Right(1,1)

Right(x,s) : x < s solve { x' = s/PERIOD; }
Right(x,s) : x >= s --> - Right(0, s*SHRINK) + Old(s,s) + Left(0, s*SHRINK) -
Left(x,s) : x < s solve { x' = s/PERIOD; }
Left(x,s) : x >= s --> + Right(0, s*SHRINK) - Old(s,s) - Left(0, s*SHRINK) +
Old(x,s) : x > 0 solve { x' = -s/PERIOD; }
Old(x,s) : x <= 0 --> *

homomorphism
Right(x,s) --> F(x)
Left(x,s) --> F(x)
Old(x,s) --> F(x)
endlsystem
