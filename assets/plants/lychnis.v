initial line width: 0.002 shaded
contour sides: 6
surface: l lance.s 1 4 5
color: STEM #93a58a roughness: 0.9
color: LEAF #9db38c #7c9678 roughness: 0.9 translucency: 0.3 veins: 0.4
color: CALYX #9cb092 #a08c5e roughness: 0.9
color: PETAL #c9a3ac #d0146e #5e2a38 roughness: 0.75 translucency: 0.6 veins: 0.1
color: EYE #f3d9e6
flexibility: 0.5
