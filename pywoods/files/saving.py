"""Results and templates as files."""

from collections.abc import Sequence
from pathlib import Path

from pywoods.errors import InputError, OutputError, listing
from pywoods.files.csv_writing import result_files, write_folder
from pywoods.files.reading import open_grids
from pywoods.files.replacing import refuse_inputs, replacing
from pywoods.report.inputs import input_sheets
from pywoods.report.outputs import output_sheets
from pywoods.report.sheet import Sheet
from pywoods.study.inputs import Study
from pywoods.study.results import Results
from pywoods.tables.tabs import is_output, titled_as
from pywoods.work import QUIET, Work


def is_workbook(path: Path) -> bool:
    return path.suffix.lower() == ".xlsx"


def save_sheets(sheets: Sequence[Sheet], path: Path, work: Work = QUIET) -> None:
    # openpyxl is slow to import, and a CSV run has no use for it.
    from pywoods.files.xlsx_writing import write_xlsx

    if not is_workbook(path):
        raise OutputError(f"{path} is not a workbook's name. End it in .xlsx.")
    with replacing([path]) as (draft,):
        write_xlsx(sheets, draft, work)


def save_template(study: Study, path: Path) -> None:
    sheets = input_sheets(study)
    if any(sheet.overflows for sheet in sheets):
        raise OutputError(
            "The counts are too many for a tab. Choose some areas (--area), or give the file "
            "straight to `pywoods run`."
        )
    save_sheets(sheets, path)


def save_in_place(results: Results, book: Path, work: Work = QUIET) -> list[Path]:
    """Write the output tabs into the workbook that was read."""
    from pywoods.files.in_place import fill_in_place

    outputs = output_sheets(results)
    spilled = save_overflow(results, list(filter(None, outputs.values())), book, [book], work)
    fill_in_place(book, outputs, results.study.digest, work)
    return [book, *spilled]


def protect_workbook(path: Path, inputs: Sequence[Path]) -> None:
    """Refuse to write results over an input, or over a workbook with work of the user's in it."""
    refuse_inputs([path], inputs)
    try:
        grids = open_grids(path) if path.is_file() and is_workbook(path) else []
    except InputError:
        return
    outputs = [grid for grid in grids if is_output(grid.head)]
    own = [g.name for g in grids if g not in outputs and not (outputs and titled_as(g))]
    if own and not grids[0].separator:
        raise OutputError(
            f"{path} has tabs that are not earlier results ({listing(own, 4)}), and writing to it "
            "would lose them. Choose another name, or delete it first."
        )


def save_results(
    results: Results, path: Path, inputs: Sequence[Path] = (), work: Work = QUIET
) -> list[Path]:
    """Write a workbook, or a folder of CSV files, and return what was written."""
    if not is_workbook(path):
        write_folder(result_files(results), path, inputs, work)
        return [path]
    protect_workbook(path, inputs)
    work.progress("Laying out the tabs", 0.0)
    sheets = [*filter(None, output_sheets(results).values()), *input_sheets(results.study)]
    spilled = save_overflow(results, sheets, path, inputs, work)
    save_sheets(sheets, path, work)
    return [path, *spilled]


def save_overflow(
    results: Results, sheets: Sequence[Sheet], book: Path, inputs: Sequence[Path], work: Work
) -> list[Path]:
    """If any table is too long for its tab, write the CSV files beside the workbook."""
    if not any(sheet.overflows and sheet.kind == "output" for sheet in sheets):
        return []
    folder = book.with_name(f"{book.stem}-csv")
    write_folder(result_files(results), folder, inputs, work)
    return [folder]
