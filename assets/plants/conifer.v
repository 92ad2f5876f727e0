initial line width: 0.002 shaded
surface: s spray.s 1 2 2
color: BARK #5c4738 roughness: 0.95 bark: 1
color: NEEDLES #6f9a3c #2f5231 roughness: 0.65 translucency: 0.25 veins: 0.45 teeth: 13 0.88 1 0.75
flexibility: 0.6
thinning: on
stature: 12.5
