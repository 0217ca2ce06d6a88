"""Solving the program of every area, and gathering the answers into a fit."""

from collections.abc import Mapping

import numpy as np

from pywoods import quadratic
from pywoods.constraints.program import Program, build_program, college_rows
from pywoods.constraints.sets import ConstraintSet
from pywoods.errors import ConstraintError, Message, PywoodsError, listing
from pywoods.fitting.closed_form import solve_separable
from pywoods.fitting.fit import Fit, Solved
from pywoods.fitting.objective import Objective
from pywoods.leslie.matrix import LeslieMatrix, normal_survival
from pywoods.population.ages import Flags, Floats
from pywoods.population.counts import Population
from pywoods.population.history import require_survivors
from pywoods.work import Spread

_OPTIMAL = 1e-11
# Areas in one pass of the closed form: few enough for its arrays to stay in the processor's cache.
_BATCH = 500


def solve_areas(
    method: str,
    counts: Population,
    objective: Objective,
    constraints: ConstraintSet,
    college: Flags,
    spread: Spread,
) -> Fit:
    programs = {
        flag: build_program(constraints, flag, method == "pooled") for flag in set(college.tolist())
    }
    terms = next(iter(programs.values())).terms
    rates, optimality = np.zeros((len(college), len(terms))), np.zeros(len(college))
    solved: dict[str, Solved] = {}
    failures: dict[str, PywoodsError] = {}
    batches = [
        (members[start : start + _BATCH], program)
        for flag, program in programs.items()
        for members in [np.flatnonzero(college == flag)]
        for start in range(0, len(members), _BATCH)
    ]
    answers = spread(_solve_batch, [(objective.take(batch), program) for batch, program in batches])
    for (batch, program), (x, residual, outcomes) in zip(batches, answers, strict=True):
        rates[batch], optimality[batch] = program.rates(x), residual
        for i, index in enumerate(batch.tolist()):
            outcome = outcomes.get(i, ())
            if isinstance(outcome, PywoodsError):
                failures[counts.areas[index]] = outcome
            else:
                solved[counts.areas[index]] = Solved(program, objective, index, x[i], outcome)
    require_survivors(counts, failures)
    survival = normal_survival(terms, rates, constraints.open_survival, counts.ages)
    _restore_college_survival(survival, college, constraints)
    matrix = LeslieMatrix(counts.areas, counts.ages, terms, rates, survival)
    kept = np.flatnonzero([area in solved for area in counts.areas])
    messages = _messages(counts, college, solved)
    return Fit(
        method,
        counts.take(kept),
        matrix.take(kept),
        college[kept],
        optimality[kept],
        messages,
        failures,
        solved,
    )


def _solve_batch(
    batch: tuple[Objective, Program],
) -> tuple[Floats, Floats, dict[int, tuple[str, ...] | PywoodsError]]:
    """The closed form where it applies and passes its check; quadprog for the rest."""
    objective, program = batch
    areas = len(objective.before)
    x, residual = np.zeros((areas, len(program.low))), np.full(areas, np.inf)
    if program.separable:
        x, residual = solve_separable(objective, program)
    outcomes: dict[int, tuple[str, ...] | PywoodsError] = {}
    for area in np.flatnonzero(~(residual <= _OPTIMAL)).tolist():
        design, target = objective.least_squares(area, program)
        rows = program.inequalities
        try:
            solution = quadratic.solve(design, target, rows.normals, rows.limits, program.middle)
        except ConstraintError as error:
            outcomes[area] = error
            continue
        x[area], residual[area] = solution.x, solution.residual
        outcomes[area] = tuple(program.label(i) for i in np.flatnonzero(solution.open).tolist())
    return x, residual, outcomes


def _restore_college_survival(survival: Floats, college: Flags, constraints: ConstraintSet) -> None:
    """Graduates who leave are migrants, so deaths in a relaxed cell keep to the usual bounds."""
    by_sex = survival.reshape(len(survival), 2, -1)
    for row in np.flatnonzero(college_rows(constraints.ages)):
        bounds = constraints.survival.low[:, row], constraints.survival.high[:, row]
        by_sex[college, :, row] = np.clip(by_sex[college, :, row], *bounds)


def _messages(
    counts: Population, college: Flags, solved: Mapping[str, Solved]
) -> tuple[Message, ...]:
    text = (
        "Treated as a college area: people aged 20-24 may leave instead of ageing in place. "
        "Set the college rule to off if that is wrong."
    )
    messages = [Message(counts.areas[index], "note", text) for index in np.flatnonzero(college)]
    for area, answer in solved.items():
        if answer.open_cells:
            text = (
                f"The counts do not settle {listing(answer.open_cells)}, because a group is empty "
                "or keeps one proportion. Those rates were set as near the middle of their bounds "
                "as the counts allow."
            )
            messages.append(Message(area, "warning", text))
    return tuple(messages)
