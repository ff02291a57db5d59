# A duct whose wall keeps its length as its section flattens: the fewest joints that stay within 1 mm.
study: shape-change
profiles: [profiles/duct_round.csv, profiles/duct_oval.csv, profiles/duct_flat.csv]
kind: closed
tolerance: 1
mechanism: true
