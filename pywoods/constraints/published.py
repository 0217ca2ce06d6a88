"""The constraint sets of Sprague (2012), arXiv:1203.2313, as data."""

from dataclasses import replace

import numpy as np

from pywoods.constraints.sets import Bounds, College, ConstraintSet, Fertility
from pywoods.population.ages import FEMALE, FIVE_YEAR_AGES

# Table 1: shares of boys and girls. United States, 1980, from the Human Fertility Database.
_FERTILITY = {
    0: (0.0256, 0.0244),
    10: (0.0153, 0.0147),
    15: (0.1023, 0.0977),
    20: (0.1381, 0.1319),
    25: (0.1278, 0.1221),
    30: (0.0767, 0.0733),
    35: (0.0205, 0.0195),
    40: (0.0051, 0.0049),
    45: (0.0, 0.0),
}
# Table 2: the reach of net migration on either side of zero, from ages 5-9 to 85+.
_MIGRATION = np.array(
    [[0.5, 0.5, 1.5, 1.5, 3.5, 1.5, 0.75, 0.5, 0.5, 0.5, 0.5, 0.75, 0.75, 0.75, 0.5, 0.5, 0.65]] * 2
)
# Table 3: male low and high, female low and high. United States, 1970 and 2008.
_SURVIVAL = np.array(
    [
        [0.99614, 0.99887, 0.99709, 0.99908],
        [0.99769, 0.99921, 0.99854, 0.99938],
        [0.99523, 0.99775, 0.99784, 0.99885],
        [0.98988, 0.99380, 0.99645, 0.99781],
        [0.98952, 0.99285, 0.99605, 0.99741],
        [0.98955, 0.99283, 0.99503, 0.99680],
        [0.98676, 0.99178, 0.99258, 0.99561],
        [0.98066, 0.98877, 0.98875, 0.99333],
        [0.96986, 0.98278, 0.98285, 0.98954],
        [0.95364, 0.97377, 0.97465, 0.98425],
        [0.92778, 0.96162, 0.96300, 0.97767],
        [0.89199, 0.94611, 0.94672, 0.96668],
        [0.84307, 0.92023, 0.92108, 0.94846],
        [0.78197, 0.88355, 0.87881, 0.92151],
        [0.69812, 0.82576, 0.80976, 0.87797],
        [0.59611, 0.73736, 0.71033, 0.80798],
        [0.46707, 0.61004, 0.57199, 0.69610],
    ]
).T
_ROW = np.tile(np.arange(17), (2, 1))

PAPER = ConstraintSet(
    name="paper",
    ages=FIVE_YEAR_AGES,
    survival=Bounds(_SURVIVAL[[0, 2]], _SURVIVAL[[1, 3]]),
    ordered=_ROW >= 1,
    migration=Bounds(-_MIGRATION, _MIGRATION),
    fertility=Fertility(_FERTILITY, low=1.0, high=6.0),
)

# The settings behind the author's published forecasts (forkandwait/WMFIT).
_WMFIT_SHARES = (0.05, 0.03, 0.20, 0.27, 0.25, 0.15, 0.04, 0.01, 0.0)
_WMFIT_GIRLS = 0.4886
_WMFIT_OUTFLOW = -_MIGRATION
_WMFIT_OUTFLOW[FEMALE, 3] = -3.5

WMFIT = replace(
    PAPER,
    name="wmfit",
    ordered=_ROW >= 2,
    ordering_gap=0.0001,
    migration=Bounds(_WMFIT_OUTFLOW, _MIGRATION),
    fertility=Fertility(
        {
            age: (share * (1 - _WMFIT_GIRLS), share * _WMFIT_GIRLS)
            for age, share in zip(_FERTILITY, _WMFIT_SHARES, strict=True)
        },
        low=0.5,
        high=4.0,
        movers_in_total=False,
        boys_follow_boys=True,
    ),
    college=College(high=None, drops_all_ordering=True),
)
