# From a loaded linkage to a part: an offset crank-slider that presses against 8 N. Each pin becomes a leaf sized by
# its reaction and rotation, the slider becomes a guided block, and FEA's drive force is set against the statics.
study: statics
linkage:
  joints:
    A: [0, 0]
    B: [20, 80]
    C: [140, 60]
    S: [140, 60]
  links:
    base: [A, S]
    lever: [A, B]
    rod: [B, C]
    ram: [C, S]
  ground: base
  slides: {S: [1, 0]}
drive: {link: lever, at: [12, 48], direction: [1, 0], stroke: 5}
loads:
  - {link: ram, joint: C, force: [-8, 0]}
compliant:
  material: nylon-6
  thickness: 10
  bar_width: 10
  safety_factor: 1.5
  solver: {refinement: 4}
