"""The example that ships with the package: Denmark."""

from dataclasses import replace
from pathlib import Path

from pywoods.controls.totals import Totals
from pywoods.files.loading import load_counts
from pywoods.study.inputs import Study
from pywoods.study.settings import Settings
from pywoods.tables.options import ReadOptions

DATA = Path(__file__).parent.parent / "data"
CREDIT = "Counts: Statistics Denmark, on 1 January, by way of the R package Epi."


def example_study() -> Study:
    counts = load_counts([DATA / "denmark_population.csv"], ReadOptions())
    before, now = counts.at(2003, 2013).totals[0]
    line = {2013 + ahead: round(now + (now - before) * ahead / 10, -3) for ahead in (10, 20, 30)}
    note = "An illustration, not an official projection: the growth of 2003-2013, continued."
    return Study(
        replace(counts, messages=()),
        Settings(
            train_from=1993, train_to=2013, to=2043, single_years=True, age_ranges=("6-15", "67+")
        ),
        totals=Totals({counts.areas[0]: line}, note=note),
        source=CREDIT,
    )
