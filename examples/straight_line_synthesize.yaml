# From five poses on a 40 mm line to a verified one-piece part, with no joint given.
study: synthesize
poses: [[0, 0, 0], [10, 0, 0], [20, 0, 0], [30, 0, 0], [40, 0, 0]]  # x, y, angle
material: nylon-6
thickness: 16
bar_width: 10
optimize:
  minimize: [path_deviation]
  constraints:
    path_deviation: {max: 2 um}
    orientation_deviation: {max: 0.2 mrad}
