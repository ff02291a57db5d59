# The side of a sector of Alqasimi's disk: three squares that curl into an arch, as each one's base shortens.
study: cell
first: {A: [-25, 0], B: [25, 0], C: [25, 50], D: [-25, 50]}
second: {A: [-11.775, 0], B: [11.775, 0], C: [25, 48.219], D: [-25, 48.219]}
repeat: 3
