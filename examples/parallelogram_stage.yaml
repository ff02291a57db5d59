# A wire-cut parallelogram stage that carries 50 g: its stiffness, frequencies, buckling load and fatigue factor.
study: analyze
material: al-7075-t6
thickness: 10
model: plane-strain
part:
  linkage:
    joints: {A: [0, 0], B: [0, 60], C: [50, 60], D: [50, 0]}
    links: {base: [A, D], left: [A, B], stage: [B, C], right: [D, C]}
    ground: base
  bar_width: 8
  flexures:
    default: {shape: circular, t: 0.3, radius: 4}
drive: {link: stage, at: [25, 60], direction: [1, 0], stroke: 0.8}
payload: 50 g
measure: [buckling_load]
