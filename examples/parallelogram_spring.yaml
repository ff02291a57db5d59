# A parallelogram with ideal pins, and a spring that is relaxed with the cranks at 120 and at 30 degrees.
study: prbm
linkage:
  joints: {A: [0, 0], B: [-25, 43.30127], C: [35, 43.30127], D: [60, 0]}
  links: {base: [A, D], left: [A, B], top: [B, C], right: [C, D]}
  ground: base
springs:
  latch:
    start: {link: top, at: [5, 43.30127]}
    end: {link: base, at: [35.17638, 19.31852]}
    stiffness: 1
drive: {link: left, rotation: -100}
