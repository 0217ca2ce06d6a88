"""Reading the settings on the Start tab."""

import re
from difflib import get_close_matches
from typing import Any

from pywoods.errors import InputError, Message
from pywoods.population.counts import Population
from pywoods.study.settings import ALL_SETTINGS, Setting, Settings
from pywoods.tables.grid import Grid, text_of
from pywoods.tables.numbers import to_number
from pywoods.tables.records import Cells, find_entries
from pywoods.tables.tabs import FORMAT_LABEL, FORMAT_VERSION, SOURCE_LABEL

_LABELS = (*(setting.label for setting in ALL_SETTINGS), FORMAT_LABEL, SOURCE_LABEL)
_AREA_FIELDS = ("areas", "area_shown", "college_on", "college_off", "college_adjustment")


def check_format(grid: Grid) -> None:
    for row, column in find_entries(grid, [FORMAT_LABEL]).values():
        if to_number(grid.cell(row, column)) > FORMAT_VERSION:
            raise Cells(grid).refuse(
                row, column, "The workbook comes from a later pywoods. Upgrade to open it."
            )


def read_settings(grid: Grid, counts: Population, messages: list[Message]) -> Settings:
    cells, entries = Cells(grid), find_entries(grid, _LABELS)
    _check_labels(grid, entries, messages)
    values: dict[str, Any] = {}
    for setting in ALL_SETTINGS:
        at = entries.get(setting.label)
        if at is None or grid.cell(*at) is None:
            continue
        if grid.cell(*at) == setting.help:
            raise cells.refuse(*at, "Put the setting next to its label, or leave that cell blank.")
        values[setting.field] = value = _value(cells, *at, setting)
        if setting.field in _AREA_FIELDS:
            for area in [value] if isinstance(value, str) else value:
                if counts.find(area) is None:
                    raise cells.refuse(
                        *at,
                        f'The counts have no area "{area}". Enter one that they have, such as '
                        f"{counts.areas[0]}, or leave the cell blank.",
                    )
        try:
            Settings(**{setting.field: value})
        except InputError as error:
            raise cells.refuse(*at, str(error)) from None
    return Settings(**values)


def _value(cells: Cells, row: int, column: int, setting: Setting) -> Any:
    text = text_of(cells.grid.cell(row, column))
    match setting.kind:
        case "year":
            return cells.year(row, column)
        case "number":
            number = cells.number(row, column, "a number", 0)
            # A spreadsheet stores 80% as 0.8.
            number = round(100 * number, 9) if "%" in setting.label and number < 1 else number
            return int(number) if number.is_integer() else number
        case "flag":
            return cells.flag(row, column)
        case "choice":
            return cells.choice(row, column, setting.choices)
        case "list":
            # Names may hold commas, but codes and ages do not.
            between = r"[;,]" if re.fullmatch(r"[\d\s,;+\u2013-]+", text) else ";"
            return tuple(filter(None, (part.strip() for part in re.split(between, text))))
    return text


def _check_labels(grid: Grid, entries: dict[str, tuple[int, int]], messages: list[Message]) -> None:
    """A value whose label was retyped must not be passed over in silence."""
    known = {row for row, _ in entries.values()}
    column = min((column for _, column in entries.values()), default=1)
    for row in range(len(grid.head)):
        left = max((c for c in range(column) if grid.cell(row, c) is not None), default=0)
        label = text_of(grid.cell(row, left))
        if row in known or grid.cell(row, column) is None:
            continue
        absent = [name for name in _LABELS if name not in entries]
        for near in get_close_matches(label, absent, n=1, cutoff=0.75):
            raise Cells(grid).refuse(row, left, f'Did you mean "{near}"?')
        text = f"{grid.place(row, column)} has no setting's label beside it, and was not used."
        messages.append(Message("", "warning", text))
