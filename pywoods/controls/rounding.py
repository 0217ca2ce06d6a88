"""Whole people, with the totals kept."""

import numpy as np

from pywoods.population.ages import Floats
from pywoods.population.counts import Population


def largest_remainders(values: Floats, totals: Floats) -> Floats:
    """Round along the last axis so as to reach whole totals, raising the largest fractions."""
    floors = np.floor(values + 1e-9)
    ranks = np.argsort(np.argsort(floors - values, axis=-1, kind="stable"), axis=-1)
    return np.asarray(floors + (ranks < (totals - floors.sum(axis=-1))[..., None]))


def whole_people(people: Population, families: list[list[int]]) -> Population:
    """Each count moves by less than one. Areas keep their rounded totals, and so do families."""
    exact = people.totals
    totals = np.round(exact)
    for members in families:
        totals[members] = largest_remainders(
            exact[members].T, np.round(exact[members].sum(axis=0))
        ).T
    return people.derive(largest_remainders(people.vectors, totals))
