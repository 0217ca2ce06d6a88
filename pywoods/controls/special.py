"""Special populations, such as a prison's, which do not age in place and are held aside."""

from dataclasses import replace

import numpy as np

from pywoods.controls.raking import at_dates
from pywoods.errors import InputError, suggestion
from pywoods.leslie.projection import Projection
from pywoods.population.ages import Floats
from pywoods.population.counts import Population


def held_aside(special: Population | None, people: Population, known: Population) -> Floats:
    """The special population as `[area, year, group]` of some other people. Parents hold it too."""
    held = np.zeros(people.vectors.shape)
    if special is not None:
        paths = at_dates(special.grouped(people.ages), people.years)
        for key, path in zip(special.areas, paths, strict=True):
            area = known.areas[0] if key == "all" and len(known.areas) == 1 else known.find(key)
            if area is None:
                hint = suggestion(key, known.areas)
                raise InputError(
                    f'There is a special population for "{key}", which is not one of the '
                    f"areas. {hint}"
                )
            seen = set()
            while area is not None and area not in seen:
                if area in people.position:
                    held[people.position[area]] += path
                seen.add(area)
                area = known.parents.get(area)
    return held


def without_special(counts: Population, held: Floats) -> Population:
    rest, problems = counts.vectors - held, dict(counts.problems)
    for area, year, group in np.argwhere((rest < -1e-9) & (held > 0)):
        code, date = counts.areas[area], counts.years[year]
        problems[code, date] = InputError(
            f"The special population of {counts.title(code)} has {held[area, year, group]:,.0f} "
            f"people at {counts.ages.group_labels[group]} in {date}, but the counts have only "
            f"{counts.vectors[area, year, group]:,.0f}. Give its size in each training year."
        )
    rest = np.where(rest < -1e-9, np.nan, np.maximum(rest, 0))
    return replace(counts, values=rest.reshape(counts.values.shape), problems=problems)


def with_special(projection: Projection, held: Floats) -> Projection:
    """Add it back as given. Any change in its size is net migration."""
    people, parts = projection.population, projection.components
    moved = replace(parts, net_migration=parts.net_migration + np.diff(held.sum(axis=2)))
    return replace(projection, population=people.derive(people.vectors + held), components=moved)
