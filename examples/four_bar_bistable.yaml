# A four-bar that latches 22 degrees from where it is cut, with every hinge below yield.
study: over-constrain
material: polypropylene
thickness: 5
part:
  linkage:
    joints: {A: [0, 0], B: [-20, 80], C: [110, 110], D: [140, 0]}
    links: {base: [A, D], left: [A, B], top: [B, C], right: [C, D]}
    ground: base
  bar_width: 6
  flexures:
    default: {shape: leaf, t: 0.2, length: 6, radius: 0.5}
second_state: {link: left, rotation: -22}
