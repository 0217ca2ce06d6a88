"""For each worksheet function: its arguments, and a check of its result against Python's."""

import numpy as np
from samples import towns

import pywoods

COUNTS = towns(["A"])
FIT = pywoods.fit(COUNTS)
AHEAD = FIT.project(2025)
BLOCK, MATRIX = COUNTS.vectors[0].T.tolist(), FIT.matrix.to_array().tolist()
BASE, FORECAST = [row[-1:] for row in BLOCK], AHEAD.population.vectors[0, 1:].T


def equals(expected, top=0, left=0):
    def check(rows):
        found = np.array([row[left:] for row in rows[top:]], dtype=float)
        np.testing.assert_allclose(found, expected, rtol=1e-10, atol=1e-12, strict=True)

    return check


def _components():
    parts = AHEAD.components
    flows = np.vstack([parts.births, parts.deaths, parts.net_migration]).T
    return [MATRIX, BASE, 3.0], equals(flows, top=1)


CASES = {
    "WOODFIT": lambda: (
        [BLOCK, "wmfit", "on"],
        equals(pywoods.fit(COUNTS, constraints="wmfit", college="on").matrix.to_array()),
    ),
    "WOODPROJECT": lambda: ([MATRIX, BASE, 3.0], equals(FORECAST)),
    "WOODFORECAST": lambda: ([BLOCK, 3.0], equals(FORECAST)),
    "WOODCONTROL": lambda: (
        [FORECAST.tolist(), [[1e5, 2e5, 3e5]]],
        equals(FORECAST / FORECAST.sum(axis=0) * [1e5, 2e5, 3e5]),
    ),
    "WOODCOMPONENTS": _components,
}
