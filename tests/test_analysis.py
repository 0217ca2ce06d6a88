import json

import numpy as np
import pytest

import pywoods


def test_caswells_killer_whales(shared):
    case = json.loads((shared / "reference/popbio_eigen_whale.json").read_text())
    found = pywoods.analyse(case["matrix"])
    for ours, theirs in (
        (found.growth, "lambda1"),
        (found.stable, "stable_stage"),
        (found.reproductive_value, "reproductive_value_first_is_1"),
        (found.sensitivities, "sensitivities"),
        (found.elasticities, "elasticities"),
        (found.net_reproduction, "net_reproductive_rate"),
        (found.generation_time, "generation_time"),
    ):
        np.testing.assert_allclose(ours, case[theirs], rtol=0, atol=1e-8)
    assert found.damping_ratio == pytest.approx(case["damping_ratio"], abs=1e-4)


def test_a_periodic_matrix_has_no_stable_structure():
    found = pywoods.analyse([[0, 0, 6], [1 / 2, 0, 0], [0, 1 / 3, 0]])
    assert (found.growth, found.period, found.stable) == (pytest.approx(1), 3, None)
    assert "repeats every 3 steps" in found.notes[0]
    assert found.generation_time == pytest.approx(3)


def test_the_primers_settling_population():
    found = pywoods.analyse([[0, 1, 3], [1 / 2, 0, 0], [0, 1 / 3, 0]])
    assert found.stable == pytest.approx([0.6, 0.3, 0.1])
    value = found.reproductive_value
    assert value @ [1000, 1000, 1000] / (value @ found.stable) == pytest.approx(4000)


@pytest.mark.parametrize(
    "matrix", [[[1, -1], [-0.5, 1]], [[0, -1], [1, 0]], [[0, 0], [1, 0]], [[1, 0], [0, 1]]]
)
def test_no_structure_is_given_where_none_exists(matrix):
    found = pywoods.analyse(matrix)
    assert found.stable is None
    assert found.notes


def test_a_fitted_matrix_tends_to_its_stable_structure():
    fit = pywoods.fit(pywoods.example().counts.between(1993, 2013))
    found, far = pywoods.analyse(fit.matrix), fit.project(3000).population
    assert far.totals[0, -1] / far.totals[0, -2] == pytest.approx(found.growth, rel=1e-6)
    assert far.vectors[0, -1] / far.totals[0, -1] == pytest.approx(found.stable, abs=1e-6)
    assert 24 < 5 * found.generation_time < 32
