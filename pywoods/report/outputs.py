"""The output tabs, in the order in which a reader meets them."""

from collections.abc import Callable

from pywoods.report.charts import charts_sheet
from pywoods.report.forecast import components_sheet, controlled_sheet, projection_sheet
from pywoods.report.log import log_sheet
from pywoods.report.matrix import matrix_sheet
from pywoods.report.sheet import Sheet
from pywoods.report.summary import summary_sheet
from pywoods.study.results import Results

# A tab's maker returns None when the run has nothing for it.
OUTPUT_TABS: dict[str, Callable[[Results], Sheet | None]] = {
    "Summary": summary_sheet,
    "Charts": charts_sheet,
    "Projection": projection_sheet,
    "Controlled": controlled_sheet,
    "Components": components_sheet,
    "Matrix": matrix_sheet,
    "Log": log_sheet,
}


def output_sheets(results: Results) -> list[Sheet]:
    return [sheet for make in OUTPUT_TABS.values() if (sheet := make(results))]
