"""A workbook's tabs as a study."""

from collections.abc import Sequence
from dataclasses import replace

from pywoods.errors import Cell, InputError, Message
from pywoods.population.counts import Population
from pywoods.study.inputs import Study
from pywoods.tables.constraints import read_constraints
from pywoods.tables.grid import Grid
from pywoods.tables.numbers import is_number
from pywoods.tables.options import ReadOptions
from pywoods.tables.rates import read_rates, read_scenarios
from pywoods.tables.records import entry_text
from pywoods.tables.sheets import joined, read_sheets
from pywoods.tables.single_ages import read_single_ages
from pywoods.tables.special import read_special
from pywoods.tables.start import check_format, read_settings
from pywoods.tables.tabs import SOURCE_LABEL, find_tabs, is_output
from pywoods.tables.totals import read_totals


def has_counts(tab: Grid) -> bool:
    """Whether anything is typed into a tab of people. Until then, its only numbers are years."""
    return sum(any(map(is_number, row)) for row in tab.head) > 1


def counts_in(grids: Sequence[Grid], options: ReadOptions) -> Population:
    """The counts of any workbook or file: on its Population tab if it is one of ours."""
    if options.sheet is not None:
        return read_sheets(grids, options)
    tabs = find_tabs(grids, [])
    if "Start" in tabs:
        check_format(tabs["Start"])
    if "Population" in tabs:
        if not has_counts(tabs["Population"]):
            name = tabs["Population"].name
            text = f"{name} has no counts yet. Type or paste them into its cream cells."
            raise InputError(text, Cell(name, 4, 3))
        return read_sheets([tabs["Population"]], options)
    rest = [grid for grid in grids if grid not in tabs.values() and not is_output(grid.head)]
    if not rest:
        raise InputError("The workbook has no Population tab. Add one, with the counts on it.")
    return read_sheets(rest, options)


def study_in(grids: Sequence[Grid], counts: Population) -> Study:
    """The study that a workbook's other input tabs make of some counts."""
    messages: list[Message] = []
    tabs = find_tabs(grids, messages)
    study = Study(counts)
    if not tabs:
        return study
    if "Start" in tabs:
        settings = read_settings(tabs["Start"], counts, messages)
        study = replace(study, settings=settings, source=entry_text(tabs["Start"], SOURCE_LABEL))
    else:
        messages.append(Message("", "warning", "There is no Start tab, so defaults were used."))
    if "Totals" in tabs:
        study = replace(study, totals=read_totals(tabs["Totals"]))
    if "Single ages" in tabs:
        study = replace(study, single_ages=read_single_ages(tabs["Single ages"]))
    if "Rates" in tabs:
        study = replace(study, rates=read_rates(tabs["Rates"]))
    if "Scenarios" in tabs:
        study = replace(study, scenarios=read_scenarios(tabs["Scenarios"]))
    study = replace(study, constraints=read_constraints(tabs, [] if "Rates" in tabs else messages))
    if "Parent" in tabs and has_counts(tabs["Parent"]):
        study = replace(
            study, parent=joined([read_sheets([tabs["Parent"]], ReadOptions())], ["Parent"])
        )
    if "Special" in tabs:
        study = replace(study, special=read_special(tabs["Special"], study.ages))
    return replace(study, messages=tuple(messages))
