"""Least squares under linear constraints, by quadprog, with the checks that it lacks."""

from dataclasses import dataclass

import numpy as np
import quadprog

from pywoods.errors import ConstraintError
from pywoods.population.ages import Flags, Floats

# A constraint is binding when it has less room than this.
BINDING = 1e-8
_RANK = 1e-7
_OPTIMAL = 1e-7


@dataclass(frozen=True, eq=False)
class Solution:
    """A minimiser, which of its unknowns the data leave open, and how optimal it is.

    `multipliers[i]` is the fall in the sum of squares for each unit that constraint i gives way.
    `residual` is the largest departure from the Karush-Kuhn-Tucker conditions, relative to the
    size of the data.
    """

    x: Floats
    open: Flags
    multipliers: Floats
    residual: float


def solve(
    design: Floats, target: Floats, normals: Floats, limits: Floats, middle: Floats
) -> Solution:
    """Minimise |target - design x|^2 subject to normals x >= limits.

    quadprog (Goldfarb and Idnani 1983) needs a positive definite problem, which this is not
    when a group is empty or counts are proportional over time. Proximal steps, each with a small
    pull towards the last point, then converge to a minimiser; a second program moves from it,
    along directions that the data do not see, to the minimiser nearest `middle`.
    """
    norms = np.linalg.norm(design, axis=0)
    # Unit columns, so that a tiny age group is fitted as exactly as a large one.
    scale = np.where(norms > 0, np.maximum(norms, 1e-5 * norms.max()), max(norms.max(), 1e-30))
    scale /= scale.max()
    top = max(norms.max(), 1e-30)
    scaled = design / (scale * top)
    hessian, linear = scaled.T @ scaled, scaled.T @ target / top
    values, vectors = np.linalg.eigh(hessian)
    definite = values[0] > 1e-9
    pull = 0.0 if definite else 1e-8
    x = middle
    for _ in range(1 if definite else 30):
        last = x
        pulled = hessian + pull * np.eye(len(x))
        x = minimise(pulled, linear + pull * x * scale, normals, limits, scale)
        if np.abs(scaled @ ((x - last) * scale)).max() < 1e-11:
            break
    x = snap(x, normals, limits)
    multipliers, residual = optimality(design, target, normals, limits, x)
    unknown = np.zeros(len(x), dtype=bool)
    unseen = vectors[:, values < 1e-14 * max(values[-1], 1)] / scale[:, None]
    if unseen.size:
        holding = multipliers * np.abs(normals / scale).max(axis=1) > 1e-9 * top**2
        x, unknown = _nearest_minimiser(x, unseen, normals, limits, holding, middle)
        multipliers, residual = optimality(design, target, normals, limits, x)
    if not residual <= _OPTIMAL:
        raise ConstraintError(
            f"The solver's answer misses the optimality conditions by {residual:.1e}. Look for "
            "constraints that nearly contradict each other, or counts of wildly different size."
        )
    return Solution(x, unknown, multipliers, residual)


def optimality(
    design: Floats, target: Floats, normals: Floats, limits: Floats, x: Floats
) -> tuple[Floats, float]:
    """Multipliers for x, found without the solver, and how far they fall short.

    At a minimum the gradient is a non-negative combination of the binding constraints' normals.
    """
    from scipy.optimize import nnls  # Slow to import, and most runs never come here.

    gradient = 2 * design.T @ (design @ x - target)
    room = (normals @ x - limits) / np.maximum(np.abs(normals).max(axis=1), 1e-300)
    binding = room < BINDING
    multipliers = np.zeros(len(limits))
    if binding.any():
        multipliers[binding] = nnls(normals[binding].T, gradient, maxiter=50 * len(limits))[0]
    size = max(np.abs(design.T @ target).max(), (design**2).sum(axis=0).max(), 1e-300)
    unexplained = np.abs(gradient - normals.T @ multipliers).max() / size
    return multipliers, float(max(unexplained, -room.min(initial=0.0)))


def _nearest_minimiser(
    x: Floats, unseen: Floats, normals: Floats, limits: Floats, holding: Flags, middle: Floats
) -> tuple[Floats, Flags]:
    """Every minimiser differs from x by an unseen direction, and keeps `holding` binding."""
    directions = np.linalg.qr(unseen)[0]
    fixed = holding | _opposed(normals, limits)
    if fixed.any():
        _, singular, rows = np.linalg.svd(normals[fixed] @ directions)
        directions = directions @ rows[int((singular > _RANK).sum()) :].T
    if not directions.size:
        return x, np.zeros(len(x), dtype=bool)
    reduced = normals @ directions
    felt = np.abs(reduced).max(axis=1) > _RANK
    room = np.minimum(limits - normals @ x, 0)
    size = directions.shape[1]
    move = minimise(
        np.eye(size), directions.T @ (middle - x), reduced[felt], room[felt], np.ones(size)
    )
    return snap(x + directions @ move, normals, limits), np.abs(directions).max(axis=1) > 1e-6


def _opposed(normals: Floats, limits: Floats) -> Flags:
    """The rows that, with their neighbour, make an equality."""
    pair = (np.abs(normals[1:] + normals[:-1]).max(axis=1) == 0) & (limits[1:] == -limits[:-1])
    opposed: Flags = np.append(pair, False) | np.append(False, pair)
    return opposed


def minimise(
    hessian: Floats, linear: Floats, normals: Floats, limits: Floats, scale: Floats
) -> Floats:
    """Solve in y = x * scale, and return x.

    quadprog can cycle for ever when more constraints meet at a point than it has unknowns:
    repeats, equal bounds, or rules that imply each other. Each constraint therefore gives way by
    its own tiny amount, so that no such point exists, and `snap` takes the slack up again.
    """
    if not len(limits):
        free: Floats = np.linalg.solve(hessian, linear) / scale
        return free
    lengths = np.maximum(np.abs(normals).max(axis=1), 1e-300)
    rows = normals / lengths[:, None] / scale
    norms = np.maximum(np.linalg.norm(rows, axis=1), 1e-300)
    uneven = 1 + (np.arange(len(limits)) * 0.6180339887498949) % 1
    for slack in (1e-11, 1e-9):
        eased = (limits / lengths - slack * uneven) / norms
        try:
            y = quadprog.solve_qp(hessian, linear, (rows / norms[:, None]).T, eased)[0]
        except ValueError:
            continue
        return np.asarray(y / scale, dtype=float)
    raise ConstraintError("No matrix meets all the constraints. Loosen or remove one.")


def snap(x: Floats, normals: Floats, limits: Floats) -> Floats:
    """Move by a hair onto the constraints that x all but touches, and exactly onto such bounds."""
    lengths = np.maximum(np.abs(normals).max(axis=1), 1e-300)
    room = (normals @ x - limits) / lengths
    touching = room < 1e-12
    if touching.any():
        rows = normals[touching] / lengths[touching, None]
        move = np.linalg.lstsq(rows, -room[touching], rcond=1e-8)[0]
        x = x + move if np.abs(move).max() < 1e-7 else x.copy()
    for row in np.flatnonzero((room < 1e-10) & (np.count_nonzero(normals, axis=1) == 1)):
        unknown = np.flatnonzero(normals[row])[0]
        x[unknown] = limits[row] / normals[row, unknown] + 0.0
    return x
