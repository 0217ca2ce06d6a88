"""The Fertility, Survival and Migration tabs."""

from pywoods.constraints.sets import Bounds, ConstraintSet
from pywoods.report.frames import add_entry, input_sheet
from pywoods.report.sheet import RATE, TEXT, TYPED, Sheet, Span, Style, Value
from pywoods.tables import constraints as labels

_NUMBER = Style("General", align="center")
_WORD = Style("@", align="center")
_BOUNDS = ["Male low", "Male high", "Female low", "Female high"]
_YES_NO = ("yes", "no")


def constraint_sheets(constraints: ConstraintSet) -> list[Sheet]:
    return [_fertility(constraints), _survival(constraints), _migration(constraints)]


def _yes(flag: object) -> str:
    return _YES_NO[not flag]


def _bound_rows(ages: list[str], bounds: Bounds) -> list[list[Value]]:
    columns = bounds.low[0], bounds.high[0], bounds.low[1], bounds.high[1]
    return [[age, *map(float, row)] for age, *row in zip(ages, *columns, strict=True)]


def _add_values(sheet: Sheet, entries: list[tuple[str, float | bool | None, str]]) -> None:
    sheet.add()
    for label, value, hint in entries:
        if isinstance(value, bool):
            add_entry(sheet, label, _yes(value), hint, _WORD, _YES_NO)
        else:
            add_entry(sheet, label, value, hint, _NUMBER)


def _fertility(constraints: ConstraintSet) -> Sheet:
    fertility, ages = constraints.fertility, constraints.ages
    sheet = input_sheet("Fertility", [34, 12, 12, 50])
    sheet.paragraph(
        "The fit chooses one level of fertility, and these shares spread it over the mothers' "
        f"ages. Only their proportions matter. The row for {ages.labels[0]} is those who move in."
    )
    sheet.add()
    rows: list[list[Value]] = [
        [ages.labels[ages.group_of(age)], *share] for age, share in fertility.shares.items()
    ]
    sheet.table(["Age of mother", "Boys", "Girls"], rows, [TEXT, RATE | TYPED])
    _add_values(
        sheet,
        [
            (labels.LEVEL_LOW, fertility.low, "The sum is roughly children per woman."),
            (labels.LEVEL_HIGH, fertility.high, "Make the two equal to fix the level."),
            (labels.MOVERS_IN_SUM, fertility.movers_in_total, "no: it bounds births alone."),
            (labels.BOYS_FOLLOW_BOYS, fertility.boys_follow_boys, "no: in proportion to girls."),
        ],
    )
    return sheet


def _survival(constraints: ConstraintSet) -> Sheet:
    sheet = input_sheet("Survival", [34, *[13] * 4, 15, 17])
    sheet.paragraph(
        "The share of each group that lives through a step, and so enters the next. "
        "An ordered rate may be no higher than that of the next younger group."
    )
    sheet.add()
    rows = _bound_rows(constraints.ages.labels[:-1], constraints.survival)
    for row, flags in zip(rows, constraints.ordered.T, strict=True):
        row += map(_yes, flags)
    table = sheet.table(
        ["From age", *_BOUNDS, "Male ordered", "Female ordered"],
        rows,
        [TEXT, *[RATE | TYPED] * 4, _WORD | TYPED],
        1,
    )
    sheet.drop_downs.append((Span(table.row + 1, 5, len(rows), 2), _YES_NO))
    college, last = constraints.college, constraints.ages.labels[-1]
    counting = f"Only divides the loss at {last} between deaths and migration."
    _add_values(
        sheet,
        [
            (labels.ORDERING_GAP, constraints.ordering_gap, "0 lets neighbours be equal."),
            (labels.COLLEGE_RATIO, college.ratio, "Ages 20-24 over ages 15-19 five years before."),
            (labels.COLLEGE_LOW, college.low, "From ages 20-24, in a college area."),
            (labels.COLLEGE_HIGH, college.high, "Blank keeps the bound in the table."),
            (labels.COLLEGE_UNORDERED, college.drops_all_ordering, "no: only around ages 20-24."),
            (labels.OPEN_SURVIVAL[0], constraints.open_survival[0], counting),
            (labels.OPEN_SURVIVAL[1], constraints.open_survival[1], counting),
        ],
    )
    return sheet


def _migration(constraints: ConstraintSet) -> Sheet:
    sheet = input_sheet("Migration", [14, *[13] * 4, 30])
    sheet.paragraph(
        "Net migrants into each group in one step, for each person in that group at its start. "
        f"At {constraints.ages.labels[-1]} the rate also holds those who survive within the group."
    )
    sheet.add()
    rows = _bound_rows(constraints.ages.labels[1:], constraints.migration)
    sheet.table(["Into age", *_BOUNDS], rows, [TEXT, Style("0.00", align="right") | TYPED], 1)
    return sheet
