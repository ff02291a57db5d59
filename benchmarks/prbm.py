"""How long a PRBM curve of 200 points takes, and a crank-slider's design. Run: python benchmarks/prbm.py"""

import math
import statistics
import timeit
from dataclasses import replace

from compliant import Circular
from compliant.bistable import CrankSlider, CrankSliderModel, LivingHinge, design_crank_slider
from compliant.prbm import Pivot, SpringLinkage
from rigid import Linkage
from rigid.kinematics import Travel, Turn

IDEAL = CrankSlider(math.radians(30), 36.03, 22, 3.39, 0.78)
HINGED = replace(IDEAL, hinge=LivingHinge(0.15, 0.8))
STAGE = SpringLinkage(
    Linkage(
        {"A": (0, 0), "B": (0, 80), "C": (60, 80), "D": (60, 0)},
        {"base": "AD", "left": "AB", "stage": "BC", "right": "CD"},
        "base",
    ),
    dict.fromkeys("ABCD", Pivot.of(Circular(0.4, 4.8), 10, 8, 71700)),
)
ARM = SpringLinkage(
    Linkage({"A": (0, 0), "B": (50, 0), "C": (90, 0)}, {"base": "A", "upper": "AB", "lower": "BC"}, "base"),
    {"A": 100, "B": 40},
)
CASES = {
    "crank-slider curve, ideal pins": lambda: CrankSliderModel(IDEAL, 1350, 5).curve(200),
    "crank-slider curve, with hinges": lambda: CrankSliderModel(HINGED, 1350, 5).curve(200),
    "parallelogram curve, crank turned": lambda: STAGE.curve(Turn("left"), 0.04, 200),
    "parallelogram curve, stage pushed": lambda: STAGE.curve(Travel("stage", (30, 80), (1, 0)), 3, 200),
    "curve with two degrees of freedom": lambda: ARM.curve(Travel("lower", (90, 0), (0, 1)), 45, 200),
    "crank-slider design from a footprint": lambda: design_crank_slider(
        25.2, 43.8, math.radians(30), E=1350, allowed_stress=35, thickness=5, height=21
    ),
}

if __name__ == "__main__":
    for name, case in CASES.items():
        print(f"{name}: {1e3 * statistics.median(timeit.repeat(case, number=1, repeat=21)):.1f} ms")
