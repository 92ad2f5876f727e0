initial line width: 0.002 shaded
contour sides: 6
surface: l lance.s 1 2 6
surface: b lance.s 1 1 3
surface: d spray.s 1 1 2
contour: 1 blade.con
color: STEM #6b7d3a
color: LEAF #86a843 #42702d roughness: 0.55 translucency: 0.6 veins: 0.8 teeth: 5 0.16 0.6 0.6
color: BRACT #44602e #6e5f3a
color: FLORET #f7cf16 #f0a80a roughness: 0.7 translucency: 0.6
color: DOWN #e6dcc4 roughness: 1 translucency: 1 teeth: 7 0.95 1 0.5
flexibility: 0.7
thinning: on
stature: 0.85
