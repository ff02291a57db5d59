# A winner of eight_bar_precision.yaml, rounded to 0.1 µm.
study: analyze
material: {E: 3450.0, nu: 0.4, yield: 70.0}
thickness: 16.0
model: plane-stress
part:
  linkage:
    joints:
      C1: [-109.91, -191.43]
      C2: [-175.4854, -110.5034]
      C3: [-109.44, 0.0]
      C4: [109.44, 0.0]
      C5: [172.6957, -106.9772]
      C6: [109.91, -191.43]
      C7: [-61.8572, -139.7408]
      C8: [56.0152, -139.5506]
      C9: [-50.7124, -66.7429]
      C10: [65.1942, -66.7656]
    links:
      base: [C1, C6]
      lower_left: [C1, C2, C7]
      upper_left: [C2, C3, C9]
      platform: [C3, C4]
      upper_right: [C4, C5, C10]
      lower_right: [C5, C6, C8]
      lower_tie: [C7, C8]
      upper_tie: [C9, C10]
    ground: base
  bar_width: 10.0
  flexures:
    C1: {shape: notch, t: 0.5849, l: 13.8499, d: 11.5416}
    C2: {shape: notch, t: 1.3640, l: 9.2335, d: 12.2568}
    C3: {shape: notch, t: 0.6077, l: 18.6903, d: 17.9593}
    C4: {shape: notch, t: 0.5234, l: 18.7527, d: 14.8814}
    C5: {shape: notch, t: 1.5000, l: 16.0201, d: 5.0000}
    C6: {shape: notch, t: 1.3110, l: 17.0701, d: 8.6933}
    C7: {shape: notch, t: 0.5000, l: 21.0821, d: 20.9982}
    C8: {shape: notch, t: 0.8258, l: 19.5499, d: 18.8267}
    C9: {shape: notch, t: 0.8212, l: 22.5111, d: 17.7515}
    C10: {shape: notch, t: 0.5863, l: 21.5882, d: 21.5905}
drive:
  at: [0.0, 4.0]
  direction: [1.0, 0.0]
  stroke: 37.4
  link: platform
solver: {refinement: 4.0, steps: 16}
