"""Reading the Rates and Scenarios tabs."""

from dataclasses import replace

import numpy as np

from pywoods.errors import InputError
from pywoods.mortality.life_table import LifeTable
from pywoods.population.ages import SEX_NAMES
from pywoods.rates.inputs import ASSUMPTIONS, Rates, Scenario, require_whole
from pywoods.tables.grid import Grid
from pywoods.tables.life_tables import require_every_age
from pywoods.tables.records import Table, find_entries

SEX_RATIO, TOTAL_FERTILITY = "Boys born per girl", "Total fertility, for shares"
FLOWS = ("net migrants", "immigrants", "emigrants", "migration share")
_MORTALITY = ("death rate", "qx", "lx")
_HEADINGS = {"area": "area|code", "age": "ages?( group)?", "sex ratio": "sex ratio( at birth)?"}
_HEADINGS |= {"fertility rate": "fertility( rates?)?|asfr", "fertility share": "fertility shares?"}
_HEADINGS |= {
    f"{sex} {name}": f"{sex}s? ({name}s?{'|mx' * (name == 'death rate')})"
    for sex in SEX_NAMES
    for name in (*_MORTALITY, *FLOWS)
}


def read_rates(grid: Grid) -> dict[str, Rates]:
    """Each area's rates. Those with no area are under "all"."""
    table = Table(grid, _HEADINGS, ["age"])
    entries = find_entries(grid, [SEX_RATIO, TOTAL_FERTILITY])
    single = {
        k: table.number(*at, "a number", 0)
        for k, at in entries.items()
        if grid.cell(*at) is not None
    }
    numeric = [key for key in table.columns if key not in ("area", "age")]
    table.refuse_other_headings("as the template does, such as Male death rate")
    by_area: dict[str, dict[int, int]] = {}
    for row in table.rows:
        rows, age = (
            by_area.setdefault(table.text(row, "area") or "all", {}),
            table.age(row, table.columns["age"]),
        )
        if rows.setdefault(age.first, row) != row:
            raise table.refuse(
                row,
                table.columns["age"],
                f"So does {grid.place(rows[age.first])}. Name the area on every row.",
            )
    found = {}
    for area, rows in by_area.items():
        if any(table.cell(row, key) is not None for row in rows.values() for key in numeric):
            rows = dict(sorted(rows.items()))
            require_every_age(
                table, {table.age(row, table.columns["age"]): row for row in rows.values()}
            )
            with table.placing_errors(min(rows.values()), f"the rates of {area}"):
                found[area] = _rates(table, rows, single)
    return found


def _column(table: Table, rows: dict[int, int], key: str) -> dict[int, float]:
    """Blanks at the youngest and oldest ages are none; one between numbers is a slip."""
    filled = [age for age, row in rows.items() if table.cell(row, key) is not None]
    return {
        age: table.number(row, table.columns[key], "a number")
        if filled[0] <= age <= filled[-1]
        else 0.0
        for age, row in (rows if filled else {}).items()
    }


def _life_table(table: Table, rows: dict[int, int], sex: str) -> LifeTable:
    for name in _MORTALITY:
        if _column(table, rows, key := f"{sex} {name}"):
            values = [table.number(row, table.columns[key], "a number", 0) for row in rows.values()]
            if name == "death rate":
                return LifeTable.from_rates(list(rows), values, sex)
            if name == "qx":
                return LifeTable.from_probabilities(list(rows), values, sex)
            if "L" in str(table.cell(table.header, key)).split()[-1]:
                return LifeTable.from_person_years(list(rows), values)
            return LifeTable.from_survivors(list(rows), values, sex)
    raise InputError(
        f"There are no {sex} death rates. Enter them, or clear all the rates to seed them "
        "from a fit."
    )


def _rates(table: Table, rows: dict[int, int], single: dict[str, float]) -> Rates:
    fertility, shares = (_column(table, rows, f"fertility {kind}") for kind in ("rate", "share"))
    if shares:
        if fertility or TOTAL_FERTILITY not in single:
            raise InputError(
                f'Fertility shares need "{TOTAL_FERTILITY}" above the table, and no '
                "fertility rates beside them."
            )
        require_whole(sum(shares.values()), "fertility shares")
        widths = np.diff(list(shares), append=999)
        fertility = {
            age: single[TOTAL_FERTILITY] * share / width
            for (age, share), width in zip(shares.items(), widths, strict=True)
        }

    def flow(name: str) -> dict[int, tuple[float, float]]:
        male, female = (_column(table, rows, f"{sex} {name}") for sex in SEX_NAMES)
        if bool(male) != bool(female):
            raise InputError(
                f"There are {name} for one sex only. Enter the other's, with 0 if there are none."
            )
        return {age: (male[age], female[age]) for age in male}

    ratios = [ratio for ratio in _column(table, rows, "sex ratio").values() if ratio]
    tables = _life_table(table, rows, "male"), _life_table(table, rows, "female")
    return Rates(
        tables, fertility, next(iter(ratios), single.get(SEX_RATIO, 1.05)), *map(flow, FLOWS)
    )


def read_scenarios(grid: Grid) -> tuple[Scenario, ...]:
    headings = {key: key for key in ("scenario", "area", "assumption", "year", "value")}
    table = Table(grid, headings, ["scenario", "assumption", "year", "value"])
    found: dict[str, Scenario] = {}
    for row in table.rows:
        if not (name := table.text(row, "scenario")):
            raise table.refuse(row, table.columns["scenario"], "Name the scenario on every row.")
        name = next(
            (known for known in (*found, "baseline") if known.casefold() == name.casefold()), name
        )
        assumption = table.choice(row, table.columns["assumption"], list(ASSUMPTIONS))
        year, (_, least, most) = table.year(row, table.columns["year"]), ASSUMPTIONS[assumption]
        value = table.number(row, table.columns["value"], "a number", least, most)
        if "%" in assumption and table.text(row, "value").endswith("%"):
            value *= 100
        elif "change" in assumption and 0 < abs(value) < 1:
            raise table.refuse(
                row,
                table.columns["value"],
                "Enter a plain number of percent: -10 for a tenth lower.",
            )
        scenario, area = found.get(name, Scenario(name)), table.text(row, "area")
        paths = scenario.by_area.get(area, {}) if area else scenario.paths
        if year in paths.get(assumption, {}):
            raise table.refuse(
                row, table.columns["year"], "That year has a value already. Keep one."
            )
        paths = {**paths, assumption: {**paths.get(assumption, {}), year: value}}
        try:
            found[name] = (
                replace(scenario, by_area={**scenario.by_area, area: paths})
                if area
                else replace(scenario, paths=paths)
            )
        except InputError as error:
            raise table.refuse(row, table.columns["assumption"], str(error)) from None
    return tuple(found.values())
