"""The Rates and Scenarios tabs."""

from collections.abc import Mapping, Sequence

import numpy as np

from pywoods.population.ages import SEX_NAMES, Ages
from pywoods.rates.inputs import ASSUMPTIONS, Rates, Scenario
from pywoods.rates.schedules import by_single_age
from pywoods.report.frames import add_entry, input_sheet
from pywoods.report.sheet import TEXT, TYPED, YEAR, Sheet, Span, Style, Value
from pywoods.tables.rates import FLOWS, SEX_RATIO, TOTAL_FERTILITY

_NUMBER = Style("General", align="center")


def _rows(area: str, rates: Rates, flows: Sequence[str]) -> list[list[Value]]:
    given = dict(
        zip(
            FLOWS,
            (rates.net_migrants, rates.immigrants, rates.emigrants, rates.migration_shares),
            strict=True,
        )
    )
    starts = sorted(
        {
            *rates.life_table[0].starts,
            *rates.life_table[1].starts,
            *rates.fertility,
            *(a for flow in given.values() for a in flow),
        }
    )
    fertility = np.add.reduceat(by_single_age(rates.fertility, True, False), starts) / np.diff(
        starts, append=999
    )
    columns = [*(table.grouped(starts).rates for table in rates.life_table), fertility]
    for name in flows:
        for sex in (0, 1):
            counts = {age: pair[sex] for age, pair in given[name].items()}
            columns.append(
                np.add.reduceat(by_single_age(counts, False, False), starts)
                if counts
                else np.full(len(starts), np.nan)
            )
    labels = Ages(tuple(starts)).labels
    rows: list[list[Value]] = [
        [None if area == "all" else area, label, *row]
        for label, row in zip(labels, np.array(columns).T.tolist(), strict=True)
    ]
    rows[0].append(rates.sex_ratio)
    return rows


def rates_sheet(rates: Mapping[str, Rates]) -> Sheet:
    used = {"net migrants": any(r.net_migrants for r in rates.values()) or not rates}
    used |= dict.fromkeys(
        FLOWS[1:3], any(r.immigrants or r.emigrants for r in rates.values()) or not rates
    )
    used["migration share"] = any(r.migration_shares for r in rates.values())
    flows = [name for name in FLOWS if used[name]]
    sheet = input_sheet("Rates", [24, 9, *[12] * (4 + 2 * len(flows))])
    sheet.paragraph(
        "The rates at the jump-off, per person per year, in any age groups. Migrants are people a "
        "year, net or as separate flows, and may be left out. A blank area means all. Leave the "
        "table empty to seed the rates from a fit of the Population tab.",
        columns=len(sheet.widths),
    )
    add_entry(
        sheet, SEX_RATIO, None, "Blank: 1.05. The last column can set it for one area.", _NUMBER
    )
    add_entry(sheet, TOTAL_FERTILITY, None, "Only if you head the column Fertility share.", _NUMBER)
    sheet.add()
    rows = [row for area, given in rates.items() for row in _rows(area, given, flows)]
    rows = rows or [[None, label] for label in Ages((0, 1, *range(5, 95, 5))).labels]
    headings = ["Area", "Age", "Male death rate", "Female death rate", "Fertility rate"]
    headings += [f"{sex.capitalize()} {name}" for name in flows for sex in SEX_NAMES]
    styles = [TEXT, TEXT, *[Style("0.000000", align="right")] * 3]
    styles += [
        Style("0.0000" if "share" in name else "#,##0", align="right")
        for name in flows
        for _ in SEX_NAMES
    ]
    sheet.table(
        [*headings, "Sex ratio"],
        rows,
        [s | TYPED for s in (*styles, Style("0.000", align="right"))],
        2,
    )
    return sheet


def scenarios_sheet(scenarios: Sequence[Scenario]) -> Sheet:
    sheet = input_sheet("Scenarios", [22, 14, 34, 9, 12, 14])
    sheet.paragraph(
        "Each row is a point on a path. A path starts from the rates at the jump-off, runs in "
        "straight lines through your years, and then stays level. What a scenario does not "
        "set stays "
        "as at the jump-off. The baseline is always run, and may have rows too. A blank "
        "area means all."
    )
    sheet.add()
    rows: list[list[Value]] = [
        [scenario.name, area or None, name, year, value]
        for scenario in scenarios
        for area, paths in {"": scenario.paths, **scenario.by_area}.items()
        for name, path in paths.items()
        for year, value in path.items()
    ]
    rows += [[] for _ in range(12)]
    styles = [style | TYPED for style in (TEXT, TEXT, TEXT, YEAR, Style("General", align="right"))]
    top = sheet.table(["Scenario", "Area", "Assumption", "Year", "Value"], rows, styles, 0).row
    # A list cannot hold commas, and the reader does not need them.
    sheet.drop_downs.append(
        (Span(top + 1, 2, len(rows)), [name.replace(",", "") for name in ASSUMPTIONS])
    )
    return sheet
