"""Constraint sets made from life tables and fertility rates, and for other age divisions."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from pywoods.constraints.published import PAPER
from pywoods.constraints.sets import Bounds, ConstraintSet
from pywoods.errors import InputError
from pywoods.mortality.life_table import LifeTable
from pywoods.mortality.models import brass
from pywoods.mortality.standard import Pair, us_tables
from pywoods.population.ages import SEX_NAMES, Ages, Floats

# The usual gap between women's and men's life expectancy.
_SEX_GAP = 5.0


def _ratios(table: LifeTable, ages: Ages) -> Floats:
    """L(x+n) / L(x) for each closed group, then the share of the open group that lives on."""
    lived = table.grouped([*ages.starts, ages.open_age + ages.width]).person_years
    return np.append(lived[1:-1] / lived[:-2], lived[-1] / lived[-2:].sum())


def from_life_tables(*tables: LifeTable | Pair, base: ConstraintSet = PAPER) -> ConstraintSet:
    """Survival between the least and the greatest of some tables. One table fixes it.

    Each is a male and a female table, or one for both. A rate is ordered only where every table
    has it no higher than the one before: survival from 0-4 is usually below that from 5-9.
    """
    if not tables:
        raise InputError("No life table was given. Give one to fix survival, or two to bound it.")
    pairs = [(table, table) if isinstance(table, LifeTable) else table for table in tables]
    ratios = np.array([[_ratios(table, base.ages) for table in pair] for pair in pairs])
    closed, (male, female) = ratios[..., :-1], ratios[..., -1].mean(axis=0).tolist()
    return replace(
        base,
        name="life-table",
        survival=Bounds(closed.min(axis=0), closed.max(axis=0)),
        ordered=np.asarray((np.diff(closed, prepend=0) <= 0).all(axis=0)),
        ordering_gap=0.0,
        open_survival=(male, female),
        places={key: place for key, place in base.places.items() if key[0] != "Survival"},
    )


def from_life_expectancy(low: float, high: float, *, base: ConstraintSet = PAPER) -> ConstraintSet:
    """Survival for a range of life expectancy at birth, women's being five years above men's.

    Each end is Brass's model on the US table whose own life expectancy is nearest.
    """

    def model(years: float, sex: int) -> LifeTable:
        wanted = years + _SEX_GAP * (sex - 0.5)
        tables = (pair[sex] for pair in us_tables().by_year.values())
        standard = min(tables, key=lambda table: abs(table.expectancy[0] - wanted))
        return brass(standard, life_expectancy=wanted, sex=SEX_NAMES[sex])

    ends = [(model(years, 0), model(years, 1)) for years in (low, high)]
    return replace(from_life_tables(*ends, base=base), name=f"e0={low:g}:{high:g}")


def from_fertility_rates(
    rates: Mapping[int, float], *, base: ConstraintSet = PAPER
) -> ConstraintSet:
    """Fertility shares from rates by the mother's age. Only their shape is used.

    Women aged x at the start of a step pass through the next group too, so their share goes as
    F(x) + F(x+n). Children who move in keep the share that they had.
    """
    ages, starts = base.ages, sorted(rates)
    if (
        not starts
        or not all(0 <= rate < np.inf for rate in rates.values())
        or not sum(rates.values())
    ):
        raise InputError(
            "The fertility rates must be zero or more, and not all zero. Correct them."
        )
    if not 10 <= starts[0] <= starts[-1] < min(ages.open_age, 60):
        raise InputError(
            "The fertility rates must be for mothers aged 10 to 59. Correct their ages."
        )
    yearly = np.zeros(ages.open_age + 2 * ages.width + 5)
    for start, end in zip(starts, [*starts[1:], starts[-1] + _last_width(starts)], strict=True):
        yearly[start:end] = rates[start]
    births = {age: float(yearly[age : age + 2 * ages.width].sum()) for age in ages.starts[1:]}
    old = base.fertility.shares
    boys, girls = np.sum([share for age, share in old.items() if age], axis=0) / sum(
        births.values()
    )
    shares = {age: (float(boys * n), float(girls * n)) for age, n in births.items() if n}
    fertility = replace(base.fertility, shares={0: old.get(0, (0.0, 0.0)), **shares})
    return replace(base, fertility=fertility, name=f"{base.name}, with given fertility")


def _last_width(starts: Sequence[int]) -> int:
    return starts[-1] - starts[-2] if len(starts) > 1 else 5


def for_ages(constraints: ConstraintSet, ages: Ages) -> ConstraintSet:
    """A five-year set carried over to another open age, or to single years."""
    if ages == constraints.ages:
        return constraints
    if constraints.ages.width != 5:
        raise InputError(
            "The constraint tabs are for single years, and cannot be regrouped. Leave the "
            "step and open age blank."
        )
    if not 55 <= ages.open_age <= 110 or ages.starts[-1] % ages.width:
        raise InputError(
            "The open age must be from 55 to 110, and for five-year groups a multiple of five."
        )
    fives = _with_open_age(constraints, -(-ages.open_age // 5) * 5)
    return fives if ages.width == 5 else _single_years(fives, ages)


def _with_open_age(old: ConstraintSet, open_age: int) -> ConstraintSet:
    """Older groups keep the last one's distance, in log odds, from the US table of 1990."""
    if open_age == old.ages.open_age:
        return old
    ages, known = Ages.regular(5, open_age), len(old.ages) - 1
    rows = len(ages) - 1
    longest = Ages.regular(5, max(open_age, old.ages.open_age))
    model = np.array([_ratios(table, longest)[:-1] for table in us_tables().at(1990)])
    odds = model / (1 - model)

    def extended(bound: Floats) -> Floats:
        last = np.clip(bound[:, -1:], 1e-6, 1 - 1e-6)
        further = odds[:, known:] / odds[:, known - 1 : known] * last / (1 - last)
        return np.hstack([bound, further / (1 + further)])[:, :rows]

    male, female = (float(_ratios(table, ages)[-1]) for table in us_tables().at(2010))
    source = np.minimum(np.arange(rows), known - 2)
    low, high = old.migration.low[:, source], old.migration.high[:, source]
    # The open group's cell holds its own survival too.
    high[:, -1] = np.maximum(old.migration.high[:, -1], female + 0.25)
    low[:, -1] = old.migration.low[:, -1]
    return replace(
        old,
        ages=ages,
        survival=Bounds(extended(old.survival.low), extended(old.survival.high)),
        ordered=old.ordered[:, np.minimum(np.arange(rows), known - 1)],
        migration=Bounds(low, high),
        open_survival=(male, female),
    )


