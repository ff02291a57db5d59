"""Walk round a linkage's circuit by arc length, and see where its wanted configurations lie on it.

A circuit is a connected curve of configurations. The drive's reversals cut it into branches (Chase and Mirth's
terms). This is compiled because a search walks a million circuits. `_loops.py` explains `forms` and `terms`.
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from numba import njit

CIRCUIT, BRANCH, ORDER = 1, 2, 4

LONGEST_STEP = 0.4  # rad
SHORTEST_STEP = 1e-6  # a turn still unresolved here is a crossing of two curves, and the walk goes straight on
STRAIGHT = 0.93  # the least cosine of the tangent's turn in one step
ROUGH, FINE = 1e-4, 1e-8  # of Newton's last correction, whose square is the error that is left
FOUND = 1e-5
NEAR = 0.3  # rad; a configuration that is further from closing its loops belongs to no circuit
ESCAPED = 30.0  # sizes of the linkage; a slide that has gone this far is on an open curve
MOST_STEPS = 3000

_compiled = njit(cache=True, error_model="numpy")


@_compiled
def _linearise(forms: Any, terms: Any, x: Any, matrix: Any) -> None:
    """Fill `matrix` with the Jacobian of the loops and of the drive's form, and its last column with their values."""
    n = len(x)
    for i in range(n):
        for j in range(n + 2):
            matrix[i, j] = 0.0
    for term in range(terms.shape[1]):
        rotation, travel = terms[0, term], terms[1, term]
        turn = complex(math.cos(x[rotation]), math.sin(x[rotation])) if rotation >= 0 else 1.0 + 0j
        length = x[travel] if travel >= 0 else 1.0
        for k in range(len(forms)):
            along = forms[k, term] * turn
            for row in range(2 * k, min(2 * k + 2, n)):
                matrix[row, n + 1] += length * along.real
                if rotation >= 0:
                    matrix[row, rotation] -= length * along.imag
                if travel >= 0:
                    matrix[row, travel] += along.real
                along = complex(along.imag, -along.real)


@_compiled
def _eliminate(matrix: Any) -> float:
    """Solve in place for the columns beyond the square. Gives the determinant, and stops if that is zero."""
    n, width = matrix.shape
    determinant = 1.0
    for k in range(n):
        pivot = k
        for i in range(k + 1, n):
            if abs(matrix[i, k]) > abs(matrix[pivot, k]):
                pivot = i
        lead = matrix[pivot, k]
        if not abs(lead) > 1e-150:
            return 0.0
        determinant *= lead if pivot == k else -lead
        for j in range(k, width):
            matrix[pivot, j], matrix[k, j] = matrix[k, j], matrix[pivot, j] * (1 / lead)
        for i in range(k + 1, n):
            if matrix[i, k] != 0:
                for j in range(k + 1, width):
                    matrix[i, j] -= matrix[i, k] * matrix[k, j]
    for j in range(n, width):
        for k in range(n - 2, -1, -1):
            for i in range(k + 1, n):
                matrix[k, j] -= matrix[k, i] * matrix[i, j]
    return determinant


@_compiled
def _step(forms: Any, terms: Any, start: Any, length: float, within: float, end: Any, matrix: Any) -> float:
    """Go `length` along a knot's tangent and drop square onto the curve.

    A knot is x, the unit tangent and the gradient of the drive's form. Gives the curve's handedness, or 0 on failure.
    """
    n, last = start.shape[1], NEAR
    for i in range(n):
        end[0, i] = start[0, i] + length * start[1, i]
    for _ in range(8):
        _linearise(forms, terms, end[0], matrix)
        for i in range(n):
            end[2, i], matrix[n - 1, i] = matrix[n - 1, i], start[1, i]
        matrix[n - 1, n], matrix[n - 1, n + 1] = 1.0, 0.0
        determinant, moved, speed = _eliminate(matrix), 0.0, 0.0
        for i in range(n):
            end[0, i] -= matrix[i, n + 1]
            moved, speed = max(moved, abs(matrix[i, n + 1])), speed + matrix[i, n] ** 2
        if determinant == 0 or not moved < last:
            return 0.0
        if moved < within:
            for i in range(n):
                end[1, i] = matrix[i, n] / math.sqrt(speed)
            return math.copysign(1.0, determinant)
        last = moved
    return 0.0


