# The least stressed shuttle that travels 8 mm, switches at 4 N and needs at least 1.5 N to come back.
study: optimize
material: nylon-6
thickness: 5
part:
  cosine_shuttle: {span: 90, rise: 3, width: 1}
variables:
  span: [60, 120]
  rise: [2, 6]
  width: [0.5, 1.5]
minimize: max_von_mises
constraints:
  bistable: true
  second_state: {min: 7.9, max: 8.1}
  forward_force: {min: 3.9, max: 4.1}
  return_force: {min: 1.5}
  max_von_mises: {max: 70}
search: {analyses: 60}
