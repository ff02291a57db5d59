# A design found by flexsynth, with the mesh and the steps that verified it.
format: 1
study: analyze
material: {E: 200000.0, nu: 0.0}
thickness: 4.500984636311617
part:
  outline:
    exterior:
    - [0.0, -1.0]
    - [40.0, -1.0]
    - [40.0, 1.0]
    - [0.0, 1.0]
supports:
- box: [-0.01, -2.0, 0.01, 2.0]
drive:
  at: [40.0, 0.0]
  direction: [0.0, 1.0]
  force: 4.0
solver: {refinement: 2.4, steps: 4}
