# Alqasimi's second design problem, by his own sizing rule and with ideal pins: 55 mm of stroke at 2 N.
study: crank-slider
material: polypropylene
safety_factor: 1.5
thickness: 7
stroke: 55
length: 70
angle: 50
force: 2
sizing: thesis
