"""Every country with ages to 100+; and whether other sets, or the multi-step objective, help."""

import sys

import numpy as np

import pywoods
from benchmarks.accuracy import SETS, mape
from benchmarks.datasets import load
from benchmarks.textbook import best_time


def main():
    countries = load("Countries")
    fit = pywoods.fit(countries.between(1990, 2010), open_age=100)
    print(f"Ages to 100+: {len(fit.matrix.areas)} countries fitted, {len(fit.failures)} failed")
    variants = {
        "paper": {},
        "high-mortality": {"constraints": "high-mortality"},
        "low-mortality": {"constraints": "low-mortality"},
        "multi-step": {"objective": "multi-step"},
    }
    print(f"{'MAPE of wood':34}" + "".join(f"{name:>16}" for name in variants))
    for name, year in SETS:
        counts = load(name)
        # The multi-step fit is slow, so every fifth county stands for all.
        counts = (
            counts.take(np.arange(0, len(counts.areas), 5)) if name == "US counties" else counts
        )
        scores = "".join(f"{mape(counts, year, **options):16.2f}" for options in variants.values())
        print(f"{f'{name}, {year}':34}{scores}")
    pressed = pywoods.fit(countries.between(1970, 1990)).messages
    flagged = countries.area(*(m.area for m in pressed if m.area and "high-mortality" in m.text))
    scores = "".join(f"{mape(flagged, 1990, **options):16.2f}" for options in variants.values())
    print(f"{f'The {len(flagged.areas)} warned of, 1990':34}{scores}")
    counties = load("US counties").between(1980, 2000)
    plain, ruled = (
        best_time(lambda rules=rules: pywoods.fit(counties, rules=rules))
        for rules in ([], ["survival male 15-29 <= 0.98"])
    )
    print(f"A point rule for every county takes {ruled / plain:.1f} times as long as none")
    return bool(fit.failures)


if __name__ == "__main__":
    sys.exit(main())
