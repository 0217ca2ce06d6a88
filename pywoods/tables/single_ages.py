"""Reading the Single ages tab: a base, a life table, and births and estimates, side by side."""

from pywoods.single_years.inputs import SingleAges
from pywoods.tables.grid import Grid
from pywoods.tables.life_tables import read_life_tables
from pywoods.tables.numbers import is_number
from pywoods.tables.population import read_grid
from pywoods.tables.records import side_by_side
from pywoods.tables.totals import read_by_year

BLOCKS = ("Base population", "Life table", "Births", "Annual estimates")
BIRTHS, ESTIMATES = "births?", "estimates?|totals?|population"


def read_single_ages(grid: Grid) -> SingleAges:
    base, life_table, births, estimates = (
        block if any(is_number(v) for c in block.columns for v in c.values) else None
        for block in side_by_side(grid, BLOCKS)
    )
    return SingleAges(
        read_grid(base) if base else None,
        read_life_tables(life_table) if life_table else None,
        read_by_year(births, "births", BIRTHS)[0] if births else {},
        read_by_year(estimates, "estimate", ESTIMATES)[0] if estimates else {},
    )