@_compiled
def _dot(a: Any, b: Any) -> float:
    total = 0.0
    for i in range(len(a)):
        total += a[i] * b[i]
    return total


@_compiled
def _offset(knot: Any, target: Any, angles: int) -> tuple[float, float]:
    """How far ahead of a knot a configuration is, and its squared distance, whole turns aside."""
    ahead = square = 0.0
    for i in range(len(target)):
        gap = target[i] - knot[0, i]
        if i < angles:
            gap -= math.tau * np.rint(gap / math.tau)
        ahead, square = ahead + gap * knot[1, i], square + gap * gap
    return ahead, square


@_compiled
def _drive_rises(knot: Any, share: Any) -> bool:
    return _dot(knot[1], knot[2]) + _dot(knot[1], share) >= 0


@_compiled
def _settle(forms: Any, terms: Any, x: Any, knot: Any, spare: Any, matrix: Any) -> bool:
    """Make the knot on the curve that is nearest to `x`."""
    for i in range(len(x)):
        spare[0, i], spare[1, i] = x[i], math.sin(1.0 + i * i)  # any direction that is not square to the curve
    _step(forms, terms, spare, 0.0, math.inf, knot, matrix)
    speed = 1e-300
    for i in range(len(x)):
        speed += matrix[i, len(x)] ** 2
    for i in range(len(x)):
        spare[1, i] = matrix[i, len(x)] / math.sqrt(speed)
    return _step(forms, terms, spare, 0.0, FINE, knot, matrix) != 0


@_compiled
def _walk(problem: Any, targets: Any, knots: Any, arc: Any, found: Any, spare: Any, matrix: Any) -> tuple[int, int]:
    """Walk on from knots[0]. `found` gets each target's arc length and branch; its last row is the start, met again.

    Gives the last knot and the number of the drive's reversals. It ends early if all are met before a reversal.
    """
    forms, terms, share, angles = problem
    poses, step, last, reversals, met = len(targets), LONGEST_STEP / 2, 0, 0, 0
    for pose in range(poses + 1):
        found[pose, 0] = -1.0
    hand = _step(forms, terms, knots[0], 0.0, FINE, spare, matrix)
    while last < MOST_STEPS and step > SHORTEST_STEP / 100:
        here, there = knots[last], knots[last + 1]
        side = _step(forms, terms, here, step, min(ROUGH, step * step), there, matrix)
        turn = _dot(here[1], there[1])
        if side == 0 or ((side != hand or turn < STRAIGHT) and step > SHORTEST_STEP):
            step *= 0.45
            continue
        hand, rising = side, _drive_rises(here, share)
        for pose in range(poses + (last > 0)):
            target = targets[pose] if pose < poses else knots[0, 0]
            if found[pose, 0] >= 0:
                continue
            ahead, square = _offset(here, target, angles)
            if (
                square < 2 * step * step + FOUND
                and -0.2 * step - FOUND <= ahead <= step
                and (pose < poses or ahead > 0)
            ):
                solved = _step(forms, terms, here, ahead, FINE, spare, matrix)
                if solved != 0 and _offset(spare, target, angles)[1] < FOUND**2:
                    found[pose, 0] = max(arc[last] + ahead, 0.0)
                    found[pose, 1] = reversals + (_drive_rises(spare, share) != rising)
                    met += pose < poses
        arc[last + 1] = arc[last] + step
        last, reversals = last + 1, reversals + (_drive_rises(there, share) != rising)
        if found[poses, 0] >= 0:
            return last, int(found[poses, 1])
        if met == poses and reversals == 0 and _in_order(found, poses):
            break
        for i in range(angles, targets.shape[1]):
            if abs(there[0, i]) > ESCAPED:
                return last, reversals
        step = min(LONGEST_STEP, step * (1.8 if turn > 0.99 else 1.2 if turn > 0.97 else 0.9))
    return last, reversals


@_compiled
def _in_order(found: Any, poses: int) -> bool:
    rising = falling = 0
    for pose in range(1, poses):
        rising += found[pose, 0] > found[pose - 1, 0]
        falling += found[pose, 0] < found[pose - 1, 0]
    return max(rising, falling) == poses - 1


