# One cell of an arch, cut in one piece, that rests both square and with its base shortened.
study: cell
first: {A: [-50, 0], B: [50, 0], C: [50, 100], D: [-50, 100]}
second: {A: [-32.635, 0], B: [32.635, 0], C: [50, 98.481], D: [-50, 98.481]}
links: [6]
bistable:
  material: polypropylene
  thickness: 5
  bar_width: 3
  flexure: {shape: leaf, t: 0.2, length: 4, radius: 0.3}
