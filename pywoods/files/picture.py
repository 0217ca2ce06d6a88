"""The figure of Sprague (2012) as a picture file."""

import warnings
from math import ceil
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from pywoods.errors import OutputError
from pywoods.evaluation.backtest import Backtest
from pywoods.files.replacing import replacing

_MOST_AREAS = 6


def save_figure(test: Backtest, method: str, path: Path) -> None:
    """People by age in the largest areas: the jump-off in grey, the count in blue, the forecast in
    red."""
    if path.suffix.lower() not in (".png", ".pdf", ".svg"):
        raise OutputError(f"{path} is not a picture's name. End it in .png, .pdf or .svg.")
    shown = np.sort(np.argsort(-test.actual.totals[:, 0])[:_MOST_AREAS])
    columns, year = min(len(shown), 3), test.actual.years[0]
    rows, ages = ceil(len(shown) / columns), test.actual.ages.starts
    figure = Figure((4.4 * columns + 1.4, 3.2 * rows + 0.5), layout="constrained")
    for place, index in enumerate(shown, 1):
        axes = figure.add_subplot(rows, columns, place)
        for people, label, look in (
            (test.start, f"{test.start.years[0]} (jump-off)", ("0.6", "-")),
            (test.actual, f"{year} counted", ("tab:blue", "-")),
            (test.forecasts[method], f"{year} by {method}", ("tab:red", "--")),
        ):
            axes.plot(
                ages,
                people.values[index, 0].sum(axis=0),
                color=look[0],
                linestyle=look[1],
                label=label,
            )
        axes.set_title(test.actual.title(test.actual.areas[index]), fontsize=11, parse_math=False)
        axes.set(xlabel="First age of the group", ylabel="People", ylim=(0, None))
        axes.yaxis.set_major_formatter("{x:,.0f}")
        axes.spines[["top", "right"]].set_visible(False)
    figure.legend(
        *axes.get_legend_handles_labels(), loc="outside lower center", ncols=3, frameon=False
    )
    with replacing([path]) as (draft,), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")
        figure.savefig(draft, format=path.suffix[1:].lower(), dpi=130)
