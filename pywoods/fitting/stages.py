"""Wood's method for any pattern of free cells, as in a model of stages."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from pywoods import quadratic
from pywoods.constraints.conflicts import conflicting_rows
from pywoods.constraints.program import Inequalities
from pywoods.errors import ConstraintError, InputError, listing
from pywoods.fitting.multi_step import refine
from pywoods.population.ages import Floats


def fit_stages(
    counts: ArrayLike,
    free: Sequence[tuple[int, int]],
    at_most: tuple[ArrayLike, ArrayLike] | None = None,
    *,
    multi_step: bool = False,
) -> Floats:
    """The matrix A that minimises sum |n(t+1) - A n(t)|^2 for `counts[stage, date]`.

    `free` lists the (row, column) of each unknown p, from 1. `at_most` is (C, b) in C p <= b;
    without it, p >= 0. Source: Wood (1997), as given by Caswell (2001), section 6.2.2.
    """
    people = np.array(counts, dtype=float).T
    if (
        people.ndim != 2
        or len(people) < 2
        or not (people >= 0).all()
        or not 0 < people.sum() < np.inf
    ):
        raise InputError(
            "The counts need a row a stage and two or more dates, with no gaps or negatives."
        )
    size = people.shape[1]
    if (
        not free
        or len({tuple(cell) for cell in free}) < len(free)
        or not all(1 <= i <= size for cell in free for i in cell)
    ):
        raise InputError(f"List each free cell once, as a row and a column from 1 to {size}.")
    normals, limits = np.eye(len(free)), np.zeros(len(free))
    if at_most is not None:
        normals, limits = (-np.array(part, dtype=float) for part in at_most)
    if normals.shape != (limits.size, len(free)) or not np.isfinite(normals.sum() + limits.sum()):
        raise InputError(f"C needs {len(free)} columns, and a row for each number of b.")
    if rows := conflicting_rows(normals, limits):
        raise ConstraintError(
            f"Rows {listing(row + 1 for row in rows)} of C cannot all hold. Loosen one."
        )
    cells = np.zeros((size, size, len(free)))
    for unknown, (row, column) in enumerate(free):
        cells[row - 1, column - 1, unknown] = 1
    people /= people.mean()
    design = np.vstack([before @ cells for before in people[:-1]])
    x = quadratic.solve(design, people[1:].ravel(), normals, limits, np.zeros(len(free))).x
    if multi_step:
        x = refine(people, cells, Inequalities(normals, limits, [], []), x)[0]
    return cells @ x
