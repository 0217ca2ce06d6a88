"""Finding out whether constraints can all hold, and if not, a smallest set that cannot."""

import numpy as np

from pywoods.constraints.program import Program
from pywoods.errors import ConstraintError
from pywoods.population.ages import Floats


def _chain_holds(program: Program) -> bool:
    """For bounds and ordering alone, it is enough to carry the ceiling from age to age."""
    ceiling = np.inf
    for i, ordered in enumerate(program.ordered.ravel().tolist()):
        ceiling = min(program.high[i], ceiling - program.ordering_gap if ordered else np.inf)
        if ceiling < program.low[i] - 1e-13:
            return False
    return bool((program.low <= program.high).all())


def conflicting_rows(normals: Floats, limits: Floats) -> list[int]:
    """Rows of `normals x >= limits` that cannot all hold, though they can if any one is dropped.

    By Farkas' lemma, the rows conflict if some y >= 0 has y'N = 0 and y'b > 0, and each vertex of
    those y is such a set (Gleeson and Ryan 1990). Reweighting seeks the one with fewest rows.
    """
    from scipy.optimize import linprog

    lengths = np.where(normals.any(axis=1), np.abs(normals).max(axis=1), 1)
    rows, needed = normals / lengths[:, None], limits / lengths
    tight = {"primal_feasibility_tolerance": 1e-10, "dual_feasibility_tolerance": 1e-10}
    zeros, ones = np.zeros(rows.shape[1]), np.ones(len(rows))
    worst = linprog(-1e3 * needed, ones[None], [1], rows.T, zeros, options=tight)  # type: ignore[call-overload]
    if worst.x is None or needed @ worst.x < 1e-11:
        return []
    best, weights = np.flatnonzero(worst.x > 1e-13), ones
    system = np.vstack([rows.T, needed / (needed @ worst.x)])
    for attempt in range(12):
        found = linprog(weights, A_eq=system, b_eq=np.append(zeros, 1), method="highs-ds")
        if found.x is None:
            break
        used = found.x > 1e-11 * found.x.max()
        best = min(best, np.flatnonzero(used), key=len)
        # Make the rows of this set dear, unless they are few, so that another set is tried.
        weights = weights + used * used.sum() * (attempt + 1) / np.maximum(found.x, 1e-9) ** 0.5
    return [int(row) for row in best]


def conflict_in(program: Program) -> ConstraintError | None:
    if not program.relations and _chain_holds(program):
        return None
    rows = program.inequalities
    if not (found := conflicting_rows(rows.normals, rows.limits)):
        return None
    listed = "".join(f"\n- {source}" for source in dict.fromkeys(rows.sources[i] for i in found))
    cell = next(filter(None, (rows.cells[i] for i in found)), None)
    return ConstraintError(
        f"These constraints cannot all hold. Loosen or remove any one of them:{listed}", cell
    )
