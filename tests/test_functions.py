import numpy as np
import pytest
from function_cases import BASE, BLOCK, COUNTS, MATRIX

import pywoods
from pywoods.hosts.functions import FUNCTIONS
from pywoods.hosts.spreadsheet import relinked

WOODFIT = FUNCTIONS["WOODFIT"]
YEARS = [float(year) for year in COUNTS.years]
LABELS = [label.split() for label in COUNTS.ages.group_labels]
LABELLED = [[*label, *row] for label, row in zip(LABELS, BLOCK, strict=True)]


@pytest.mark.parametrize(
    "rows",
    [
        BLOCK,
        [YEARS, *BLOCK],
        [[f"{cell:,.0f}" for cell in row] for row in BLOCK],
        LABELLED,
        LABELLED[18:] + LABELLED[:18],
        [row[1:] for row in LABELLED],
        [[5.0 * (i % 18), *row] for i, row in enumerate(BLOCK)],
        [[f"{sex} {age}", *row] for sex, age, *row in LABELLED],
        [["Sex", "Age", *YEARS], *LABELLED],
        [["53001", *row] for row in LABELLED],
        [[*YEARS[::-1]], *(row[::-1] for row in BLOCK)],
    ],
    ids=range(11),
)
def test_labels_are_optional(rows):
    result = WOODFIT(rows)
    assert len(result) == 36, result
    np.testing.assert_allclose(result, MATRIX, atol=1e-12)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ([BLOCK[:35]], "has 35 rows of counts. Select 36"),
        ([[YEARS, *BLOCK[:35]]], "has 35 rows of counts"),
        ([[*BLOCK, BLOCK[0]]], "the first holds no years"),
        ([np.array(BLOCK).T.tolist()], "has 5 rows"),
        ([[row[:2] for row in BLOCK]], "three or more dates"),
        ([[[*row, None] for row in BLOCK]], "row 1, column 6 is blank"),
        ([[[None, *row] for row in BLOCK]], "row 1, column 1 is blank"),
        ([[["n/a", *row] for row in BLOCK]], 'row 1, column 1 holds "n/a"'),
        ([[[None]]], "counts is blank"),
        ([BLOCK, [["papre"]]], 'Did you mean "paper"'),
    ],
)
def test_a_wrong_range_gives_a_short_message(arguments, cause):
    ((message,),) = WOODFIT(*arguments)
    assert cause in message
    assert len(message) <= 255


@pytest.mark.parametrize("steps", [0, 2.5, 1e9, "many"])
def test_steps_must_be_whole_and_few(steps):
    assert FUNCTIONS["WOODPROJECT"](MATRIX, BASE, [[steps]])[0][0].startswith(
        "pywoods: steps holds"
    )


def test_components_of_a_college_matrix_are_those_of_the_tab(counties):
    fit = pywoods.fit(counties.area("53075").between(1980, 2000))
    rows = FUNCTIONS["WOODCOMPONENTS"](
        fit.matrix.to_array().tolist(), fit.counts.vectors[0].T.tolist()
    )
    assert rows[1][1] == pytest.approx(fit.project(2005).components.deaths[0, 0])


@pytest.mark.parametrize(
    ("formula", "mended"),
    [
        ("=SUM(pywoods.xlam!WOODFORECAST(A1:E36,2))", "=SUM(WOODFORECAST(A1:E36,2))"),
        ("=_xludf.woodfit(A1:E36)", "=WOODFIT(A1:E36)"),
        ("=org.pywoods.Functions.woodfit(A1:E36)", "=WOODFIT(A1:E36)"),
        ('="pywoods.xlam!WOODFIT("', None),
        ("=MYWOODFIT(A1)", None),
    ],
)
def test_relinking(formula, mended):
    assert relinked(formula) == mended
