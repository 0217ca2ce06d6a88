"""The input tabs for totals, a parent area and special populations."""

from dataclasses import replace

import numpy as np

from pywoods.controls.totals import Totals
from pywoods.population.ages import SEX_NAMES
from pywoods.population.counts import Population
from pywoods.report.frames import add_source, input_sheet
from pywoods.report.people import add_people, overflows, people_widths
from pywoods.report.sheet import PEOPLE, TEXT, TYPED, YEAR, Sheet, Span, Value, width_for
from pywoods.tables.totals import NOTE_LABEL


def totals_sheet(totals: Totals, counts: Population) -> Sheet:
    sheet = input_sheet("Totals", [width_for([*totals.people, *counts.areas], 20), 10, 16, 50])
    sheet.paragraph(
        "Each forecast year is scaled to its total, keeping its age-sex shares. Years between "
        'yours are interpolated. For a total that all the areas share, give the area as "all".'
    )
    add_source(sheet, NOTE_LABEL, totals.note)
    sheet.add()
    rows: list[list[Value]] = [
        [area, year, total]
        for area, given in totals.people.items()
        for year, total in given.items()
    ]
    if not overflows(sheet, len(rows), 3):
        rows += [[] for _ in range(12)]
        sheet.table(["Area", "Year", "Total"], rows, [s | TYPED for s in (TEXT, YEAR, PEOPLE)], 0)
    return sheet


def parent_sheet(parent: Population | None, counts: Population) -> Sheet:
    years = tuple(counts.years[-1] + ahead for ahead in (5, 10, 15, 20))
    people = parent or Population(np.full((1, len(years), 2, 18), np.nan), ("all",), years)
    sheet = input_sheet("Parent", [*people_widths(people), 30])
    sheet.paragraph(
        "A projection of the larger area, such as the state's official one. The areas are then "
        "made to add up to it in every age group, and to keep their own totals."
    )
    sheet.add()
    add_people(sheet, replace(people, parents={}))
    return sheet


def special_sheet(special: Population | None, counts: Population) -> Sheet:
    years = special.years if special else tuple(counts.years[-1] + n for n in range(-20, 25, 10))
    sheet = input_sheet("Special", [width_for(counts.areas, 14), 9, 9, *[11] * len(years), 20])
    sheet.paragraph(
        "People who are replaced and do not age in place: a prison, a barracks, dormitories. They "
        "are taken out of the counts before the fit, and added back as given. List only their own "
        "groups. Years between yours are interpolated, and the first and last hold beyond them."
    )
    sheet.add()
    rows: list[list[Value]] = []
    if special:
        for area, sex, age in np.argwhere(special.values.any(axis=1)):
            labels = special.areas[area], SEX_NAMES[sex], special.ages.labels[age]
            rows.append([*labels, *special.values[area, :, sex, age].tolist()])
    rows += [[] for _ in range(12)]
    styles = [*[TEXT | TYPED] * 3, PEOPLE | TYPED]
    table = sheet.table(["Area", "Sex", "Age", *years], rows, styles, 3)
    sheet.drop_downs.append((Span(table.row + 1, 1, len(rows)), SEX_NAMES))
    return sheet
