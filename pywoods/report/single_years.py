"""The Single ages input tab, and the SYA and Age ranges tabs."""

from collections.abc import Sequence

from pywoods.population.ages import SEX_NAMES
from pywoods.population.counts import Population
from pywoods.report.charts import CHART_ROWS, Line, chart_sheet, years_chart
from pywoods.report.forecast import people_sheet
from pywoods.report.frames import add_blocks, input_sheet
from pywoods.report.people import area_columns, overflows
from pywoods.report.sheet import (
    PALETTE,
    PEOPLE,
    SECTION,
    TEXT,
    YEAR,
    Series,
    Sheet,
    Style,
    Value,
)
from pywoods.single_years.annual import range_totals
from pywoods.single_years.inputs import ByArea, SingleAges
from pywoods.tables.single_ages import BLOCKS


def _by_year(given: ByArea) -> list[list[Value]]:
    return [[area, *pair] for area, series in given.items() for pair in series.items()]


def single_ages_sheet(inputs: SingleAges) -> Sheet:
    sheet = input_sheet(
        "Single ages", [14, 7, 7, 11, 11, 3, 7, 7, 11, 11, 3, 14, 7, 11, 3, 14, 7, 13]
    )
    sheet.paragraph(
        "Each table is optional. Without a base, the Population tab's single ages are used, or its "
        "groups are split. Without a life table, the US one is used; head the columns qx, "
        "mx or lx. "
        "Births are for both sexes, in the twelve months up to that year's date.",
        columns=len(sheet.widths),
    )
    base: list[list[Value]] = []
    if people := inputs.base:
        base = [
            [area, year, age, *people.values[a, y, :, i].tolist()]
            for a, area in enumerate(people.areas)
            for y, year in enumerate(people.years)
            for i, age in enumerate(people.ages.labels)
        ]
    rates: list[list[Value]] = []
    for year, pair in (inputs.life_tables.by_year if inputs.life_tables else {}).items():
        ages = sorted(set(pair[0].starts) & set(pair[1].starts))
        columns = (table.grouped(ages).rates.tolist() for table in pair)
        rates += [[year or None, str(age), *row] for age, *row in zip(ages, *columns, strict=True)]
    sexes, rate = [sex.capitalize() for sex in SEX_NAMES], Style("0.000000", align="right")
    add_blocks(
        sheet,
        BLOCKS,
        [
            (["Area", "Year", "Age", *sexes], base, [TEXT, YEAR, TEXT, PEOPLE, PEOPLE]),
            (["Year", "Age", *(f"{sex} mx" for sex in sexes)], rates, [YEAR, TEXT, rate, rate]),
            (["Area", "Year", "Births"], _by_year(inputs.births), [TEXT, YEAR, PEOPLE]),
            (["Area", "Year", "Estimate"], _by_year(inputs.estimates), [TEXT, YEAR, PEOPLE]),
        ],
        least_rows=101,
    )
    return sheet


def sya_sheet(people: Population | None, digest: str) -> Sheet | None:
    remark = "By the Wisconsin method. At each date of the forecast, the ages add up to its groups."
    return people_sheet("SYA", "Single years of age", remark, people, digest) if people else None


def age_ranges_sheet(
    people: Population | None, ranges: Sequence[str], area: str, digest: str
) -> Sheet | None:
    if people is None or not ranges:
        return None
    totals, names = range_totals(people, ranges), [f"Ages {text}" for text in ranges]
    title = f"Age ranges for {people.title(area)}"
    sheet, _ = chart_sheet("Age ranges", title, digest, totals.max(), len(names) + 3)
    corner = sheet.skip(CHART_ROWS)
    lines: dict[str, Line] = {
        name: (
            dict(zip(people.years, series.tolist(), strict=True)),
            Series(PALETTE[i % len(PALETTE)]),
        )
        for i, (name, series) in enumerate(zip(names, totals[people.position[area]].T, strict=True))
    }
    years_chart(sheet, "People by age range", lines, corner)
    if len(people.areas) > 1 and not overflows(sheet, totals[..., 0].size, len(names) + 3):
        sheet.add()
        sheet.add(["Every area"], SECTION)
        headings, labels, _ = area_columns(people)
        rows: list[list[Value]] = [
            [code, year, *row, *cells]
            for (code, *cells), block in zip(labels, totals.tolist(), strict=True)
            for year, row in zip(people.years, block, strict=True)
        ]
        styles = [TEXT, YEAR, *[PEOPLE] * len(names), TEXT | Style(align="left")]
        sheet.table([headings[0], "Year", *names, *headings[1:]], rows, styles)
    return sheet
