# The rim of a sector of Alqasimi's disk: a rectangle that closes into a trapezoid, with its short sides rigid.
study: cell
first: {A: [-46.355, 0], B: [46.355, 0], C: [46.355, 50], D: [-46.355, 50]}
second: {A: [-14.06, 0], B: [14.06, 0], C: [29.51, 47.553], D: [-29.51, 47.553]}