@_compiled
def _defect(found: Any, poses: int, reversals: int) -> int:
    """Name the defect. On a closed circuit, targets that are best reached backwards get negative arc lengths."""
    length = found[poses, 0]
    for pose in range(poses):
        if found[pose, 0] < 0:
            return CIRCUIT
    for pose in range(1, poses):
        if length > 0 and reversals > 0 and found[pose, 1] == reversals:
            found[pose, 0] -= length
        elif found[pose, 1] != found[0, 1]:
            return BRANCH
    if length > 0 and reversals == 0 and not _in_order(found, poses):
        for pose in range(1, poses):
            found[pose, 0] -= length
    return 0 if _in_order(found, poses) else ORDER


@_compiled
def _restart(knots: Any, source: int, sense: float) -> None:
    for i in range(knots.shape[2]):
        knots[0, 0, i], knots[0, 1, i] = knots[source, 0, i], sense * knots[source, 1, i]
        knots[0, 2, i] = knots[source, 2, i]


@_compiled
def _sample(problem: Any, knots: Any, arc: Any, found: Any, stroke: Any, spare: Any, matrix: Any) -> bool:
    """Fill `stroke` with configurations at even steps from each target to the next."""
    poses = len(found) - 1
    between = (len(stroke) - 1) // (poses - 1)
    for k in range(len(stroke)):
        pose = min(k // between, poses - 2)
        at = found[pose, 0] + (found[pose + 1, 0] - found[pose, 0]) * (k / between - pose)
        at, knot = at + found[poses, 0] if at < -FOUND else at, 0
        while knot + 2 < len(arc) and arc[knot + 1] <= at:
            knot += 1
        if _step(problem[0], problem[1], knots[knot], at - arc[knot], FINE, spare, matrix) == 0:
            return False
        for i in range(stroke.shape[1]):
            stroke[k, i] = spare[0, i]
    return True


@_compiled
def walk_circuits(forms: Any, terms: Any, share: Any, angles: int, targets: Any, strokes: Any, defects: Any) -> None:
    """Give each linkage's defect, and if it has none its stroke. `targets` are moved onto the curve."""
    count, poses, n = targets.shape
    knots, arc, found = np.zeros((MOST_STEPS + 2, 3, n)), np.zeros(MOST_STEPS + 2), np.zeros((poses + 1, 2))
    spare, matrix = np.zeros((3, n)), np.zeros((n, n + 2))
    for k in range(count):
        problem, wanted, defects[k] = (forms[k], terms, share, angles), targets[k], 0
        for pose in range(poses - 1, -1, -1):
            if not _settle(forms[k], terms, wanted[pose], knots[0], spare, matrix):
                # An exact configuration fails only if it is singular, which is where branches meet.
                _linearise(forms[k], terms, wanted[pose], matrix)
                defects[k] = BRANCH if _dot(matrix[: n - 1, n + 1], matrix[: n - 1, n + 1]) < FOUND**2 else CIRCUIT
                break
            for i in range(n):
                wanted[pose, i] = knots[0, 0, i]
        if defects[k]:
            continue
        _restart(knots, 0, math.copysign(1.0, _offset(knots[0], wanted[1], angles)[0]))
        last, reversals = _walk(problem, wanted, knots, arc, found, spare, matrix)
        if found[poses, 0] < 0 and _defect(found, poses, reversals) == CIRCUIT:  # an open curve: walk all of it
            _restart(knots, max(last - 1, 0), -1.0)
            last, reversals = _walk(problem, wanted, knots, arc, found, spare, matrix)
        defects[k] = _defect(found, poses, reversals)
        if not defects[k] and not _sample(problem, knots, arc[: last + 1], found, strokes[k], spare, matrix):
            defects[k] = BRANCH


@_compiled
def invert(forms: Any, terms: Any, share: Any, x: Any, inverses: Any) -> None:
    """The inverse Jacobians of the loops and the drive at x (linkage, sample, unknown); huge where singular."""
    count, samples, n = x.shape
    matrix = np.zeros((n, max(2 * n, n + 2)))
    for k in range(count):
        for sample in range(samples):
            _linearise(forms[k], terms, x[k, sample], matrix)
            for i in range(n):
                matrix[n - 1, i] += share[i]
                for j in range(n):
                    matrix[i, n + j] = i == j
            regular = _eliminate(matrix) != 0
            for i in range(n):
                for j in range(n):
                    inverses[k, sample, i, j] = matrix[i, n + j] if regular else 1e30
