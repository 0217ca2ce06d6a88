"""The smoothest single ages that keep the sum of every band."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from pywoods import quadratic
from pywoods.errors import ConstraintError, InputError
from pywoods.population.ages import Floats

_RIDGE = 1e-6


def _roughness(size: int) -> Floats:
    bends = np.diff(np.eye(size), 2, axis=0)
    return np.asarray(bends.T @ bends + _RIDGE * np.eye(size))


def _within_bands(widths: Sequence[int], free: Sequence[bool]) -> Floats:
    """Directions that move people between neighbouring ages of one band, and so keep its sum."""
    inner = np.repeat(free, widths)[:-1]
    inner[np.cumsum(widths)[:-1] - 1] = False
    return np.diff(np.eye(sum(widths)), axis=1)[:, inner]


@lru_cache(maxsize=16)
def _weights(widths: tuple[int, ...]) -> Floats:
    """`[band, age]`: the solution without bounds, which is linear in the counts."""
    even = np.repeat(np.diag(1 / np.array(widths)), widths, axis=1)
    moves, rough = _within_bands(widths, [True] * len(widths)), _roughness(sum(widths))
    return np.asarray(
        even - even @ rough @ moves @ np.linalg.solve(moves.T @ rough @ moves, moves.T)
    )


def smooth_split(
    counts: Floats, widths: Sequence[int], signed: bool = False, falling_from: int | None = None
) -> Floats:
    """Minimise |D x|^2 + 1e-6 |x|^2, D being second differences, with each band's sum exact.

    The bands are the last axis. Unless `signed`, x >= 0 is a constraint of the program, since
    clipping afterwards would break the sums. From the position `falling_from` on, x may not rise.
    Source: Rahal and Yan (2025), lecture notes on cohort-component projection.
    """
    flat, weights = counts.reshape(-1, len(widths)), _weights(tuple(widths))
    singles = np.zeros((len(flat), sum(widths)))
    # Band by band, so that an area's digits do not depend on which others come with it.
    for band, row in enumerate(weights):
        singles += flat[:, band, None] * row
    breaks = np.zeros(len(flat), dtype=bool) if signed else singles.min(axis=1) < 0
    if falling_from is not None:
        breaks |= (np.diff(singles[:, falling_from:]) > 0).any(axis=1)
    for row in np.flatnonzero(breaks):
        singles[row] = _constrained(flat[row], widths, signed, falling_from)
    return singles.reshape(*counts.shape[:-1], -1)


def _constrained(
    counts: Floats, widths: Sequence[int], signed: bool, falling_from: int | None
) -> Floats:
    unit = np.abs(counts).max()
    even = np.repeat(counts / unit / widths, widths)
    # An empty band has no unknowns: quadprog would call its constraints inconsistent.
    moves, rough = _within_bands(widths, ((counts > 0) | signed).tolist()), _roughness(len(even))
    rules = np.eye(len(even))[: 0 if signed else None]
    if falling_from is not None:
        rules = np.vstack([rules, -np.diff(np.eye(len(even)), axis=0)[falling_from:]])
    normals, limits = rules @ moves, -rules @ even
    felt = np.abs(normals).sum(axis=1) > 0
    try:
        if (limits[~felt] > 1e-12).any():
            raise ConstraintError("")
        if moves.size:
            hessian, ones = moves.T @ rough @ moves, np.ones(moves.shape[1])
            even += moves @ quadratic.minimise(
                hessian, -moves.T @ rough @ even, normals[felt], limits[felt], ones
            )
    except ConstraintError:
        raise InputError(
            "The groups rise with age where single ages were asked to fall. Start the falling "
            "tail at an older age."
        ) from None
    if signed:
        return np.asarray(even * unit)
    even[even < 1e-10 * np.repeat(counts / unit, widths)] = 0
    return in_proportion(counts, widths, even)


def in_proportion(counts: Floats, widths: Sequence[int], shape: Floats) -> Floats:
    """Divide each band among its ages as `shape` is divided, or equally where that is empty."""
    edges = np.cumsum([0, *widths[:-1]])
    sums = np.repeat(np.add.reduceat(shape, edges, axis=-1), widths, axis=-1)
    shares = np.where(
        sums > 0, shape / np.where(sums > 0, sums, 1), np.repeat(1 / np.array(widths), widths)
    )
    return np.asarray(np.repeat(counts, widths, axis=-1) * shares)
