# One finger of a silicon micro-gripper, 3 mm long; the other is its mirror image. The jaw must close
# without tilting. The further it goes the more it sags, so the result is a Pareto front.
study: optimize
material: {E: 169 GPa, nu: 0.28, yield: 1000}
thickness: 50 µm
part:
  linkage:
    joints: {A: [0, 0], B: [0.2, 2], C: [0.9, 2], D: [0.8, 0], tip: [0.3, 3]}
    links: {base: [A, D], inner: [A, B], jaw: [B, C, tip], outer: [C, D]}
    ground: base
  bar_width: 0.1
  flexures:
    default: {shape: leaf, t: 12 µm, length: 0.2, radius: 20 µm}
drive: {link: jaw, at: [0.32, 2.92], direction: [-1, 0], stroke: 0.15}
variables:
  stroke: [0.05, 0.3]
  flexures.A.t: [5 µm, 20 µm]
  flexures.*.length: [0.08, 0.3]
  joints.A.x: {within: 0.2}
  joints.D.x: {within: 0.3}
  joints.A.y: [0, 1]
  joints.D.y: [0, 1]
ties:
  - [flexures.A.t, flexures.B.t, flexures.C.t, flexures.D.t]
maximize: [stroke]
minimize: [path_deviation]
constraints:
  max_von_mises: {max: 600}
  force: {max: 0.5 mN}
  orientation_deviation: {max: 1 mrad}
