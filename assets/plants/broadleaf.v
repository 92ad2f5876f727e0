initial line width: 0.002 shaded
surface: l spray.s 1 2 2
color: BARK #5d554a roughness: 0.95 bark: 1
color: LEAF #93b83f #456c29 roughness: 0.5 translucency: 0.7 veins: 0.6 teeth: 5 0.96 0.45 0.95
thinning: on
stature: 10.5
