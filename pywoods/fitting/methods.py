"""The one way in to every fitting method."""

from dataclasses import replace

from pywoods.constraints.sets import ConstraintSet
from pywoods.errors import InputError, suggestion
from pywoods.fitting.fit import Fit
from pywoods.fitting.wood import CollegeChoice, college_areas, fit_wood
from pywoods.population.counts import Population
from pywoods.population.history import training_history
from pywoods.work import Spread

METHODS = ("wood",)


def fit_counts(
    counts: Population,
    method: str,
    constraints: ConstraintSet,
    college: CollegeChoice = "auto",
    spread: Spread = map,
) -> Fit:
    """Fit every area that can be fitted. The last date is the jump-off."""
    if method not in METHODS:
        raise InputError(f'There is no method "{method}". {suggestion(method, METHODS)}')
    history = training_history(counts.grouped(constraints.ages))
    flags = college_areas(history.counts, constraints, college)
    fit = fit_wood(history.counts, constraints, flags, spread)
    return replace(
        fit,
        messages=(*history.messages, *fit.messages),
        failures={**history.failures, **fit.failures},
    )
