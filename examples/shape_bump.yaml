# A bump that rises out of a wall. Its ends stay put, so its skin must lengthen.
study: shape-change
profiles: [profiles/bump_low.csv, profiles/bump_mid.csv, profiles/bump_high.csv]
kind: fixed-end
segments: 5
mechanism: {side: right}
