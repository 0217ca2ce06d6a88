"""Making areas add up to a parent's ages and to their own totals at once."""

import numpy as np

from pywoods.errors import InputError, listing
from pywoods.population.ages import Floats
from pywoods.population.counts import Population


def rake(people: Floats, totals: Floats, parent: Floats) -> Floats:
    """Iterative proportional fitting (Deming and Stephan 1940) of `[area, group]`.

    Rows come to add up to `totals` and columns to `parent`, which must have the same sum.
    """
    # A trace of everyone everywhere lets a group that is empty in every area be filled.
    raked = people + 1e-12 * np.outer(totals, parent) / max(parent.sum(), 1e-300)
    for _ in range(5000):
        raked *= (totals / np.maximum(raked.sum(axis=1), 1e-300))[:, None]
        raked *= parent / np.maximum(raked.sum(axis=0), 1e-300)
        if np.abs(raked.sum(axis=1) - totals).max() <= 1e-12 * totals.max():
            return raked
    raise InputError(
        "The areas cannot be made to fit both their totals and the parent's ages. Look for a "
        "total that is far from its area's forecast, and correct or remove it."
    )


def at_dates(people: Population, years: tuple[int, ...]) -> Floats:
    """`[area, year, group]` on straight lines between the given dates, and level beyond them."""
    weights = np.array([np.interp(years, people.years, unit) for unit in np.eye(len(people.years))])
    return np.asarray(np.einsum("ayg,yt->atg", people.checked().vectors, weights))


def parent_path(parent: Population, projection: Population) -> Floats:
    """A given parent's `[year, group]` for the projection's dates. The jump-off is not needed."""
    years = projection.years
    if parent.years[0] > years[1] or parent.years[-1] < years[-1]:
        raise InputError(
            f"The parent's projection is for {listing(parent.years, 4)}, but the forecast runs "
            f"from {years[1]} to {years[-1]}. Add the missing years, or forecast less far."
        )
    return np.asarray(at_dates(parent.grouped(projection.ages), years)[0])
