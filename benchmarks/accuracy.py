"""Ten-year errors of each method on seven data sets, with intervals, runaway growth and speed."""

import sys

import numpy as np

import pywoods
from benchmarks.datasets import load
from benchmarks.textbook import best_time

SETS = (
    ("US counties", 1990),
    ("US counties", 2000),
    ("US states", 2000),
    ("Swedish counties", 1990),
    ("Swedish counties", 2005),
    ("Countries", 1990),
    ("Countries", 2010),
)
OTHER_JUMP_OFFS = (
    ("US counties", 1995),
    ("US states", 1990),
    ("US states", 1995),
    ("Swedish counties", 1995),
    ("Swedish counties", 2000),
    ("Countries", 1970),
    ("Countries", 1980),
    ("Countries", 2000),
)
METHODS = ("wood", "hamilton-perry", "pooled")


def mape(counts, jump_off, **options):
    """Over cells above zero, ten years on, in the areas that have twenty years of counts."""
    training = counts.between(jump_off - 20, jump_off)
    fit = pywoods.fit(training.take(np.flatnonzero(training.usable.all(axis=1))), **options)
    forecast = fit.project(jump_off + 10).population.at(jump_off + 10).grouped()
    actual = counts.area(*forecast.areas).at(jump_off + 10).grouped().values
    return 100 * np.mean(np.abs(forecast.values - actual)[actual > 0] / actual[actual > 0])


def compare(title, sets):
    print(f"{title:28}" + "".join(f"{name:>15}" for name in (*METHODS, "pooled / wood")))
    scores = np.array([[mape(load(name), year, method=m) for m in METHODS] for name, year in sets])
    ratios = scores[:, 2] / scores[:, 0]
    for (name, year), row, ratio in zip(sets, scores, ratios, strict=True):
        print(f"{f'{name}, {year}':28}" + "".join(f"{score:15.2f}" for score in (*row, ratio)))
    print(f"Geometric mean of pooled / wood: {np.exp(np.log(ratios).mean()):.3f}\n")
    return scores[:, 2], ratios


def alone():
    """Every twentieth county, with no others to pool with."""
    counties = load("US counties")
    singles = [counties.take([i]) for i in range(0, len(counties.areas), 20)]
    scores = [np.mean([mape(one, 2000, method=method) for one in singles]) for method in METHODS]
    print(f"{'A county alone, 2000':28}" + "".join(f"{score:15.2f}" for score in scores))


def coverage(method, jump_off, ahead=10):
    counts = load("US counties")
    settings = pywoods.Settings(
        train_from=jump_off - 20,
        train_to=jump_off,
        to=jump_off + ahead,
        method=method,
        intervals=80,
    )
    results = pywoods.run(pywoods.Study(counts.between(1970, jump_off), settings), evaluate=False)
    actual = counts.area(*results.forecast.areas).at(jump_off + ahead)
    low, high = (bound[:, -1] for bound in results.intervals.cells(results.forecast))
    inside = (low <= actual.values[:, 0]) & (actual.values[:, 0] <= high)
    size = np.digitize(actual.totals[:, 0], [5000, 50_000])
    shares = [100 * inside[size == group].mean() for group in range(3)]
    low, high = (bound[:, -1] for bound in results.intervals.totals(results.forecast))
    totals = 100 * ((low <= actual.totals[:, 0]) & (actual.totals[:, 0] <= high)).mean()
    cells = ", ".join(f"{share:.0f}%" for share in shares)
    print(
        f"80% intervals, {method} {jump_off}-{jump_off + ahead}: cells {cells} (small to "
        "large); totals "
        f"{totals:.0f}%"
    )
    return all(73 <= share <= 87 for share in shares)


def main():
    pooled, ratios = compare("MAPE", SETS)
    met = [ratios.max() < 1, np.exp(np.log(ratios).mean()) <= 0.86, pooled[1] <= 9.5]
    compare("Other jump-offs", OTHER_JUMP_OFFS)
    alone()
    met += [coverage(method, 2000) for method in METHODS]
    for method in METHODS:
        coverage(method, 1990)
        coverage(method, 1990, ahead=20)
    training, runaways, seconds = load("US counties").between(1980, 2000), {}, {}
    for method in ("wood", "pooled"):
        people = pywoods.fit(training, method=method).project(2030).population
        runaways[method] = int((people.totals[:, -1] > 3 * people.totals[:, 0]).sum())
        seconds[method] = best_time(lambda method=method: pywoods.fit(training, method=method))
        print(
            f"{method}, 30 years on: {runaways[method]} counties triple; least cell "
            f"{people.values.min():g}"
        )
    print(f"pooled takes {seconds['pooled'] / seconds['wood']:.1f} times as long as wood")
    return not all(
        [*met, runaways["pooled"] < runaways["wood"], seconds["pooled"] <= 3 * seconds["wood"]]
    )


if __name__ == "__main__":
    sys.exit(main())
