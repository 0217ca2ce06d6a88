"""Results as CSV files, with numbers unrounded and text kept as text."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from pywoods.errors import Message
from pywoods.evaluation.intervals import Bounds, Intervals
from pywoods.files.replacing import refuse_inputs, replacing
from pywoods.population.ages import SEX_CODES, Floats
from pywoods.population.counts import Population
from pywoods.single_years.annual import age_range, range_totals
from pywoods.study.results import Results
from pywoods.work import QUIET, Work

_NUMBERS_IN_PIECE = 100_000
# What a run may write. One that it does not write is removed, so that none is stale.
_OPTIONAL_FILES = (
    "controlled.csv",
    "sya.csv",
    "age_ranges.csv",
    "migrants.csv",
    "totals_intervals.csv",
)


def quoted(text: str) -> str:
    """A cell of text. An apostrophe stops a spreadsheet from running it as a formula."""
    if text.lstrip()[:1] in tuple("=+-@"):
        text = "'" + text
    return '"' + text.replace('"', '""') + '"' if set(text) & set(',;\t"\r\n') else text


@dataclass(frozen=True, eq=False)
class Block:
    """A line for each area and key: `area, key, numbers, ending`; `values[area, key, column]`."""

    areas: Sequence[str]
    keys: Sequence[str]
    values: Floats
    endings: Sequence[str]
    skips_zeros: bool = False

    def pieces(self) -> list["Block"]:
        step = max(_NUMBERS_IN_PIECE // len(self.keys), 1)
        cuts = (slice(start, start + step) for start in range(0, len(self.areas), step))
        return [
            Block(self.areas[cut], self.keys, self.values[cut], self.endings[cut], self.skips_zeros)
            for cut in cuts
        ]


def _lines(block: Block) -> bytes:
    lines = []
    left_out = {"nan", "0.0"} if block.skips_zeros else {"nan"}
    for area, values, ending in zip(block.areas, block.values + 0.0, block.endings, strict=True):
        start, columns = quoted(area), [map(repr, column) for column in values.T.tolist()]
        cells = columns[0] if len(columns) == 1 else map(",".join, zip(*columns, strict=True))
        lines += [
            f"{start},{key},{cell}{ending}\n"
            for key, cell in zip(block.keys, cells, strict=True)
            if cell not in left_out
        ]
    return "".join(lines).encode()


@dataclass(frozen=True, eq=False)
class CsvFile:
    header: str
    blocks: Sequence[Block] = ()
    lines: Iterable[str] = ()


def area_file(
    header: str, people: Population, keys: Sequence[str], values: Floats, skips_zeros: bool = False
) -> CsvFile:
    """A file of numbers for each of a population's areas, with their names last if known."""
    named = any(area in people.names for area in people.areas)
    endings = [f",{quoted(people.names.get(a, ''))}" if named else "" for a in people.areas]
    shaped = values.reshape(len(people.areas), len(keys), -1)
    return CsvFile(
        header + ",name" * named, [Block(people.areas, keys, shaped, endings, skips_zeros)]
    )


def people_file(people: Population, **further: Floats) -> CsvFile:
    keys = [
        f"{y},{sex},{age}" for y in people.years for sex in SEX_CODES for age in people.ages.starts
    ]
    values = np.stack([people.values, *further.values()], axis=-1) if further else people.values
    return area_file(",".join(["area,year,sex,age,population", *further]), people, keys, values)


def messages_file(messages: Sequence[Message], names: Mapping[str, str]) -> CsvFile:
    def lines() -> Iterator[str]:
        for message in messages:
            name = [names.get(message.area, "")] if names else []
            yield ",".join(map(quoted, [message.area, message.level, message.text, *name]))

    return CsvFile("area,level,message" + ",name" * bool(names), lines=lines())


def frame_file(frame: pd.DataFrame) -> CsvFile:
    def cell(value: object) -> str:
        return quoted(value) if isinstance(value, str) else "" if value != value else repr(value)

    rows = frame.astype(object).to_numpy().tolist()
    return CsvFile(",".join(frame.columns), lines=[",".join(map(cell, row)) for row in rows])


