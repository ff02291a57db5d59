"""Howell's constants for a cantilever with a force at its free end (Compliant Mechanisms, 2001)."""

import math

GAMMA = 0.85  # the turning link's share of the length
K_THETA = 2.65  # the spring is GAMMA K_THETA EI/L
C_THETA = 1.24  # the real tip turns this many times as far as the link
END_FORCE_LIMIT = math.radians(58.5)  # of the link's turn; the spring's fit ends here
SLENDER = 8.0  # length over width, below which shear and the root's give show
