# Roberts' four-bar in titanium, with elliptical notches: its coupler point should run straight for 4 mm.
study: optimize
material: Ti-6Al-4V
thickness: 5
part:
  linkage:
    joints: {A: [-40, 0], B: [-20, 50], C: [20, 50], D: [40, 0], P: [0, 16]}
    links: {base: [A, D], left: [A, B], coupler: [B, C, P], right: [C, D]}
    ground: base
  bar_width: 5
  flexures:
    default: {shape: elliptical, t: 0.3, a: 4, b: 2}
drive: {link: coupler, at: [0, 18], direction: [1, 0], stroke: 4}
variables:
  flexures.*.t: [0.15, 0.6]
  flexures.*.a: [2, 8]
  joints.B: {within: 8}
  joints.C: {within: 8}
minimize: [path_deviation]
constraints:
  max_von_mises: {max: 500}
