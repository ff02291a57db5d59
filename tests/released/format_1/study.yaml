study: optimize
material: {E: 200000, nu: 0.0}
thickness: 5
part:
  outline:
    exterior:
    - [0, -1]
    - [40, -1]
    - [40, 1]
    - [0, 1]
supports:
- box: [-0.01, -2, 0.01, 2]
drive:
  at: [40, 0]
  direction: [0, 1]
  force: 4
variables:
  thickness: [1, 20]
minimize: [max_von_mises]
constraints:
  stroke: {min: 0.1}
search: {method: random, analyses: 4, steps: 2, refinement: 0.6}
