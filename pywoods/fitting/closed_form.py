"""Wood's program for all areas at once, where its rows separate.

Without rules that join them, each row of the matrix is a least-squares problem in two unknowns,
survival s and migration m, and the two top rows are one in the fertility level. For a given s
the best m is a clipped ratio, which leaves a convex function of s alone. Minimising a sum of
such functions with s falling by age is isotonic regression, which pooling adjacent violators
solves exactly (Best, Chakravarti and Ubhaya 2000, SIAM Journal on Optimization 10: 658-672).
"""

from dataclasses import dataclass

import numpy as np

from pywoods.constraints.program import Program
from pywoods.fitting.objective import Objective
from pywoods.population.ages import Flags, Floats, Integers

_TINY = 1e-300
# Below this, one less the squared cosine of a row's two columns, the row is left to quadprog.
_COLLINEAR = 1e-8


@dataclass(frozen=True)
class _Rows:
    """Flat arrays of the sums of products in |y - s u - m v|^2, and the bounds on m."""

    uu: Floats
    uv: Floats
    vv: Floats
    uy: Floats
    vy: Floats
    low: Floats
    high: Floats

    def take(self, rows: Integers | Flags) -> "_Rows":
        return _Rows(*(values[rows] for values in vars(self).values()))

    def migration(self, survival: Floats) -> Floats:
        return np.minimum(np.maximum((self.vy - self.uv * survival) / self.vv, self.low), self.high)

    def slope(self, survival: Floats) -> Floats:
        return self.uu * survival + self.uv * self.migration(survival) - self.uy

    def curvature(self, survival: Floats) -> Floats:
        migration = self.migration(survival)
        free = (migration > self.low) & (migration < self.high)
        return self.uu - free * self.uv**2 / self.vv


def solve_separable(objective: Objective, program: Program) -> tuple[Floats, Floats]:
    """The solutions `[area, unknown]`, and each one's departure from optimality.

    That is infinite for an area whose minimum may not be unique.
    """
    areas, pairs = len(objective.before), program.pairs
    rows = _row_products(objective, program)
    collinear = rows.uu * rows.vv - rows.uv**2 <= _COLLINEAR * rows.uu * rows.vv + _TINY
    survival = _ordered_survival(rows, program, areas)
    level, level_is_open = _fertility_level(objective, program)
    migration = rows.migration(survival.ravel()).reshape(areas, pairs)
    residual = _optimality(rows, program, survival)
    residual[collinear.reshape(areas, pairs).any(axis=1) | level_is_open] = np.inf
    return np.hstack([survival, migration, level[:, None]]), residual


def _dot(first: Floats, second: Floats) -> Floats:
    """Sum over steps, in a fixed order so that an area's digits do not depend on its batch."""
    total = first[:, 0] * second[:, 0]
    for step in range(1, first.shape[1]):
        total += first[:, step] * second[:, step]
    return total


def _row_products(objective: Objective, program: Program) -> _Rows:
    pairs, terms = program.pairs, program.terms
    u = objective.before.take(terms.columns[:pairs], axis=2)
    v = objective.before.take(terms.columns[pairs : 2 * pairs], axis=2)
    y = objective.after.take(terms.rows[:pairs], axis=2)
    uu, uy = _dot(u, u), _dot(u, y)
    if objective.usual_survival is not None:
        uy = uy + objective.PULL * uu * objective.usual_survival
        uu = uu * (1 + objective.PULL)
    low, high = (np.tile(bound[pairs : 2 * pairs], len(u)) for bound in (program.low, program.high))
    products = uu, _dot(u, v), np.maximum(_dot(v, v), _TINY), uy, _dot(v, y)
    uu, uv, vv, uy, vy = (product.ravel() for product in products)
    return _Rows(uu, uv, vv, uy, vy, low, high)


def _ordered_survival(rows: _Rows, program: Program, areas: int) -> Floats:
    pairs = program.pairs
    linked = np.tile(program.ordered.ravel(), areas)
    # In z = s + offset, "at least a gap below" becomes "no higher than".
    offset = np.tile(np.cumsum(program.ordered.ravel() * program.ordering_gap), areas)
    low, high = np.tile(program.low[:pairs], areas), np.tile(program.high[:pairs], areas)
    starts = np.ones(areas * pairs, dtype=bool)
    z = _pool_minima(rows, starts, low + offset, high + offset, offset)
    while True:
        rising = linked.copy()
        rising[1:] &= z[1:] > z[:-1]
        if not rising.any():
            break
        starts &= ~rising
        pool = np.cumsum(starts) - 1
        changed = np.zeros(pool[-1] + 1, dtype=bool)
        changed[pool[rising]] = True
        redo = np.flatnonzero(changed[pool])
        shift = offset[redo]
        z[redo] = _pool_minima(
            rows.take(redo), starts[redo], low[redo] + shift, high[redo] + shift, shift
        )
    survival = np.where(z <= low + offset, low, np.where(z >= high + offset, high, z - offset))
    return survival.reshape(areas, pairs)


