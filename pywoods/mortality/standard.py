"""Life tables for both sexes, and those that ship with the package."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import pandas as pd

from pywoods.mortality.life_table import LifeTable
from pywoods.population.ages import SEX_CODES, SEX_NAMES

Pair = tuple[LifeTable, LifeTable]
US_YEARS = (*range(1900, 2011, 10), 2017)


@dataclass(frozen=True, eq=False)
class LifeTables:
    """The male and female tables of each year. Tables with no year are under 0."""

    by_year: Mapping[int, Pair]
    name: str = "The life table"

    def year_for(self, year: int) -> int:
        """The latest year that is not after the given one, or failing that the first."""
        return max((known for known in self.by_year if known <= year), default=min(self.by_year))

    def at(self, year: int) -> Pair:
        return self.by_year[self.year_for(year)]


@cache
def us_tables() -> LifeTables:
    """The Social Security Administration's period tables for the United States."""
    q = pd.read_csv(Path(__file__).parents[1] / "data" / "us_death_probabilities.csv")

    def table(sex: int, year: int) -> LifeTable:
        column = q[f"{SEX_CODES[sex]}{year}"]
        return LifeTable.from_probabilities(q["age"].tolist(), column, SEX_NAMES[sex])

    by_year = {year: (table(0, year), table(1, year)) for year in US_YEARS}
    return LifeTables(by_year, "The US Social Security life table")
