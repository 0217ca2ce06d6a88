"""The Projection, Controlled and Components tabs."""

import numpy as np

from pywoods.errors import listing
from pywoods.leslie.projection import Components
from pywoods.population.counts import Population
from pywoods.report.frames import output_sheet
from pywoods.report.people import add_people, area_columns, overflows, people_widths
from pywoods.report.sheet import CHANGE, PEOPLE, TEXT, YEAR, Sheet, Value, number_width
from pywoods.study.results import Results


def people_sheet(name: str, title: str, remark: str, people: Population, digest: str) -> Sheet:
    sheet = output_sheet(name, title, digest, people_widths(people))
    sheet.paragraph(remark)
    sheet.add()
    add_people(sheet, people)
    return sheet


def method_line(results: Results) -> str:
    years = results.fit.counts.years
    return f"Fitted by the {results.fit.method} method on the counts of {years[0]} to {years[-1]}."


def adjustments_line(results: Results) -> str:
    study = results.study
    done = {
        "controlled to the totals given": study.totals.people,
        "raked to the parent area": study.parent or study.settings.rake,
        "rounded to whole people": study.settings.whole_people,
    }
    steps = [step for step, applies in done.items() if applies]
    return f"The projection is {listing(steps)}." if steps else ""


def projection_sheet(results: Results) -> Sheet:
    people = results.projection.population
    remark = f"{method_line(results)} {people.years[0]} is the jump-off, as counted."
    return people_sheet("Projection", "Projected population", remark, people, results.study.digest)


def controlled_sheet(results: Results) -> Sheet | None:
    if results.controlled is None:
        return None
    title, digest = "Population controlled to totals", results.study.digest
    remark = f"{adjustments_line(results)} {results.study.totals.note}".strip()
    return people_sheet("Controlled", title, remark, results.controlled, digest)


def components_sheet(results: Results) -> Sheet:
    remark = (
        "These describe the projection before any control totals. Births are the children alive "
        "at the end of the step. Counts alone say little about survival, so deaths mostly reflect "
        "the bounds on the Survival tab, and net migration takes up the rest."
    )
    projection = results.projection
    return components_table(
        projection.population, projection.components, remark, results.study.digest
    )


def components_table(people: Population, parts: Components, remark: str, digest: str) -> Sheet:
    headings, labels, widths = area_columns(people)
    totals = people.totals
    widths += [8, 8, *[max(number_width(totals.max()), 17)] * 6]
    sheet = output_sheet("Components", "Components of change", digest, widths)
    sheet.paragraph(remark)
    sheet.add()
    if overflows(sheet, len(labels) * len(parts.years), 10):
        return sheet
    flows = totals[:, :-1], parts.births, parts.deaths, parts.net_migration, np.diff(totals)
    numbers = np.stack([*flows, totals[:, 1:]], axis=2).tolist()
    rows: list[list[Value]] = [
        [*cells, start, end, *step]
        for cells, steps in zip(labels, numbers, strict=True)
        for start, end, step in zip(people.years, parts.years, steps, strict=False)
    ]
    names = ["At start", "Births (surviving)", "Deaths", "Net migration", "Change", "At end"]
    styles = [*[TEXT] * len(headings), YEAR, YEAR, PEOPLE, PEOPLE, PEOPLE, CHANGE, CHANGE, PEOPLE]
    sheet.table([*headings, "From", "To", *names], rows, styles, len(headings))
    return sheet
