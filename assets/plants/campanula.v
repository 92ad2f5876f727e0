initial line width: 0.002 shaded
contour sides: 6
surface: l ovate.s 1 4 6
surface: s lance.s 1 1 2
color: STEM #66803a
color: LEAF #86ab42 #42692e roughness: 0.55 translucency: 0.6 veins: 1 teeth: 13 0.13 0.8 1
color: CAPSULE #5f8536 #8a7443
color: PETAL #9dbb6a #7462d6 #7a6248 roughness: 0.6 translucency: 0.8 veins: 0.15
color: STYLE #f0ead8
flexibility: 0.7
thinning: on
stature: 0.9
