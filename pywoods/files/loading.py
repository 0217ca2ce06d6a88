"""Counts, constraints and whole studies from files."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from pywoods.constraints.published import NAMED_SETS
from pywoods.constraints.sets import ConstraintSet
from pywoods.controls.totals import Totals
from pywoods.errors import InputError, listing, suggestion
from pywoods.files.reading import open_grids
from pywoods.mortality.standard import LifeTables
from pywoods.population.counts import Population
from pywoods.population.joining import join
from pywoods.single_years.inputs import SingleAges
from pywoods.study.inputs import Study
from pywoods.tables.constraints import read_constraints
from pywoods.tables.life_tables import read_life_tables
from pywoods.tables.options import ReadOptions
from pywoods.tables.single_ages import BIRTHS, ESTIMATES
from pywoods.tables.tabs import find_tabs
from pywoods.tables.totals import read_by_year, read_totals
from pywoods.tables.workbook import counts_in, study_in


def load_counts(paths: Sequence[Path], options: ReadOptions) -> Population:
    return join([counts_in(open_grids(path), options) for path in paths], [p.name for p in paths])


def load_study(paths: Sequence[Path], options: ReadOptions) -> Study:
    """The counts of all the files, with the other inputs of the pywoods workbook among them."""
    parts, books = [], {}
    for path in paths:
        grids = open_grids(path)
        parts.append(counts_in(grids, options))
        if find_tabs(grids, []):
            books[path.name] = grids
    if len(books) > 1:
        raise InputError(
            f"{listing(books)} each have their own settings. Give one pywoods workbook, and turn "
            "the others into plain counts with `pywoods convert`."
        )
    study = study_in(next(iter(books.values()), []), join(parts, [path.name for path in paths]))
    return (
        study if books else replace(study, source=f"Counts from {listing(p.name for p in paths)}.")
    )


def load_totals(path: Path) -> Totals:
    grids = open_grids(path)
    totals = read_totals(find_tabs(grids, []).get("Totals", grids[0]))
    if not totals.people:
        raise InputError(f"{path} has no totals. Give rows of area, year and total.")
    return totals


def load_constraints(source: str | Path) -> ConstraintSet:
    """A set by its name, or from a workbook's constraint tabs."""
    if str(source).casefold() in NAMED_SETS:
        return NAMED_SETS[str(source).casefold()]
    if not Path(source).exists():
        hint = suggestion(str(source), NAMED_SETS)
        raise InputError(f'"{source}" is neither a constraint set nor a file. {hint}')
    tabs = find_tabs(open_grids(Path(source)), [])
    if not tabs:
        raise InputError(f"{source} has no constraint tabs. Make them with `pywoods new`.")
    return read_constraints(tabs, [])


def load_life_tables(path: Path) -> LifeTables:
    grid = max(open_grids(path), key=lambda grid: grid.height)
    if (tables := read_life_tables(grid)) is None:
        raise InputError(f"{path} has headings but no life table. Enter it below them.")
    return tables


def load_single_ages(
    base: Path | None = None,
    life_table: Path | None = None,
    births: Path | None = None,
    estimates: Path | None = None,
) -> SingleAges:
    return SingleAges(
        load_counts([base], ReadOptions()) if base else None,
        load_life_tables(life_table) if life_table else None,
        read_by_year(open_grids(births)[0], "births", BIRTHS)[0] if births else {},
        read_by_year(open_grids(estimates)[0], "estimate", ESTIMATES)[0] if estimates else {},
    )