def _single_years(old: ConstraintSet, ages: Ages) -> ConstraintSet:
    """Survival is the fifth root, interpolated by age. Migration is lumpier by year, so its
    bounds shrink only by half, and not at all at the ages of students."""
    starts, fives = np.array(ages.starts), np.array(old.ages.starts)

    def annual(bound: Floats) -> Floats:
        roots = np.maximum(bound, 1e-9) ** 0.2
        return np.array([np.interp(starts[:-1] + 1, fives[:-1] + 5, row) for row in roots])

    low, high = annual(old.survival.low), annual(old.survival.high)
    low[:, 0] = np.minimum(low[:, 0], old.survival.low[:, 0])
    source = np.clip(starts[1:] // 5 - 1, 0, len(fives) - 3)
    scale = np.where((starts[1:] >= 17) & (starts[1:] <= 26), 1, 0.5)
    leaving, coming = old.migration.low[:, source] * scale, old.migration.high[:, source] * scale
    coming[:, -1] = 1.1
    kept = old.ordered[:, np.minimum(starts[:-1] // 5, len(fives) - 2)]
    falling = (np.diff(low, prepend=0) <= 0) & (np.diff(high, prepend=0) <= 0)
    shares = {
        int(age): (boys / 5, girls / 5)
        for first, (boys, girls) in old.fertility.shares.items()
        # A five-year cell is centred half a step later than its mothers' ages.
        for age in (range(first + 2, first + 7) if first else [0])
        if age < ages.open_age
    }
    male, female = (float(_ratios(table, ages)[-1]) for table in us_tables().at(2010))
    return replace(
        old,
        ages=ages,
        survival=Bounds(low, high),
        ordered=kept & falling,
        ordering_gap=0.0,
        migration=Bounds(leaving, coming),
        fertility=replace(old.fertility, shares=shares),
        open_survival=(male, female),
        places={},
    )
