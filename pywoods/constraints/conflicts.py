"""Finding out whether constraints can all hold, and if not, a smallest set that cannot."""

import numpy as np

from pywoods.constraints.program import Program
from pywoods.errors import ConstraintError
from pywoods.population.ages import Floats

_TIGHT = {"primal_feasibility_tolerance": 1e-10, "dual_feasibility_tolerance": 1e-10}
# Below this, the solver could not tell a y that is in use from round-off.
_LEAST_GAP = 1e-3
# Finding the very smallest conflict is NP-hard, and no input may hang a run.
_MOST_NODES = 100


def _chain_holds(program: Program) -> bool:
    """For bounds and ordering alone, it is enough to carry the ceiling from age to age."""
    ceiling = np.inf
    for i, ordered in enumerate(program.ordered.ravel().tolist()):
        ceiling = min(program.high[i], ceiling - program.ordering_gap if ordered else np.inf)
        if ceiling < program.low[i] - 1e-13:
            return False
    return bool((program.low <= program.high).all())


def conflicting_rows(normals: Floats, limits: Floats) -> list[int]:
    """The fewest rows of `normals x >= limits` that cannot all hold; none if all can.

    By Farkas' lemma, the rows conflict if some y >= 0 has y'N = 0 and y'b > 0, and each vertex of
    those y is a conflict with no needless row (Gleeson and Ryan 1990). A search for a smaller one
    follows.
    """
    from scipy.sparse.csgraph import connected_components

    lengths = np.where(normals.any(axis=1), np.abs(normals).max(axis=1), 1)
    rows, needed = normals / lengths[:, None], limits / lengths
    left = np.sort(np.unique(np.column_stack([rows, needed]) + 0.0, axis=0, return_index=True)[1])
    best: list[int] = np.flatnonzero(~rows.any(axis=1) & (needed > 1e-11))[:1].tolist()
    while len(left) and len(best) not in (1, 2) and (found := _vertex(rows[left], needed[left])):
        # Such a conflict lies among rows that shared unknowns link, so search those alone.
        linked = connected_components(np.abs(rows[left]) @ np.abs(rows[left]).T > 0)[1]
        near = linked == linked[found[0]]
        best = min(best or left[found].tolist(), left[found].tolist(), key=len)
        smaller = _smaller_conflict(rows[left[near]], needed[left[near]], len(best))
        best, left = left[near][smaller].tolist() or best, left[~near]
    return best


def _vertex(rows: Floats, needed: Floats) -> list[int]:
    from scipy.optimize import linprog

    zeros, ones = np.zeros(rows.shape[1]), np.ones((1, len(rows)))
    worst = linprog(-1e3 * needed, ones, [1], rows.T, zeros, options=_TIGHT)  # type: ignore[call-overload]
    if worst.x is None or needed @ worst.x < 1e-11:
        return []
    return list(np.flatnonzero(worst.x > 1e-13).tolist())


def _smaller_conflict(rows: Floats, needed: Floats, size: int) -> list[int]:
    """Minimise the sum of z, where 0 <= y <= z and each z is 0 or 1. The answer is checked."""
    from scipy import sparse
    from scipy.optimize import Bounds, LinearConstraint, milp

    if size < 3:
        return []
    count, unit = len(rows), sparse.eye_array(len(rows))
    is_z = np.repeat([0, 1], count)
    fewest = milp(
        is_z,
        integrality=is_z,
        bounds=Bounds(0, 1),
        constraints=[
            LinearConstraint(np.hstack([rows.T, 0 * rows.T]), 0, 0),
            LinearConstraint(np.append(needed, 0 * needed), _LEAST_GAP),
            LinearConstraint(sparse.hstack([unit, -unit]), ub=0),
            LinearConstraint(is_z, ub=size - 1),
        ],
        # With presolve, HiGHS prints stray lines, which would reach Calc as answers.
        options={"node_limit": _MOST_NODES, "presolve": False},
    )
    used = np.flatnonzero([] if fewest.x is None else fewest.x[count:] > 0.5)
    return list(used[_vertex(rows[used], needed[used])].tolist()) if len(used) else []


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
