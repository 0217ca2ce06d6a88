"""Age-sex population forecasts from counts alone.

counts = pywoods.read_population("washington.csv").area("53075")
fit = pywoods.fit(counts.between(1980, 2000))
fit.matrix.project(counts.at(2000), to=2010).to_frame()
"""

from pywoods.constraints.sets import ConstraintSet
from pywoods.controls.totals import Totals
from pywoods.errors import ConstraintError, InputError, Message, OutputError, PywoodsError
from pywoods.fitting.fit import Fit
from pywoods.hosts.python import control, example, fit, read_population, read_study, run, write
from pywoods.leslie.matrix import LeslieMatrix
from pywoods.leslie.projection import Projection
from pywoods.population.ages import Ages
from pywoods.population.counts import Population
from pywoods.study.inputs import Study
from pywoods.study.results import Results
from pywoods.study.settings import Settings
from pywoods.version import __version__

__all__ = [
    "Ages",
    "ConstraintError",
    "ConstraintSet",
    "Fit",
    "InputError",
    "LeslieMatrix",
    "Message",
    "OutputError",
    "Population",
    "Projection",
    "PywoodsError",
    "Results",
    "Settings",
    "Study",
    "Totals",
    "__version__",
    "control",
    "example",
    "fit",
    "read_population",
    "read_study",
    "run",
    "write",
]
