"""Layouts of other agencies and of planners' own sheets, in small made-up files."""

import numpy as np
import openpyxl
import pytest
from samples import towns, write_csv

import pywoods
from pywoods import InputError

PEOPLE = towns(["Adams", "Brown"], (2015, 2020))
AGES, SEXES = PEOPLE.ages.labels, ("Male", "Female")


def cells(areas=(0, 1)):
    """Area, year, sex, age and count."""
    for area, year, sex, age in np.ndindex(PEOPLE.values.shape):
        if area in areas:
            count = int(PEOPLE.values[area, year, sex, age])
            yield PEOPLE.areas[area], PEOPLE.years[year], SEXES[sex], AGES[age], count


def by_sex(area, year, order=(0, 1)):
    block = PEOPLE.values[area, year, list(order)].T.tolist()
    return [
        ["Age", *(SEXES[sex] for sex in order)],
        *([age, *row] for age, row in zip(AGES, block, strict=True)),
    ]


def by_year(sex, order=(0, 1), corner="Age"):
    block = PEOPLE.values[0, list(order), sex].T.tolist()
    return [
        [corner, *(PEOPLE.years[i] for i in order)],
        *([age, *row] for age, row in zip(AGES, block, strict=True)),
    ]


def long(heading, categories):
    """Adams, divided by some categories, each with its share."""
    rows = (
        [y, s, a, name, n * share]
        for _, y, s, a, n in cells([0])
        for name, share in categories.items()
    )
    return [["Year", "Sex", "Age", heading, "Population"], *rows]


ADAMS = {
    "sexes stacked": [["Males"], *by_year(0), [], ["Females"], *by_year(1, (1, 0))],
    "sex in the corner": [*by_year(0, corner="Males"), [], *by_year(1, corner="Females")],
    "years stacked": [["2015"], *by_sex(0, 0), [], ["2020"], *by_sex(0, 1, (1, 0))],
    "a total in other words": long("Race", {"Everyone": 1, "White": 0.75, "Black": 0.25}),
    "a total in Danish": long("Herkomst", {"I alt": 1, "Dansk": 0.75, "Anden": 0.25}),
    "a subtotal": long(
        "Ethnicity", {"Hispanic": 0.125, "Not": 0.875, "White": 0.625, "Black": 0.25}
    ),
    "coded origin": long("ORIGIN", {0: 1, 1: 0.75, 2: 0.25}),
    "marital status": long("Marital status", {"Married": 0.25, "Single": 0.75}),
    "thousands": [["People, in thousands"], [], *long("Note", {"": 0.001})],
    "quarters": [
        ["time", "sex", "age", "value"],
        *([f"{y}-Q{q}", s, a, n + q - 3] for _, y, s, a, n in cells([0]) for q in (1, 3)),
    ],
    "flags": [
        ["time", "sex", "age", "value"],
        *([y, s, a, f"{n} p"] for _, y, s, a, n in cells([0])),
    ],
}
BOTH = {
    "a finer place of no known name": [
        ["State", "Parish", "Year", "Sex", "Age", "Value"],
        *(["LA", *row] for row in cells()),
    ],
    "codes before labels": [
        ["REGION: Region", "TIME_PERIOD: Time", "SEX: Sex", "AGE: Age", "OBS_VALUE"],
        *(
            [r, y, f"{SEXES.index(s) + 1}: {s}s", f"A{AGES.index(a):02}: {a}", n]
            for r, y, s, a, n in cells()
        ),
    ],
    "words run together": [
        ["Location", "Time", "AgeGrp", "PopMale", "PopFemale"],
        *(
            [PEOPLE.areas[a], PEOPLE.years[y], *row]
            for a in (0, 1)
            for y in (0, 1)
            for row in by_sex(a, y)[1:]
        ),
    ],
}


@pytest.mark.parametrize("name", [*ADAMS, *BOTH])
def test_one_table(tmp_path, name):
    found = pywoods.read_population(write_csv(tmp_path / "counts.csv", (ADAMS | BOTH)[name]))
    assert found.years == PEOPLE.years
    np.testing.assert_allclose(found.values, PEOPLE.values[: 1 + (name in BOTH)], strict=True)


def test_eurostats_packed_labels(tmp_path):
    rows = [["freq,sex,age,geo\\TIME_PERIOD", 2015, 2020]]
    rows += [[f"A,{'MF'[sex]},{age},AT", *row] for sex in (0, 1) for age, *row in by_year(sex)[1:]]
    found = pywoods.read_population(write_csv(tmp_path / "a.tsv", rows, delimiter="\t"))
    np.testing.assert_array_equal(found.area("AT").values[0], PEOPLE.values[0])


def test_areas_across_are_not_added_together(tmp_path):
    rows = [
        [None, "Adams", None, "Brown", None],
        *(a + b[1:] for a, b in zip(by_sex(0, 0), by_sex(1, 0), strict=True)),
    ]
    found = pywoods.read_population(write_csv(tmp_path / "2015.csv", rows))
    assert found.areas == PEOPLE.areas
    np.testing.assert_array_equal(found.values, PEOPLE.values[:, :1])


def test_a_file_for_each_sex_or_area(tmp_path):
    sexes = [write_csv(tmp_path / f"{SEXES[sex]}s.csv", by_year(sex)) for sex in (0, 1)]
    np.testing.assert_array_equal(pywoods.read_population(*sexes).values, PEOPLE.values[:1])
    with pytest.raises(InputError, match="no counts of females"):
        pywoods.read_population(sexes[0])
    areas = [write_csv(tmp_path / f"{PEOPLE.areas[a]}.csv", by_sex(a, 0)) for a in (0, 1)]
    assert pywoods.read_population(*areas, year=2015).areas == PEOPLE.areas


def test_a_tabs_year_beats_one_in_its_title_and_a_lost_sex_is_reported(tmp_path):
    book = openpyxl.Workbook()
    for index, year in enumerate(PEOPLE.years):
        tab = book.create_sheet(str(year))
        for row in [["From the count of 2010"], [], *by_sex(0, index)]:
            tab.append(row)
    book.save(tmp_path / "a.xlsx")
    assert pywoods.read_population(tmp_path / "a.xlsx").years == PEOPLE.years
    tab["C3"] = "Femles"
    book.save(tmp_path / "a.xlsx")
    assert "no counts of females" in str(
        pywoods.read_population(tmp_path / "a.xlsx").problems["Area", 2020]
    )


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([["Residents in 2019"], [], *by_sex(0, 0)], "--year"),
        (long("Unit", {"Number": 1, "Percent": 0.01}), "divided by Unit"),
        ([["Age", "2014-15", "2019-20"], *by_year(0)[1:]], "two years"),
    ],
)
def test_what_could_be_misread_is_refused(tmp_path, rows, message):
    with pytest.raises(InputError, match=message):
        pywoods.read_population(write_csv(tmp_path / "pop_2015.csv", rows))
