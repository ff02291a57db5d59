# Poses that turn: a platform that tilts by 12 degrees about a point 150 mm above it, where there is no joint.
study: synthesize
poses:  # x, y, angle
  - [-15.679, 0.822, -6]
  - [-7.850, 0.206, -3]
  - [0, 0, 0]
  - [7.850, 0.206, 3]
  - [15.679, 0.822, 6]
material: nylon-6
thickness: 12
bar_width: 8
optimize:
  constraints:
    pose_error: {max: 5 um}
    pose_angle_error: {max: 0.2 mrad}
