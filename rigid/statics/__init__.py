"""Joint reactions and drive effort by Assur groups, and metamorphic mechanisms (Li, Wang and Yang, 2015).

Units are mm, N, N mm, kg, s and radians.
"""

from ._augmented import AUGMENTED_GROUPS, locked_group
from ._cycle import Cycle, simulate_cycle
from ._loads import Body, Load, Loading, Spring, TorsionSpring
from ._metamorphic import MetamorphicJoint
from ._reactions import Forces, joint_forces

__all__ = [
    "AUGMENTED_GROUPS",
    "Body",
    "Cycle",
    "Forces",
    "Load",
    "Loading",
    "MetamorphicJoint",
    "Spring",
    "TorsionSpring",
    "joint_forces",
    "locked_group",
    "simulate_cycle",
]
