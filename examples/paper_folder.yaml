# The paper folder of Li, Wang and Yang (2015): a five-bar that works first as a crank-slider, with C locked, and
# then as a crank-rocker, with the slider on its stop. The masses and inertias are the paper's. It does not print the
# locked angle at C, the start, the sense of rotation or the spring, so those are our reading (docs/statics.md).
study: statics
linkage:
  joints:
    A: [0, 0]
    B: [-70, 0]
    C: [40.641104, 46.460155]   # BC = 120, CD = 70, and BD = 163 while C is locked
    D: [93, 0]
    E: [93, 0]
  links:
    frame: [A, E]
    AB: [A, B]
    BC: [B, C]
    CD: [C, D]
    slider: [D, E]
  ground: frame
  slides: {E: [1, 0]}
drive: {link: AB, turn: -360, angular_speed: 180 deg/s}
positions: 1441
gravity: [0, -9.81 m/s^2]
masses:                         # each centre is the middle of its link
  AB: {mass: 1, inertia: 0.3 kg m^2}
  BC: {mass: 1.5, inertia: 0.7 kg m^2}
  CD: {mass: 1, inertia: 0.5 kg m^2}
  slider: {mass: 1}
loads:
  - {link: slider, joint: D, force: [-5, 0]}
metamorphic:
  pins:
    # A stop keeps C from opening, and a spring presses it on that stop. With no preload given, it is sized.
    C: {high: 0, spring: {arms: [60, 35], rate: 2}}
  slides:
    E: {high: 58}               # the slider stops 151 from A
  sequence: [C, E, C]           # the joint that should be locked in each configuration
  safety_factor: 1.25
