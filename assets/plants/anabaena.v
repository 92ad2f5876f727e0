initial line width: 0.3 shaded
initial scale: 0.025
flexibility: 0
color: CELL #1f7a66 #f2ecc0 roughness: 0.3
