"""The baseline for speed: the paper's dense program, one quadprog call an area.

vec(A n) = (n' kron I) vec(A), with the 86 free cells as unknowns (Sprague 2012, section 2.4).
It shares only the constraint tables with pywoods, so the tests use it as a second opinion.
"""

import time

import numpy as np
import quadprog
from threadpoolctl import threadpool_limits

from pywoods.constraints.published import PAPER

ROWS = [18 * sex + age for sex in (0, 1) for age in range(1, 18)]
MOTHERS = [18 + age // 5 for age in PAPER.fertility.shares]
CELLS = [(r, r - 1) for r in ROWS] + [(r, r) for r in ROWS]
CELLS += [(row, column) for row in (0, 18) for column in MOTHERS]
FREE = [36 * column + row for row, column in CELLS]


def constraints(college):
    """C and b of C x >= b, with 17 equalities first."""
    unit = np.eye(86)
    shares = np.array(list(PAPER.fertility.shares.values())).T.ravel()
    total = unit[68:].sum(axis=0)
    rows = [(unit[68 + i] - shares[i] / shares.sum() * total, 0) for i in range(1, 18)]
    low = np.concatenate([PAPER.survival.low.ravel(), PAPER.migration.low.ravel()])
    high = np.concatenate([PAPER.survival.high.ravel(), PAPER.migration.high.ravel()])
    if college:
        low[[4, 21]], high[[4, 21]] = 0.4, 1.0
    rows += [(unit[i], low[i]) for i in range(68)] + [(-unit[i], -high[i]) for i in range(68)]
    for i in range(34):
        if i % 17 and not (college and i % 17 in (4, 5)):
            rows.append((unit[i - 1] - unit[i], 0))
    rows += [(total, 1), (-total, -6)]
    return np.array([row for row, _ in rows]), np.array([limit for _, limit in rows], dtype=float)


PROGRAMS = {college: constraints(college) for college in (False, True)}


def textbook_fit(counts):
    """The 36x36 matrix for `counts[date, group]`."""
    college = any(counts[-1, 18 * s + 4] > 1.4 * counts[-2, 18 * s + 3] for s in (0, 1))
    scaled = counts / counts.mean()
    design = np.vstack([np.kron(n, np.eye(36))[:, FREE] for n in scaled[:-1]])
    normals, limits = PROGRAMS[college]
    # The fertility cells are collinear, so quadprog needs a hair of ridge.
    hessian = design.T @ design + 1e-10 * np.eye(86)
    x = quadprog.solve_qp(hessian, design.T @ scaled[1:].ravel(), normals.T, limits, 17)[0]
    matrix = np.zeros((36, 36))
    matrix[tuple(zip(*CELLS, strict=True))] = x
    return matrix


def best_time(work, repeats=3):
    """The least of a few timings, on one core."""
    times = []
    with threadpool_limits(1):
        for _ in range(repeats):
            start = time.perf_counter()
            work()
            times.append(time.perf_counter() - start)
    return min(times)


def textbook_time(counts):
    return best_time(lambda: [textbook_fit(area) for area in counts.vectors], repeats=1)
