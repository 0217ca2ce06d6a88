"""Reading rules: from the Rules tab, from a file like it, or from a range."""

import re
from dataclasses import replace

from pywoods.constraints.rules import Rule, RuleError, parse_rule
from pywoods.errors import Cell
from pywoods.tables.grid import Grid, text_of
from pywoods.tables.labels import age_from_date
from pywoods.tables.records import Table, find_headings
from pywoods.tables.tabs import titled_as

PARTS = ("rule", "component", "sex", "ages", "relation", "value")
_HEADINGS = {key: key for key in (*PARTS, "area", "use", "note")} | {
    "ages": "ages?",
    "rule": "rules?",
}


def looks_like_rules(grid: Grid) -> bool:
    found = find_headings(grid, _HEADINGS)[1]
    stated = any(
        re.search(r"[<>=]|at (most|least)|equals", text_of(cell))
        for row in grid.head
        for cell in row
    )
    return "rule" in found or "relation" in found or stated


def read_rules(grid: Grid) -> tuple[Rule, ...]:
    """A rule is the words of its row, from left to right. Without headings, that is all its
    cells."""
    found = find_headings(grid, _HEADINGS)[1]
    if not {"rule", "component", "relation", "value"} & set(found):
        rows = (row for row in range(grid.height) if text_of(grid.cell(row, 0))[:1] != "#")
        everything = list(range(len(grid.columns)))
        return tuple(
            _rule(grid, row, everything, "")
            for row in rows
            if any(c is not None for c in grid.row(row))
        )
    table = Table(grid, _HEADINGS, () if "rule" in found else ("component", "relation", "value"))
    table.refuse_other_headings("Area, Component, Sex, Ages, Relation, Value or Use")
    if "use" not in table.columns and titled_as(grid):
        raise grid.error(
            table.header,
            None,
            "has lost its column Use, which keeps the examples off. Put it back.",
        )
    columns, rules = [table.columns[key] for key in PARTS if key in table.columns], []
    # Sorting the whole tab can leave rules above the headings.
    above = [row for row in range(table.header) if table.cell(row, "relation") is not None]
    for row in [*above, *range(table.header + 1, grid.height)]:
        unused = table.cell(row, "use") is not None and not table.flag(row, table.columns["use"])
        filled = [column for column in columns if grid.cell(row, column) is not None]
        footnote = "rule" not in found and filled == [0] and " " in text_of(grid.cell(row, 0))
        if filled and not unused and not footnote and grid.row(row) != grid.row(table.header):
            area = table.text(row, "area")
            rules.append(_rule(grid, row, columns, "" if area.casefold() == "all" else area))
    return tuple(rules)


def _words(cell: object) -> str:
    if band := age_from_date(cell):
        return band.label
    return (
        re.sub(r"(?<=\d),(?=\d)", ".", text_of(cell))
        if "cell" not in text_of(cell)
        else text_of(cell)
    )


def _rule(grid: Grid, row: int, columns: list[int], area: str) -> Rule:
    texts = {column: _words(grid.cell(row, column)) for column in columns}
    whole = " ".join(filter(None, texts.values()))
    try:
        rule = parse_rule(whole, area)
    except RuleError as error:
        culprits = (
            c
            for c, text in texts.items()
            if error.word and re.search(rf"(?<!\w){re.escape(error.word)}(?!\w)", text.casefold())
        )
        column = next(culprits, next((c for c in reversed(columns) if not texts[c]), columns[0]))
        raise grid.error(row, column, f"{grid.holds(row, column)}. {error}") from None
    cell = None if grid.separator else Cell(grid.name, row, columns[0])
    return replace(rule, place=grid.place(row), cell=cell)
