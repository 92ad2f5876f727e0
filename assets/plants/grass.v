initial line width: 0.002 shaded
contour: 1 blade.con
surface: e spray.s 1 1 2
color: BLADE #2f4d1e #587d2c #a89a58 roughness: 0.5 translucency: 0.7 veins: 0.5
color: CULM #76853f
color: EAR #8fa653 #b9a273 roughness: 0.9 translucency: 0.8 teeth: 11 0.9 0.7 0.7
flexibility: 1.2
thinning: on
stature: 0.65
