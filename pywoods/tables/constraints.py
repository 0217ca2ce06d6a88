"""Reading the Fertility, Survival and Migration tabs."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from pywoods.constraints.published import PAPER, WMFIT
from pywoods.constraints.sets import Bounds, College, ConstraintSet, Fertility
from pywoods.errors import InputError, Message
from pywoods.population.ages import SEX_NAMES, Ages
from pywoods.study.inputs import digest_of
from pywoods.tables.grid import Grid
from pywoods.tables.labels import as_age
from pywoods.tables.records import Table, find_entries
from pywoods.tables.rules import read_rules

# The single values on those tabs, by their labels.
LEVEL_LOW, LEVEL_HIGH = "Lowest sum of the cells", "Highest sum of the cells"
MOVERS_IN_SUM, BOYS_FOLLOW_BOYS = "Children moving in count in the sum", "Boys move in with boys"
ORDERING_GAP = "Least fall between ordered rates"
OPEN_SURVIVAL = ("Survival in the open group, male", "Survival in the open group, female")
COLLEGE_RATIO = "College area above a ratio of"
COLLEGE_LOW, COLLEGE_HIGH = "College survival, lowest", "College survival, highest"
COLLEGE_UNORDERED = "College areas drop all ordering"

_AGE = {"age": r"(from |into |mothers? )?ages?( group)?( of (the )?mothers?)?"}
_BOUNDS = {
    f"{sex} {side}": rf"{sex}s? ({words})( bound)?|({words})( bound)? {sex}s?"
    for sex in SEX_NAMES
    for side, words in (("low", "low|lower|lowest|min"), ("high", "high|higher|highest|upper|max"))
}
_ORDERED = {f"{sex} ordered": f"{sex} ordered" for sex in SEX_NAMES}


class _AgeTable(Table):
    """A table with a row for each age, in any order, and some labelled values."""

    def __init__(self, grid: Grid, headings: Mapping[str, str], labels: Sequence[str]) -> None:
        super().__init__(grid, {**_AGE, **headings}, ["age", *headings])
        self.entries = find_entries(grid, labels)
        for label in labels:
            if label not in self.entries:
                raise InputError(
                    f'{grid.name} has lost its row "{label}". Copy it from a new workbook.'
                )
        taken = {row for row, _ in self.entries.values()}
        # Sorting the whole tab can leave rows above the headings.
        above = [row for row in range(self.header) if as_age(self.cell(row, "age"))]
        self.by_age: dict[int, int] = {}
        for row in [*above, *self.rows]:
            if row in taken:
                continue
            age = self.age(row, self.columns["age"]).first
            if self.by_age.setdefault(age, row) != row:
                earlier = grid.place(self.by_age[age])
                raise self.refuse(row, self.columns["age"], f"So does {earlier}: delete one.")

    def ordered_rows(self, starts: Sequence[int], ages: Ages) -> list[int]:
        for age in starts:
            if age not in self.by_age:
                label = ages.labels[ages.group_of(age)]
                raise self.grid.error(
                    self.header, None, f"heads a table with no row for ages {label}. Add it."
                )
        for age, row in self.by_age.items():
            if age not in starts:
                raise self.refuse(
                    row, self.columns["age"], "The matrix has no such cell. Delete the row."
                )
        return [self.by_age[age] for age in starts]

    def bounds(self, rows: list[int], what: str, least: float, most: float) -> Bounds:
        low, high = np.zeros((2, 2, len(rows)))
        for sex, name in enumerate(SEX_NAMES):
            for i, row in enumerate(rows):
                left, right = self.columns[f"{name} low"], self.columns[f"{name} high"]
                low[sex, i] = self.number(row, left, what, least, most)
                high[sex, i] = self.number(row, right, what, least, most)
                if low[sex, i] > high[sex, i]:
                    beside = f"{self.grid.place(row, right)}, {high[sex, i]:g}"
                    raise self.refuse(row, left, f"That is above {beside}. Change one of them.")
        return Bounds(low, high)

    def value(self, label: str, least: float = 0, most: float = 1) -> float:
        return self.number(*self.entries[label], "a number", least, most)

    def places(self, table: str) -> dict[tuple[str, int], str]:
        places = {(table, age): self.grid.place(row) for age, row in self.by_age.items()}
        first = min((row for row, _ in self.entries.values()), default=self.header)
        return places | {(table, -1): self.grid.place(first)}


def read_constraints(tabs: Mapping[str, Grid], messages: list[Message]) -> ConstraintSet:
    """The set that a workbook's tabs hold. A tab that is missing leaves the paper's table."""
    found = PAPER
    for name, read in (
        ("Survival", _survival),
        ("Migration", _migration),
        ("Fertility", _fertility),
    ):
        if name in tabs:
            found = read(tabs[name], found)
        elif found.ages != PAPER.ages:
            raise InputError(f"The workbook has no {name} tab. Copy it from a new workbook.")
        else:
            text = f"The workbook has no {name} tab, so the paper's constraints were used for it."
            messages.append(Message("", "warning", text))
    digest = digest_of(found)
    name = next(
        (known.name for known in (PAPER, WMFIT) if digest_of(known) == digest), "as on its tabs"
    )
    return replace(found, name=name, rules=read_rules(tabs["Rules"]) if "Rules" in tabs else ())


def _survival(grid: Grid, base: ConstraintSet) -> ConstraintSet:
    labels = COLLEGE_RATIO, COLLEGE_LOW, COLLEGE_HIGH, COLLEGE_UNORDERED, ORDERING_GAP
    table = _AgeTable(grid, _BOUNDS | _ORDERED, (*labels, *OPEN_SURVIVAL))
    width = 1 if len(table.by_age) > 30 else 5
    ages = Ages.regular(width, max(*table.by_age, 45, 0) + width)
    rows = table.ordered_rows(ages.starts[:-1], ages)
    open_high = grid.cell(*table.entries[COLLEGE_HIGH]) is None
    college = College(
        table.value(COLLEGE_RATIO, most=100),
        table.value(COLLEGE_LOW),
        None if open_high else table.value(COLLEGE_HIGH, table.value(COLLEGE_LOW)),
        table.flag(*table.entries[COLLEGE_UNORDERED]),
    )
    ordered = [[table.flag(row, table.columns[key]) for row in rows] for key in _ORDERED]
    return replace(
        base,
        ages=ages,
        survival=table.bounds(rows, "a share", 0, 1),
        ordered=np.array(ordered),
        ordering_gap=table.value(ORDERING_GAP),
        college=college,
        open_survival=(table.value(OPEN_SURVIVAL[0]), table.value(OPEN_SURVIVAL[1])),
        places={**base.places, **table.places("Survival")},
    )


def _migration(grid: Grid, base: ConstraintSet) -> ConstraintSet:
    table = _AgeTable(grid, _BOUNDS, ())
    if max(table.by_age, default=0) > base.ages.open_age:
        raise InputError(
            f"{grid.name} goes past {base.ages.labels[-1]}, but the Survival tab has no row for "
            f"ages {base.ages.open_age} and up. Add the row there, or end both at the same age."
        )
    rows = table.ordered_rows(base.ages.starts[1:], base.ages)
    return replace(
        base,
        migration=table.bounds(rows, "a rate", -100, 100),
        places={**base.places, **table.places("Migration")},
    )


def _fertility(grid: Grid, base: ConstraintSet) -> ConstraintSet:
    sexes = {"boys": "boys|males?", "girls": "girls|females?"}
    table = _AgeTable(grid, sexes, (LEVEL_LOW, LEVEL_HIGH, MOVERS_IN_SUM, BOYS_FOLLOW_BOYS))
    shares = {}
    for age, row in sorted(table.by_age.items()):
        if age not in base.ages.starts:
            raise table.refuse(row, table.columns["age"], "Enter one of the matrix's age groups.")
        boys, girls = (table.number(row, table.columns[sex], "a share", 0) for sex in sexes)
        shares[age] = boys, girls
    if not any(sum(share) for age, share in shares.items() if age):
        raise grid.error(table.header, None, "heads shares that are all zero. Enter some.")
    low = table.value(LEVEL_LOW, most=100)
    fertility = Fertility(
        shares,
        low,
        table.value(LEVEL_HIGH, low, 100),
        table.flag(*table.entries[MOVERS_IN_SUM]),
        table.flag(*table.entries[BOYS_FOLLOW_BOYS]),
    )
    return replace(base, fertility=fertility, places={**base.places, **table.places("Fertility")})
