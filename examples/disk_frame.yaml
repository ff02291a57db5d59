# Alqasimi's disk of ten sectors, which curls into a hemisphere. With sphere_radius: 95.493 it gives his table 5.1.
study: frame
shape: disk
sides: 10
rings: 3
radius: 150
depth: 50
material: polypropylene
thickness: 0.125 in
