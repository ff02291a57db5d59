# One seat for three body sizes, adjusted by one drive. The profiles are invented, not measured on people.
study: shape-change
profiles: [profiles/seat_small.csv, profiles/seat_medium.csv, profiles/seat_large.csv]
segments: 4              # every design vector of four segments is tried
merge_below: 3           # degrees
mechanism:               # the added links stay under and behind the seat
  side: right
  within: [-600, -400, 800, 800]
