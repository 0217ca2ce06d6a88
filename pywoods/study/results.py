"""What a run gives."""

from collections.abc import Mapping
from dataclasses import dataclass

from pywoods.errors import Message, PywoodsError
from pywoods.evaluation.backtest import Backtest
from pywoods.evaluation.intervals import Intervals
from pywoods.fitting.fit import Fit
from pywoods.leslie.projection import Projection
from pywoods.population.counts import Population
from pywoods.study.inputs import Study


@dataclass(frozen=True, eq=False, repr=False)
class Results:
    """The results of a study. `failures` holds the reason for each area that has none."""

    study: Study
    fit: Fit
    projection: Projection
    controlled: Population | None
    area_shown: str
    messages: tuple[Message, ...]
    failures: Mapping[str, PywoodsError]
    single_years: Population | None = None
    intervals: Intervals | None = None
    backtest: Backtest | None = None

    def __repr__(self) -> str:
        return f"<Results: {self.forecast!r}>"

    @property
    def forecast(self) -> Population:
        """The figures to publish: the controlled ones if there are any."""
        return self.controlled or self.projection.population
