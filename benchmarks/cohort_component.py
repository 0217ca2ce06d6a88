"""Each country from the UN's rates, against the UN's own 2020; and speed and memory."""

import sys
import tracemalloc

import numpy as np
import pandas as pd

import pywoods
from benchmarks.datasets import load, path
from benchmarks.textbook import best_time
from pywoods import Ages, LifeTable, Rates, Scenario, Settings, Study
from pywoods.rates.scenarios import course_of, project_course
from pywoods.rates.schedules import schedules_of, standard_profile


def un_rates(table, period):
    """The file gives migration only as a total, so it takes the standard age profile."""
    found, ages = {}, Ages.regular(5, 100)
    for area, rows in table[table["period"] == period].groupby("area"):
        by_kind = dict(list(rows.groupby("indicator")))
        one = {kind: part["value"].iloc[0] for kind, part in by_kind.items()}
        deaths = [by_kind["mx"].query("sex == @code") for code in "MF"]
        tables = [
            LifeTable.from_rates(d["age"].tolist(), d["value"], sex)
            for d, sex in zip(deaths, ("male", "female"), strict=True)
        ]
        shares = by_kind["percentASFR"]
        fertility = dict(
            zip(shares["age"].astype(int), shares["value"] / 100 * one["tfr"] / 5, strict=True)
        )
        migrants = standard_profile(ages).T * one["net_migration_thousands"] * 1000 / 5
        net = dict(zip(ages.starts, map(tuple, migrants), strict=True))
        found[area] = Rates(tuple(tables), fertility, one["sexRatio"], net)
    return found


def against_the_un():
    table, actual = (
        pd.read_csv(path("Countries' rates"), dtype={"area": str, "sex": str}),
        load("Countries"),
    )
    people, moved = actual.at(2010), 0
    for year in (2010, 2015):
        rates = un_rates(table, f"{year}-{year + 5}")
        study = Study(
            people, Settings(to=year + 5, open_age=100, draws=0), rates=rates, scenarios=()
        )
        projection = pywoods.ccm(study).outcomes["baseline"].projection
        people, moved = (
            projection.population.at(year + 5),
            moved + np.abs(projection.components.net_migration[:, 0]),
        )
    found, actual = people.grouped(), actual.at(2020).grouped()
    cells = 100 * np.abs(found.vectors - actual.vectors).sum(axis=2)[:, 0] / actual.totals[:, 0]
    totals, share = (
        100 * np.abs(found.totals / actual.totals - 1)[:, 0],
        moved / actual.totals[:, 0],
    )
    print(f"{'Median gap in 2020, % of people':38}{'countries':>10}{'total':>8}{'by age':>8}")
    for label, chosen in (
        ("All", share >= 0),
        ("Net migration under 0.5% of people", share < 0.005),
        ("0.5% to 5%", (share >= 0.005) & (share < 0.05)),
        ("Over 5%", share >= 0.05),
    ):
        print(
            f"{label:38}{chosen.sum():10}{np.median(totals[chosen]):8.2f}{np.median(cells[chosen]):8.2f}"
        )
    print(
        "Widest by age:",
        ", ".join(
            f"{actual.names[actual.areas[i]]} {cells[i]:.0f}%" for i in np.argsort(-cells)[:5]
        ),
    )
    return rates


def speed(rates):
    ages, years = Ages.regular(1, 100), tuple(range(2020, 2073))
    base = pywoods.unabridge(load("Countries").take(np.arange(34)).at(2020))
    schedules = schedules_of([rates[area] for area in base.areas], base.areas, ages)
    paths = {
        "total fertility": {2050: 1.8},
        "life expectancy, female": {2070: 88},
        "migration change, %": {2040: -50},
    }
    scenario, matrix = Scenario("one", paths), schedules.unchanged()
    squares = [matrix.to_array(area) for area in base.areas]

    def bare():
        for square, people in zip(squares, base.vectors[:, 0], strict=True):
            for _ in years[1:]:
                people = square @ people

    def ours():
        project_course(
            schedules, course_of(scenario, schedules, base, years), base, years, "half-step"
        )

    setting_up = best_time(
        lambda: schedules_of([rates[area] for area in base.areas], base.areas, ages)
    )
    projecting, products = best_time(ours, 7), best_time(bare, 7)
    print(
        f"34 areas, 52 annual steps: {projecting / products:.1f} times the bare products; "
        f"unabridging their rates, once, {setting_up / products:.1f} times"
    )
    settings = Settings(to=2072, step=1, open_age=100, draws=1000)
    tracemalloc.start()
    pywoods.ccm(Study(base.take([0]), settings, rates={"all": rates[base.areas[0]]}, scenarios=()))
    peak = tracemalloc.get_traced_memory()[1] / 1024**2
    print(f"1,000 draws for one area: {peak:.0f} MB")
    return projecting < 10 * products and peak < 500


if __name__ == "__main__":
    sys.exit(not speed(against_the_un()))
