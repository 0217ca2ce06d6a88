"""The buttons, each declared once for Excel's ribbon, Calc's menu and the reference."""

import platform
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import count
from pathlib import Path
from typing import Any

from pywoods.errors import Cell, InputError, PywoodsError, counted, listing
from pywoods.files.example import example_study
from pywoods.files.loading import load_study
from pywoods.files.saving import save_results, save_sheets, save_template
from pywoods.hosts.self_test import check_workbook, self_test_sheets
from pywoods.hosts.spreadsheet import Spreadsheet, draw_outputs, input_grids, relinked
from pywoods.rates.inputs import usual_scenarios
from pywoods.report.comparison import comparison_sheet, comparison_sheets
from pywoods.report.inputs import blank_study, population_sheet
from pywoods.report.log import gravest_first
from pywoods.report.outputs import OUTPUT_TABS
from pywoods.report.rates import scenarios_sheet
from pywoods.report.sheet import Sheet
from pywoods.study.comparing import Comparison, compare_scenarios
from pywoods.study.inputs import Study
from pywoods.study.results import Results
from pywoods.study.running import run_study
from pywoods.tables.options import ReadOptions
from pywoods.tables.tabs import find_tabs
from pywoods.tables.workbook import counts_in, has_counts, study_in
from pywoods.version import __version__
from pywoods.work import Work


@dataclass(frozen=True)
class Button:
    """`icon` is one of Office's own pictures."""

    group: str
    label: str
    icon: str
    tip: str
    action: Callable[[Spreadsheet], None]


def press(name: str, host: Spreadsheet) -> None:
    """Carry out a button. Bad input gets a message, and takes the user to its cell."""
    try:
        BUTTONS[name].action(host)
    except PywoodsError as error:
        host.status("")
        _show_error(host, str(error), error.cell)
    finally:
        host.status("")


def _show_error(host: Spreadsheet, text: str, cell: Cell | None) -> None:
    if cell is not None and cell.sheet in host.tab_names():
        host.go_to(cell)
    host.tell(text, error=True)


def _unused_path(name: str) -> Path:
    documents = Path.home() / "Documents"
    folder = documents if documents.is_dir() else Path.home()
    paths = (folder / f"{name}{f' {n}' * (n > 1)}.xlsx" for n in count(1))
    return next(path for path in paths if not path.exists())


def _new_workbook(host: Spreadsheet, study: Study | None = None) -> None:
    path = _unused_path("pywoods forecast")
    save_template(study or blank_study(), path)
    host.open(str(path))


def _open_example(host: Spreadsheet) -> None:
    host.status("Making the example")
    path = _unused_path("pywoods example")
    save_results(run_study(example_study(), evaluate=True), path)
    host.open(str(path))


def _import_counts(host: Spreadsheet) -> None:
    if not (files := host.choose_files()):
        return
    host.status("Reading")
    study = load_study([Path(file) for file in files], ReadOptions())
    sheet, tab = population_sheet(study.counts), find_tabs(input_grids(host), []).get("Population")
    if tab and not (has_counts(tab) or sheet.overflows or host.protected([tab.name])):
        sheet.name = tab.name
        host.draw(sheet)
        host.go_to(Cell(tab.name, 0, 0))
    else:
        _new_workbook(host, study)
    problems = [str(problem) for problem in study.counts.problems.values()]
    host.tell("\n\n".join([*(m.text for m in study.counts.messages), *problems][:6]))


def _study(host: Spreadsheet) -> Study:
    host.status("Reading the workbook")
    grids = input_grids(host)
    if not any(grid.height > 1 for grid in grids):
        raise InputError("No workbook with counts is open. Press New workbook or Import counts.")
    return study_in(grids, counts_in(grids, ReadOptions()))


def _run(host: Spreadsheet, study: Study, evaluate: bool = False, **settings: Any) -> Results:
    work = Work(lambda stage, done: host.status(f"{stage}: {done:.0%}"))
    results = run_study(
        replace(study, settings=replace(study.settings, **settings)), work, evaluate
    )
    # The tabs bear the digest of the workbook's own inputs, whichever button wrote them.
    return replace(results, study=study)


def _report_failures(host: Spreadsheet, results: Results | Comparison) -> None:
    first = next(iter(results.failures.values()))
    left_out = f"{counted(len(results.failures), 'area')} left out: {listing(results.failures)}."
    _show_error(host, f"{first}\n\n{left_out}", first.cell)


def _check_inputs(host: Spreadsheet) -> None:
    study = _study(host)
    results = _run(host, study) if study.rates is None else compare_scenarios(study)
    if results.failures:
        _report_failures(host, results)
        return
    lines = [f"{m.area} {m.text}".strip() for m in gravest_first(results.messages)]
    more = [f"Run all lists {len(lines) - 5} more on the Log tab."] * (len(lines) > 5)
    host.tell("\n\n".join(["The inputs can be used.", *lines[:5], *more]))


def _fill(tabs: Sequence[str], host: Spreadsheet, needs: str = "", **settings: Any) -> None:
    """Run the study and write some of its tabs. If the first is empty, `needs` or the log says
    why."""
    study = _study(host)
    if study.rates is not None:
        if not {"Summary", "Matrix", "Projection"} & set(tabs):
            raise InputError("This is a cohort-component workbook. Press Scenarios.")
        _scenarios(host)
        return
    results = _run(host, study, bool({"Summary", "Backtest"} & set(tabs)), **settings)
    sheets = {name: OUTPUT_TABS[name](results) for name in dict.fromkeys([*tabs, "Log"])}
    if sheets[tabs[0]] is None:
        raise InputError(needs or results.messages[-1].text)
    _draw(host, sheets, results)


