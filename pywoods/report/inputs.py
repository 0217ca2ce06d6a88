"""The input tabs of a workbook, filled from a study."""

import numpy as np

from pywoods.constraints.published import PAPER
from pywoods.population.counts import Population
from pywoods.rates.inputs import usual_scenarios
from pywoods.report.adjustments import parent_sheet, special_sheet, totals_sheet
from pywoods.report.constraints import constraint_sheets
from pywoods.report.frames import add_entry, add_source, input_sheet
from pywoods.report.people import add_people, people_widths
from pywoods.report.rates import rates_sheet, scenarios_sheet
from pywoods.report.rules import rules_sheet
from pywoods.report.sheet import (
    REMARK,
    SECTION,
    TEXT,
    YEAR,
    Sheet,
    Style,
)
from pywoods.report.single_years import single_ages_sheet
from pywoods.study.inputs import Study, digest_of
from pywoods.study.settings import (
    ALL_SETTINGS,
    TEMPLATE_SETTINGS,
    Setting,
    Settings,
    shown_value,
)
from pywoods.tables.tabs import FORMAT_LABEL, FORMAT_VERSION, SOURCE_LABEL

_STEPS = {
    "wood": (
        "1. Put counts on the Population tab: three or more dates, five years apart. "
        "Cream cells are for typing.",
        "2. Choose the settings below. The other yellow tabs are optional.",
        "3. Press Run all on the pywoods ribbon or menu, or type: pywoods run THIS-FILE.xlsx. "
        "The results come on blue tabs, Summary first.",
    ),
    "cohort-component": (
        "1. Put counts on the Population tab, and rates on the Rates tab. With three or more "
        "dates, five years apart, the rates may be left out.",
        "2. Say on the Scenarios tab how the rates may change, and choose the settings below.",
        "3. Press Scenarios on the pywoods ribbon or menu, or type: pywoods ccm THIS-FILE.xlsx. "
        "The results come on blue tabs, Comparison first.",
    ),
}


def blank_study() -> Study:
    years = (2000, 2005, 2010, 2015, 2020)
    return Study(Population(np.full((1, len(years), 2, 18), np.nan), ("My area",), years))


def input_sheets(study: Study) -> list[Sheet]:
    """The tabs of the cohort-component template if the study has rates, and else Wood's."""
    sheets = [start_sheet(study), population_sheet(study.counts)]
    constraints, totals = study.constraints, totals_sheet(study.totals, study.counts)
    fitting = [
        rules_sheet(constraints.rules, constraints.ages, study.counts.areas[0]),
        *constraint_sheets(constraints),
    ]
    if study.rates is not None:
        jump_off = study.settings.train_to or study.counts.years[-1]
        scenarios = usual_scenarios(jump_off) if study.scenarios is None else study.scenarios
        edited = not study.rates and digest_of(constraints) != digest_of(PAPER)
        return [
            *sheets,
            rates_sheet(study.rates),
            scenarios_sheet(scenarios),
            totals,
            *fitting * edited,
        ]
    sheets += [totals, *fitting, single_ages_sheet(study.single_ages)]
    sheets += [parent_sheet(study.parent, study.counts), special_sheet(study.special, study.counts)]
    return sheets if study.scenarios is None else [*sheets, scenarios_sheet(study.scenarios)]


def start_sheet(study: Study) -> Sheet:
    sheet = input_sheet("Start", [27, 22, 68])
    template = "wood" if study.rates is None else "cohort-component"
    for step in _STEPS[template]:
        sheet.paragraph(step, Style())
    for title, basic in (("Settings", True), ("More settings, seldom needed", False)):
        sheet.add()
        sheet.add([title], SECTION)
        for setting in (s for s in _settings(study, template) if s.basic == basic):
            style = Style("General", align="left") if setting.kind in ("year", "number") else TEXT
            value = shown_value(study.settings, setting)
            add_entry(sheet, setting.label, value, setting.help, style, _choices(setting, study))
    sheet.add()
    add_source(sheet, SOURCE_LABEL, study.source)
    sheet.add([FORMAT_LABEL, FORMAT_VERSION], REMARK, REMARK | YEAR)
    return sheet


def _settings(study: Study, template: str) -> list[Setting]:
    """The template's own, and any other that is not at its default."""
    own = list(TEMPLATE_SETTINGS[template])
    changed = {
        s.field: s
        for s in ALL_SETTINGS
        if shown_value(study.settings, s) != shown_value(Settings(), s)
    }
    return own + [
        s for field, s in changed.items() if field not in {setting.field for setting in own}
    ]


def _choices(setting: Setting, study: Study) -> list[str]:
    years = study.counts.years
    if setting.field == "area_shown":
        return list(study.counts.areas)
    if setting.kind == "flag":
        return ["yes", "no"]
    if setting.field == "to":
        return [str(years[-1] + ahead) for ahead in range(5, 55, 5)]
    return [str(year) for year in years] if setting.kind == "year" else list(setting.choices)


def population_sheet(counts: Population) -> Sheet:
    sheet = input_sheet("Population", people_widths(counts))
    sheet.paragraph(
        "Change the years, add columns for more, and add further areas below. Single ages will do."
    )
    sheet.add()
    add_people(sheet, counts)
    return sheet
