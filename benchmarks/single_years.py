"""Single years against real single ages, five years on; and time and memory for every county."""

import sys
import tracemalloc
from dataclasses import replace

import numpy as np

import pywoods
from benchmarks.datasets import load
from benchmarks.textbook import best_time

TARGETS = {"Swedish counties": 1.35, "US states, single ages": 1.85}


def errors(found, actual):
    """By area: absolute errors at ages 0-84 as a percentage of people, averaged over the sexes."""
    found, actual = (people.at(2010).values[:, 0, :, :85] for people in (found, actual))
    return 100 * (np.abs(found - actual).sum(axis=2) / actual.sum(axis=2)).mean(axis=1)


def accuracy(name):
    actual = load(name)
    actual = actual.take(actual.members("all"))
    groups, base = actual.at(2005, 2010).grouped(), actual.at(2005)
    methods = {
        "equal fifths": pywoods.unabridge(groups, pywoods.Unabridging(method="uniform")),
        "unabridged": pywoods.unabridge(groups),
        "Wisconsin": pywoods.sya(groups, base),
        "with the college adjustment": pywoods.sya(groups, base, college=True),
    }
    scores = {method: errors(found, actual) for method, found in methods.items()}
    print(f"{name}: " + ", ".join(f"{method} {e.mean():.2f}" for method, e in scores.items()))
    gain = scores["Wisconsin"] - scores["with the college adjustment"]
    ratios = groups.values[:, 1, :, 4:6].sum(axis=1) / groups.values[:, 0, :, 3:5].sum(axis=1)
    losing = ratios[:, 1] < ratios[:, 0] - 0.02
    helped = [
        f"{actual.names.get(a := actual.areas[i], a)} {gain[i]:.2f}"
        for i in np.argsort(-gain)
        if gain[i] > 0
    ]
    print(f"  The adjustment helps {len(helped)} of {len(gain)} areas: {', '.join(helped[:8])}")
    for label, chosen in (("that do worse at 25-29 than at 20-24", losing), ("others", ~losing)):
        print(f"  Mean gain in {chosen.sum()} areas, {label}: {gain[chosen].mean():+.2f}")
    return scores["Wisconsin"].mean() <= TARGETS[name]


def scale():
    projection = pywoods.fit(load("US counties").between(1990, 2010)).project(2025).population
    times = []
    for copies in (1, 4):
        areas = tuple(f"{area}-{copy}" for copy in range(copies) for area in projection.areas)
        many = replace(
            projection, values=np.tile(projection.values, (copies, 1, 1, 1)), areas=areas
        )
        times.append(best_time(lambda many=many: pywoods.sya(many), repeats=2))
    tracemalloc.start()
    pywoods.sya(projection)
    peak = tracemalloc.get_traced_memory()[1] / 1024**3
    print(
        f"3,129 counties, 15 years: {times[0]:.1f} s, {peak:.2f} GB; 4 times the areas take "
        f"{times[1] / times[0]:.1f} times as long"
    )
    return peak < 2


if __name__ == "__main__":
    sys.exit(not all([*map(accuracy, TARGETS), scale()]))
