"""The paper's benchmark: US counties fitted on 1980-2000 and scored on 2010; and its speed."""

import sys

import numpy as np

import pywoods
from benchmarks.datasets import load
from benchmarks.textbook import best_time, textbook_time

# Sprague (2012), Table 4.
PRINTED_BY_AGE = (12, 11, 9, 9, 15, 16, 13, 11, 10, 8, 7, 7, 6, 7, 8, 8, 11, 13)


def main():
    counts = load("US counties")
    training = counts.between(1980, 2000)
    fit = pywoods.fit(training)
    forecast = fit.project(2010).population.at(2010).values[:, 0]
    actual = counts.at(2010).values[:, 0]
    errors = 100 * np.abs(forecast - actual) / np.where(actual > 0, actual, np.nan)
    large, negative = actual.sum(axis=(1, 2)) > 50_000, int((forecast < 0).sum())
    print(f"{len(forecast):,} counties, {len(fit.failures)} failed fits, {negative} negative cells")
    print(f"{'MAPE':12}{'pywoods':>8}{'paper':>7}")
    rows = [
        ("All", errors, 10),
        ("Over 50,000", errors[large], 7),
        ("The rest", errors[~large], 11),
    ]
    rows += zip(counts.ages.labels, errors.transpose(2, 0, 1), PRINTED_BY_AGE, strict=True)
    for label, cells, printed in rows:
        print(f"{label:12}{np.nanmean(cells):8.2f}{printed:7}")
    ours, textbook = best_time(lambda: pywoods.fit(training)), textbook_time(training)
    print(f"Fit {ours:.3f} s, textbook {textbook:.2f} s: {textbook / ours:.0f} times as fast")
    return abs(np.nanmean(errors) - 10.60) > 0.05 or bool(fit.failures or negative)


if __name__ == "__main__":
    sys.exit(main())