def _scenarios(host: Spreadsheet) -> None:
    """In a workbook for the fit, only the Comparison tab is written: the others are the fit's."""
    study = _study(host)
    results = compare_scenarios(study, Work(lambda stage, _: host.status(stage)))
    taken = "scenarios" in map(str.casefold, host.tab_names())
    if study.scenarios is None and not taken and not host.protected(["Scenarios"]):
        jump_off = results.outcomes[results.reference].published.years[0]
        host.draw(scenarios_sheet(usual_scenarios(jump_off)))
    _draw(
        host,
        {"Comparison": comparison_sheet(results)}
        if study.rates is None
        else comparison_sheets(results),
        results,
    )


def _draw(
    host: Spreadsheet, sheets: dict[str, Sheet | None], results: Results | Comparison
) -> None:
    if any(sheet and sheet.overflows for sheet in sheets.values()):
        raise InputError(
            "The results are too long for a tab. Name fewer areas on Start, or write CSV files "
            "with: pywoods run THIS-FILE.xlsx -o FOLDER"
        )
    stale = [
        name for name in draw_outputs(host, sheets, results.study.digest) if name in OUTPUT_TABS
    ]
    if results.failures:
        _report_failures(host, results)
    elif stale and isinstance(results, Results):
        host.tell(f"Done. Still from earlier inputs: {listing(stale, 9)}. Run all renews them.")


def _relink(host: Spreadsheet) -> None:
    mended = 0
    for tab in host.tab_names():
        for row, column, formula in host.formulas(tab):
            if bare := relinked(formula):
                host.enter_formula(Cell(tab, row, column), bare)
                mended += 1
    host.tell(f"{counted(mended, 'pywoods formula')} entered afresh.")


def _self_test(host: Spreadsheet) -> None:
    path = _unused_path("pywoods self-test")
    save_sheets(self_test_sheets(), path)
    host.open(str(path))
    checks = check_workbook(host, partial(_fill, list(OUTPUT_TABS)))
    lines = [f"{'Passed' if passed else 'FAILED'}: {what}" for what, passed in checks.items()]
    lines.append(f"\nLook at the Charts tab; then close and delete {path.name}.")
    host.tell("\n".join(lines), error=not all(checks.values()))


def _about(host: Spreadsheet) -> None:
    host.tell(
        f"pywoods {__version__}, on Python {platform.python_version()}.\n\n"
        "Age-sex population forecasts from counts alone, by Wood's method (Sprague 2012, "
        "arXiv:1203.2313).\n\nFree software (GNU GPL, version 3 or later), with no warranty."
    )


BUTTONS = {
    "new_workbook": Button(
        "Start", "New workbook", "FileNew", "Make a blank workbook in Documents.", _new_workbook
    ),
    "open_example": Button(
        "Start", "Open example", "FileOpen", "Open a finished forecast for Denmark.", _open_example
    ),
    "import_counts": Button(
        "Start",
        "Import counts",
        "ImportTextFile",
        "Read downloaded files into an empty Population tab, or else into a new workbook.",
        _import_counts,
    ),
    "check_inputs": Button(
        "Start", "Check inputs", "Spelling", "Look for problems, and change nothing.", _check_inputs
    ),
    "run_all": Button(
        "Forecast",
        "Run all",
        "MacroPlay",
        "Fit, project, and fill every output tab.",
        partial(_fill, list(OUTPUT_TABS)),
    ),
    "fit_matrix": Button(
        "Forecast",
        "Fit matrix",
        "TableInsert",
        "Fill the Matrix and Diagnostics tabs.",
        partial(_fill, ["Matrix", "Diagnostics"]),
    ),
    "project": Button(
        "Forecast",
        "Project",
        "CalculateNow",
        "Fill the Projection and Components tabs.",
        partial(_fill, ["Projection", "Components"]),
    ),
    "control": Button(
        "Forecast",
        "Control to totals",
        "AutoSum",
        "Scale the projection to the Totals tab.",
        partial(_fill, ["Controlled"], needs="There are no totals. Enter some on the Totals tab."),
    ),
    "single_years": Button(
        "Forecast",
        "Single years",
        "DateAndTimeInsert",
        "Give every age in every year, and the age ranges that are named on Start.",
        partial(_fill, ["SYA", "Age ranges"], single_years=True),
    ),
    "scenarios": Button(
        "Forecast",
        "Scenarios",
        "WhatIfAnalysisMenu",
        "Compare what-ifs, from your rates or from the fit's.",
        _scenarios,
    ),
    "backtest": Button(
        "Evaluate",
        "Backtest",
        "ChartTrendline",
        "See how each method would have done on your own past counts.",
        partial(_fill, ["Backtest"]),
    ),
    "charts": Button(
        "Evaluate",
        "Charts",
        "ChartInsert",
        "Draw the area that is chosen on Start.",
        partial(_fill, ["Charts", "Summary"]),
    ),
    "relink": Button(
        "Help",
        "Relink formulas",
        "HyperlinkInsert",
        "Mend WOOD formulas in a workbook from another computer.",
        _relink,
    ),
    "self_test": Button(
        "Help", "Self-test", "ReviewAcceptChange", "Check that pywoods works here.", _self_test
    ),
    "about": Button("Help", "About", "Info", "Show the version and the licence.", _about),
}
