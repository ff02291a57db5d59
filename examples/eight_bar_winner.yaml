# A winner of eight_bar_precision.yaml, rounded to 0.1 µm.
study: analyze
material: {E: 3450.0, nu: 0.4, yield: 70.0}
thickness: 16.0
model: plane-stress
part:
  linkage:
    joints:
      C1: [-109.91, -191.43]
      C2: [-172.0648, -102.9594]
      C3: [-109.44, 0.0]
      C4: [109.44, 0.0]
      C5: [173.9978, -107.1047]
      C6: [109.91, -191.43]
      C7: [-64.3737, -145.1999]
      C8: [56.78, -145.0567]
      C9: [-51.71, -66.9645]
      C10: [61.1111, -66.84]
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
    C1: {shape: notch, t: 0.7451, l: 18.0859, d: 22.6637}
    C2: {shape: notch, t: 1.3329, l: 11.2314, d: 19.9008}
    C3: {shape: notch, t: 0.7266, l: 18.5191, d: 22.9651}
    C4: {shape: notch, t: 0.5321, l: 18.7584, d: 25.3472}
    C5: {shape: notch, t: 1.376, l: 12.2296, d: 18.8823}
    C6: {shape: notch, t: 1.064, l: 18.715, d: 18.2843}
    C7: {shape: notch, t: 0.5544, l: 25.87, d: 26.1598}
    C8: {shape: notch, t: 1.2098, l: 22.4302, d: 20.1329}
    C9: {shape: notch, t: 0.9277, l: 23.9893, d: 24.2431}
    C10: {shape: notch, t: 0.5046, l: 24.1671, d: 24.3366}
  reroute: false
drive:
  at: [0.0, 4.0]
  direction: [1.0, 0.0]
  stroke: 37.4
  link: platform
solver: {refinement: 4.0, steps: 16}
