# One cell of an arch, cut in one piece, that rests both square and with its base shortened.
study: cell
first: {A: [-80, 0], B: [80, 0], C: [80, 160], D: [-80, 160]}
second: {A: [-52.216, 0], B: [52.216, 0], C: [80, 157.569], D: [-80, 157.569]}
bistable:
  material: polypropylene
  thickness: 5
  bar_width: 6
  flexure: {shape: leaf, t: 0.15, length: 3.5, radius: 0.25}
