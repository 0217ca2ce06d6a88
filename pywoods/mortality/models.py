"""Model life tables. Each can be solved for a life expectancy in place of its level."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from pywoods.errors import InputError
from pywoods.mortality.life_table import LifeTable


def solve_level(
    table_at: Callable[[float], LifeTable], life_expectancy: float, low: float, high: float
) -> LifeTable:
    """The table with a given life expectancy, among those whose level is within two bounds."""
    from scipy.optimize import brentq

    least, most = sorted(float(table_at(level).expectancy[0]) for level in (low, high))
    if not least <= life_expectancy <= most:
        raise InputError(
            f"The model cannot give a life expectancy of {life_expectancy:g}. "
            f"Choose one from {np.ceil(least):.0f} to {np.floor(most):.0f} years."
        )
    return table_at(brentq(lambda x: table_at(x).expectancy[0] - life_expectancy, low, high))


def brass(
    standard: LifeTable,
    alpha: float = 0.0,
    beta: float = 1.0,
    *,
    life_expectancy: float | None = None,
    sex: str = "both",
) -> LifeTable:
    """Brass's (1971) relational model: Y = alpha + beta Ys, where Y = ln((1 - l) / l) / 2."""
    if life_expectancy is not None:
        return solve_level(lambda a: brass(standard, a, beta, sex=sex), life_expectancy, -3, 3)
    if not 0.1 <= beta <= 5 or not abs(alpha) <= 5:
        raise InputError(
            f"Brass's alpha is {alpha:g} and beta {beta:g}. They are usually near 0 and 1."
        )
    alive = standard.survivors / standard.survivors[0]
    survivors = 1 / (1 + np.exp(2 * alpha) * ((1 - alive) / alive) ** beta)
    # In the model, the force of mortality is the standard's times beta (1 - l) / (1 - ls).
    ratio = beta * (1 - survivors[-1]) / (1 - alive[-1])
    return LifeTable.from_survivors(standard.starts, survivors, sex, standard.rates[-1] * ratio)


def gompertz(
    level: float = 5e-5, slope: float = 0.09, *, life_expectancy: float | None = None
) -> LifeTable:
    """Gompertz's (1825) law, mu(x) = level exp(slope x), by single years to 110+.

    It has no infant or accident mortality, so it suits adult ages.
    """
    if life_expectancy is not None:
        return solve_level(lambda x: gompertz(np.exp(x), slope), life_expectancy, -25, -2)
    if not (0 < level < 1 and 0 < slope < 0.3):
        raise InputError(
            f"The Gompertz level is {level:g} and its slope {slope:g}. Usual ones are "
            "0.00005 and 0.09."
        )
    hazard = level / slope * np.expm1(slope * np.arange(111.0))
    alive = np.exp(-hazard[: max(int((hazard < 25).sum()), 2)])
    return LifeTable.from_survivors(range(len(alive)), alive)


def log_quadratic(
    coefficients: pd.DataFrame,
    child_mortality: float = 0.01,
    k: float = 0.0,
    *,
    life_expectancy: float | None = None,
    sex: str = "both",
) -> LifeTable:
    """ln m = a + b h + c h^2 + v k, with h = ln 5q0 (Wilmoth et al. 2012, Population Studies 66).

    `coefficients` has the columns ax, bx, cx and vx, for ages 0, 1-4, 5-9 and so on; if it has a
    sex column, the rows for `sex` are taken. Ages 1-4 get what is left of 5q0 after age 0.
    """
    if life_expectancy is not None:
        return solve_level(
            lambda h: log_quadratic(coefficients, np.exp(h), k, sex=sex), life_expectancy, -8, -0.5
        )
    if "sex" in coefficients:
        wanted = "t" if sex == "both" else sex[0]
        coefficients = coefficients[coefficients["sex"].str[0].str.lower() == wanted]
    if not {"ax", "bx", "cx", "vx"} <= set(coefficients) or len(coefficients) < 4:
        raise InputError(
            f"The log-quadratic model needs columns ax, bx, cx and vx, with rows for {sex}."
        )
    if not 0 < child_mortality < 1:
        raise InputError(f"Child mortality is {child_mortality:g}. Enter 5q0, between 0 and 1.")
    h, ages = np.log(child_mortality), [0, 1, *range(5, 5 * len(coefficients) - 5, 5)]
    rates = np.exp(coefficients[["ax", "bx", "cx", "vx"]].to_numpy(float) @ [1, h, h**2, k])
    rates[1] = 0
    infants = LifeTable.from_rates(ages, rates, sex).probabilities[0]
    rest = max(1 - (1 - child_mortality) / (1 - infants), 0)
    rates[1] = LifeTable.from_probabilities([0, 1, 5], [infants, rest, 1], sex).rates[1]
    return LifeTable.from_rates(ages, rates, sex)
