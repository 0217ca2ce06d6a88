"""Age-sex population forecasts from counts alone.

counts = pywoods.read_population("washington.csv").area("53075")
fit = pywoods.fit(counts.between(1980, 2000))
fit.matrix.project(counts.at(2000), to=2010).to_frame()
"""

from pywoods.constraints.making import from_fertility_rates, from_life_expectancy, from_life_tables
from pywoods.constraints.sets import ConstraintSet
from pywoods.controls.totals import Totals
from pywoods.errors import ConstraintError, InputError, Message, OutputError, PywoodsError
from pywoods.evaluation.backtest import Backtest
from pywoods.evaluation.intervals import Intervals
from pywoods.fitting.diagnostics import Diagnostics, diagnose
from pywoods.fitting.fit import Fit
from pywoods.fitting.stages import fit_stages
from pywoods.hosts.python import (
    age_ranges,
    backtest,
    ccm,
    constraint_set,
    control,
    example,
    fit,
    leslie_matrix,
    read_life_table,
    read_population,
    read_study,
    run,
    sya,
    unabridge,
    us_life_table,
    with_rules,
    write,
)
from pywoods.leslie.analysis import Analysis, analyse, project_stages
from pywoods.leslie.matrix import LeslieMatrix
from pywoods.leslie.projection import Projection
from pywoods.mortality.life_table import LifeTable
from pywoods.mortality.models import brass, gompertz, log_quadratic
from pywoods.mortality.standard import LifeTables
from pywoods.population.ages import Ages
from pywoods.population.counts import Population
from pywoods.rates.inputs import Rates, Scenario
from pywoods.single_years.inputs import SingleAges
from pywoods.single_years.unabridging import Unabridging
from pywoods.study.comparing import Comparison, Outcome
from pywoods.study.inputs import Study
from pywoods.study.results import Results
from pywoods.study.settings import Settings
from pywoods.version import __version__

__all__ = [
    "Ages",
    "Analysis",
    "Backtest",
    "Comparison",
    "ConstraintError",
    "ConstraintSet",
    "Diagnostics",
    "Fit",
    "InputError",
    "Intervals",
    "LeslieMatrix",
    "LifeTable",
    "LifeTables",
    "Message",
    "Outcome",
    "OutputError",
    "Population",
    "Projection",
    "PywoodsError",
    "Rates",
    "Results",
    "Scenario",
    "Settings",
    "SingleAges",
    "Study",
    "Totals",
    "Unabridging",
    "__version__",
    "age_ranges",
    "analyse",
    "backtest",
    "brass",
    "ccm",
    "constraint_set",
    "control",
    "diagnose",
    "example",
    "fit",
    "fit_stages",
    "from_fertility_rates",
    "from_life_expectancy",
    "from_life_tables",
    "gompertz",
    "leslie_matrix",
    "log_quadratic",
    "project_stages",
    "read_life_table",
    "read_population",
    "read_study",
    "run",
    "sya",
    "unabridge",
    "us_life_table",
    "with_rules",
    "write",
]
