angle increment: 45
initial line width: 0.008 shaded
contour sides: 5
flexibility: 0
color: COPPER #d0762e roughness: 0.35
initial color: 1024
