"""Time a large frame, and the search for each of the thesis's two cells. Run it from the repository's root."""

import math
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from ruamel.yaml import YAML

from compliant.frames import cylinder_frame, design_elements
from rigid.cells import Cell, search_cell

EXAMPLES = Path(__file__).parents[1] / "examples"


def large_frame() -> None:
    start = time.perf_counter()
    frame = cylinder_frame(100, 40, 150, radius_change=-70, twist=math.radians(80))
    elements = design_elements(frame, E=1350, allowed_stress=35 / 1.5, thickness=3.175)
    outlines = [element.outline() for element in elements]
    print(
        f"100 x 40 frame, {len(frame.bars()):,} members, {len(outlines)} elements: {time.perf_counter() - start:.2f} s"
    )


def large_study() -> None:
    text = (EXAMPLES / "hyperboloid_frame.yaml").read_text()
    with tempfile.TemporaryDirectory() as folder:
        study = Path(folder) / "large.yaml"
        study.write_text(text.replace("sides: 10", "sides: 100").replace("slices: 4", "slices: 40"))
        start = time.perf_counter()
        command = [sys.executable, "-m", "studies", "run", str(study), "--out", str(Path(folder) / "out")]
        subprocess.run(command, check=True, capture_output=True)
        print(f"the same as a command, with truss check, sheet and report: {time.perf_counter() - start:.2f} s")


def cell(name: str, seed: int) -> None:
    keys = YAML(typ="safe").load(EXAMPLES / f"cell_{name}.yaml")
    start = time.perf_counter()
    found = search_cell(Cell(keys["first"], keys["second"]), seed=seed)
    print(f"{name} cell, seed {seed}: {len(found)} linkages in {time.perf_counter() - start:.1f} s")


if __name__ == "__main__":
    large_frame()
    large_study()
    cell("arch", 0)
    for seed in range(3):
        cell("trapezoid", seed)