def _bounds(
    intervals: Intervals | None, kind: Callable[..., Bounds], *of: object
) -> dict[str, Floats]:
    if intervals is None:
        return {}
    low, high = kind(intervals, *of)
    return {f"low{intervals.level}": low, f"high{intervals.level}": high}


def single_year_files(
    people: Population, ranges: Sequence[str], intervals: Intervals | None = None
) -> dict[str, CsvFile]:
    files = {"sya.csv": people_file(people)}
    if ranges:
        # Two numbers, since a spreadsheet would open "5-17" as a date.
        bounds = [
            f"{first},{'' if last is None else last}" for first, last in map(age_range, ranges)
        ]
        keys = [f"{year},{ages}" for year in people.years for ages in bounds]
        further = _bounds(intervals, Intervals.ranges, people, ranges)
        header = ",".join(["area,year,first_age,last_age,population", *further])
        values = np.stack([range_totals(people, ranges), *further.values()], axis=3)
        files["age_ranges.csv"] = area_file(header, people, keys, values)
    return files


def result_files(results: Results) -> dict[str, CsvFile]:
    people, parts = results.projection.population, results.projection.components
    intervals, matrix = results.intervals, results.fit.matrix
    rows, columns, cells = results.fit.matrix.cells()
    places = [f"{row + 1},{column + 1}" for row, column in zip(rows, columns, strict=True)]
    flows = np.stack([parts.births, parts.deaths, parts.net_migration], axis=2)
    files = {
        "projection.csv": people_file(people, **_bounds(intervals, Intervals.cells, people)),
        "matrix.csv": area_file("area,row,col,value", people, places, cells, skips_zeros=True),
        "components.csv": area_file(
            "area,year,births,deaths,net_migration", people, list(map(str, parts.years)), flows
        ),
        "messages.csv": messages_file(results.messages, people.names),
    }
    if matrix.migrants is not None:
        groups = list(map(str, range(1, matrix.size + 1)))
        files["migrants.csv"] = area_file("area,row,value", people, groups, matrix.migrants, True)
    if intervals:
        forecast = results.forecast
        bounds = _bounds(intervals, Intervals.totals, forecast)
        header, totals = (
            ",".join(["area,year,population", *bounds]),
            [forecast.totals, *bounds.values()],
        )
        files["totals_intervals.csv"] = area_file(
            header, people, list(map(str, people.years)), np.stack(totals, axis=2)
        )
    if results.controlled:
        files["controlled.csv"] = people_file(results.controlled)
    if results.single_years:
        files |= single_year_files(
            results.single_years, results.study.settings.age_ranges, intervals
        )
    return files


def write_files(
    files: Mapping[Path, CsvFile],
    inputs: Sequence[Path] = (),
    work: Work = QUIET,
    removed: Sequence[Path] = (),
) -> None:
    refuse_inputs(list(files), inputs)
    with replacing(list(files), removed) as drafts:
        for draft, (path, file) in zip(drafts, files.items(), strict=True):
            with draft.open("wb") as out:
                out.write(f"{file.header}\n".encode())
                out.writelines(f"{line}\n".encode() for line in file.lines)
                pieces = [piece for block in file.blocks for piece in block.pieces()]
                out.writelines(work.stage(f"Writing {path.name}")(_lines, pieces))


def write_folder(
    files: Mapping[str, CsvFile],
    folder: Path,
    inputs: Sequence[Path] = (),
    work: Work = QUIET,
    replaces_run: bool = True,
) -> None:
    stale = [folder / name for name in _OPTIONAL_FILES if replaces_run and name not in files]
    stale = [path for path in stale if _is_ours(path) and not any(map(path.samefile, inputs))]
    write_files({folder / name: file for name, file in files.items()}, inputs, work, stale)


def _is_ours(path: Path) -> bool:
    """Whether a file is left from an earlier run into the same folder."""
    if not (path.is_file() and path.with_name("messages.csv").is_file()):
        return False
    with path.open("rb") as file:
        return file.read(5) == b"area,"
