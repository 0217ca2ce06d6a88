"""Measures of a forecast's error."""

from collections.abc import Iterator

import numpy as np

from pywoods.population.ages import SEX_NAMES, Ages, Floats, Integers

MEASURES = {
    "mape": "MAPE",
    "median": "Median error",
    "bias": "Bias",
    "weighted": "Weighted by people",
    "p80": "80% within",
    "p97.5": "97.5% within",
    "max": "Largest",
}
SIZES = {"under 5,000": 0, "5,000 to 50,000": 5_000, "over 50,000": 50_000}


def measure(forecast: Floats, actual: Floats) -> list[float]:
    """The count of cells above zero, then each of MEASURES as a percentage.

    An error is (forecast - actual) / actual. Bias is its mean, and the others use its size, as
    in Sprague (2012), Tables 4 and 5. Weighted by people, it is the sum of the gaps over the
    sum of the counts.
    """
    errors = 100 * (forecast - actual)[actual > 0] / actual[actual > 0]
    if not errors.size:
        return [0, *[np.nan] * len(MEASURES)]
    sizes, weighted = np.abs(errors), 100 * np.abs(forecast - actual).sum() / actual.sum()
    median, *upper = np.quantile(sizes, [0.5, 0.8, 0.975, 1])
    return [errors.size, sizes.mean(), median, errors.mean(), weighted, *upper]


def breakdown(
    forecast: Floats, actual: Floats, jump_offs: Integers, ages: Ages
) -> Iterator[list[object]]:
    """Rows of what the cells are divided by, the group, and its measures; for `[case, sex,
    age]`."""
    size = np.digitize(actual.sum(axis=(1, 2)), list(SIZES.values())) - 1
    yield ["all", "all", *measure(forecast, actual)]
    yield ["total", "area totals", *measure(forecast.sum(axis=(1, 2)), actual.sum(axis=(1, 2)))]
    for sex, name in enumerate(SEX_NAMES):
        yield ["sex", name, *measure(forecast[:, sex], actual[:, sex])]
    for group, name in enumerate(SIZES):
        if (size == group).any():
            yield ["size", name, *measure(forecast[size == group], actual[size == group])]
    for year in np.unique(jump_offs):
        yield [
            "jump-off",
            str(year),
            *measure(forecast[jump_offs == year], actual[jump_offs == year]),
        ]
    for age, name in enumerate(ages.labels):
        yield ["age", name, *measure(forecast[..., age], actual[..., age])]
    for sex, name in enumerate(SEX_NAMES):
        for age, label in enumerate(ages.labels):
            yield [
                "sex and age",
                f"{name} {label}",
                *measure(forecast[:, sex, age], actual[:, sex, age]),
            ]
