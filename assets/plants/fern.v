initial line width: 0.002 shaded
surface: p ovate.s 1 2 4
color: STALK #7b7a35
color: PINNA #7da53e #3b6e29 roughness: 0.55 translucency: 0.7 veins: 0.5 teeth: 15 0.78 0.12 1
flexibility: 0.5
stature: 0.7
