# A cylinder that twists into a given profile, built with living hinges, which make its elements much stronger.
study: frame
shape: cylinder
sides: 8
slices: 5
radius: 200
profile: [200, 250, 235, 160, 140, 170]
twist: 90
material: polypropylene
thickness: 0.125 in
hinge: {t: 0.2, length: 0.8}
joint_allowance: 4