def _pool_minima(rows: _Rows, starts: Flags, low: Floats, high: Floats, offset: Floats) -> Floats:
    """For each run of rows that share one z, the best z within all their bounds.

    The summed slope rises piecewise linearly, so Newton's method, kept inside a bracket, ends
    on its root after a step or two.
    """
    first, pool = np.flatnonzero(starts), np.cumsum(starts) - 1
    left, right = np.maximum.reduceat(low, first), np.minimum.reduceat(high, first)
    at_left = np.bincount(pool, rows.slope(left[pool] - offset))
    at_right = np.bincount(pool, rows.slope(right[pool] - offset))
    inside = (at_left < 0) & (at_right > 0)
    share = -at_left / np.where(inside, at_right - at_left, 1)
    best = np.where(inside, left + (right - left) * share, np.where(at_left >= 0, left, right))
    z, active, open_pools, members = best[inside], np.flatnonzero(inside), inside, pool
    for _ in range(80):
        if not len(active):
            break
        keep = open_pools[members]
        rows, offset = rows.take(keep), offset[keep]
        members = (np.cumsum(open_pools) - 1)[members[keep]]
        left, right = left[open_pools], right[open_pools]
        survival = z[members] - offset
        slope = np.bincount(members, rows.slope(survival))
        best[active] = z
        open_pools = np.abs(slope) > 1e-14 * np.bincount(members, rows.uu + np.abs(rows.uy))
        left, right = np.where(slope < 0, z, left), np.where(slope > 0, z, right)
        newton = z - slope / np.maximum(np.bincount(members, rows.curvature(survival)), _TINY)
        z = np.where((newton > left) & (newton < right), newton, (left + right) / 2)[open_pools]
        active = active[open_pools]
    minima: Floats = best[pool]
    return minima


def _fertility_level(objective: Objective, program: Program) -> tuple[Floats, Flags]:
    terms, top = program.terms, 2 * program.pairs
    squares, products = np.zeros((2, len(objective.before)))
    for row in (0, len(program.ages)):
        children = np.zeros(objective.before.shape[:2])
        for term in top + np.flatnonzero(terms.rows[top:] == row):
            children += program.weights[term] * objective.before[:, :, terms.columns[term]]
        squares += _dot(children, children)
        products += _dot(children, objective.after[:, :, row])
    level = np.clip(products / np.maximum(squares, _TINY), program.low[top], program.high[top])
    return level, squares == 0


def _optimality(rows: _Rows, program: Program, survival: Floats) -> Floats:
    """How far each area is from having multipliers that meet the Karush-Kuhn-Tucker conditions.

    Migration and fertility are clipped ratios, and so optimal as they stand. For survival, the
    range of multipliers that the ordering constraint could take is carried from age to age.
    """
    slope = rows.slope(survival.ravel()).reshape(survival.shape).T
    scale = (rows.uu + np.abs(rows.uy)).reshape(survival.shape).sum(axis=1)
    ordered, rates = np.append(program.ordered.ravel(), False), survival.T
    least, most, worst = np.zeros((3, len(survival)))
    for i in range(program.pairs):
        # Stationarity: next multiplier = this one + slope - (lower bound's) + (upper bound's).
        least = np.where(rates[i] <= program.low[i] + 1e-13, -np.inf, least + slope[i])
        most = np.where(rates[i] >= program.high[i] - 1e-13, np.inf, most + slope[i])
        tight = ordered[i + 1] and rates[i] - rates[i + 1] <= program.ordering_gap + 1e-13
        ceiling = np.where(tight, np.inf, 0.0)
        worst = np.maximum(worst, np.maximum(least - ceiling, -most))
        least, most = np.clip(least, 0, ceiling), np.clip(most, 0, ceiling)
    residual: Floats = worst / np.maximum(scale, _TINY)
    return residual
