# A leading edge that droops, made in one piece. Each section has its greatest camber on the spar, at 30% of
# the chord, and is shifted down by that camber, so that all three share the spar's two corners.
study: shape-change
profiles:
  - {naca: "0015", chord: 600, x_range: [0, 180]}
  - {naca: "1315", chord: 600, x_range: [0, 180], shift: [0, -6]}
  - {naca: "2315", chord: 600, x_range: [0, 180], shift: [0, -12]}
kind: fixed-end
segments: MMMMM
mechanism: {side: left}  # inside the wing
part:
  material: nylon-6
  thickness: 10
  bar_width: 4
  flexure: {shape: leaf, t: 0.6, length: 6, radius: 1.2}
  optimize: {analyses: 30}
