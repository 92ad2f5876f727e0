initial line width: 0.002 shaded
surface: l ovate.s 1 2 3
color: BARK #5f4c38 roughness: 0.9 bark: 0.4
color: LEAF #8db43f #3a6b27 roughness: 0.42 translucency: 0.55 veins: 0.9 teeth: 10 0.1 0.8 1
color: BLOSSOM #f5f0e2
color: BERRY #8aa23c #c4161a roughness: 0.25
flexibility: 0.3
thinning: on
stature: 1.4
