initial line width: 0.002 shaded
contour sides: 6
surface: l lance.s 1 4 5
color: STEM #74896c roughness: 0.9
color: LEAF #7f9a6e #617c60 roughness: 0.9 translucency: 0.3 veins: 0.4
color: CALYX #7e9474 #8a774c roughness: 0.9
color: PETAL #b08a96 #a80a62 #5e2a38 roughness: 0.75 translucency: 0.6 veins: 0.1
color: EYE #f3d9e6
flexibility: 0.5
thinning: on
stature: 0.7
