"""Reading a special population: only the groups that it has, with the years across or down."""

import numpy as np

from pywoods.population.ages import Ages
from pywoods.population.counts import Population
from pywoods.tables.grid import Grid
from pywoods.tables.labels import BARE, OPEN, as_sex, facets_of
from pywoods.tables.records import Table

_HEADINGS = {
    "area": "area|code|fips",
    "sex": "sex|gender",
    "age": "ages?( group)?",
    "year": "year",
    "population": "population|people|count",
}


def read_special(grid: Grid, ages: Ages) -> Population | None:
    """A group that has no row is empty. One that has a row needs a count in every year."""
    table = Table(grid, _HEADINGS, ["sex", "age"], people=True)
    dated = {
        c: year for c, cell in enumerate(grid.row(table.header)) if (year := facets_of(cell).year)
    }
    if not dated:
        table = Table(grid, _HEADINGS, ["sex", "age", "year", "population"], people=True)
    table.columns |= {str(column): column for column in dated}
    rows, area = table.rows, "all"
    dated = {c: y for c, y in dated.items() if any(grid.cell(row, c) is not None for row in rows)}
    counts: dict[tuple[str, int, int, int], float] = {}
    for row in rows:
        area, sex = table.text(row, "area") or area, as_sex(table.cell(row, "sex"))
        if sex not in (0, 1) or sex is None:
            raise table.refuse(row, table.columns["sex"], "Enter male or female.")
        first, last = table.age(row, table.columns["age"])
        end = OPEN if first == ages.open_age else first + ages.width - 1
        if first not in ages.starts or last not in (BARE, end):
            example = ages.labels[ages.group_of(first)]
            raise table.refuse(
                row, table.columns["age"], f"Enter one age group, such as {example}."
            )
        if not dated and "population" not in table.columns:
            raise grid.error(row, None, "has no counts. Enter them under the years.")
        cells = dated or {table.columns["population"]: table.year(row, table.columns["year"])}
        for column, year in cells.items():
            key = area, year, sex, ages.group_of(first)
            if key in counts:
                raise grid.error(
                    row, column, "repeats an earlier group and year. Add the two together."
                )
            counts[key] = table.number(row, column, "a count", 0)
    if not counts:
        return None
    areas, years = tuple(dict.fromkeys(k[0] for k in counts)), tuple(sorted({k[1] for k in counts}))
    values = np.zeros((len(areas), len(years), 2, len(ages)))
    for (area, year, sex, group), count in counts.items():
        values[areas.index(area), years.index(year), sex, group] = count
    return Population(values, areas, years, ages)
