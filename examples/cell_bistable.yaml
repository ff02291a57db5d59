# One cell of an arch, cut in one piece, that rests both square and with its base shortened.
study: cell
first: {A: [-120, 0], B: [120, 0], C: [120, 240], D: [-120, 240]}
second: {A: [-78.324, 0], B: [78.324, 0], C: [120, 236.354], D: [-120, 236.354]}
bistable:
  material: polypropylene
  thickness: 5
  bar_width: 9
  flexure: {shape: leaf, t: 0.12, length: 6, radius: 0.6}
