initial line width: 0.005 shaded
initial scale: 0.03
surface: l ovate.s 1 6 8
color: STALK #7d9440
color: LEAF #93b843 #457a2b roughness: 0.45 translucency: 0.6 veins: 1 teeth: 16 0.1 0.8 1
