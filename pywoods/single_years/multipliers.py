"""Sprague's and Beers' multipliers, for matching older work."""

import numpy as np

from pywoods.population.ages import Floats

# In ten-thousandths: five ages each of the first, the second and any middle group, from five
# neighbouring groups. Sprague (1880) and Beers (1944, 1945), as the R package DemoTools has them.
PANELS = {
    "sprague": (
        (3616, -2768, 1488, -336, 0),
        (2640, -960, 400, -80, 0),
        (1840, 400, -320, 80, 0),
        (1200, 1360, -720, 160, 0),
        (704, 1968, -848, 176, 0),
        (336, 2272, -752, 144, 0),
        (80, 2320, -480, 80, 0),
        (-80, 2160, -80, 0, 0),
        (-160, 1840, 400, -80, 0),
        (-176, 1408, 912, -144, 0),
        (-128, 848, 1504, -240, 16),
        (-16, 144, 2224, -416, 64),
        (64, -336, 2544, -336, 64),
        (64, -416, 2224, 144, -16),
        (16, -240, 1504, 848, -128),
    ),
    "beers": (
        (3333, -1636, -210, 796, -283),
        (2595, -780, 130, 100, -45),
        (1924, 64, 184, -256, 84),
        (1329, 844, 54, -356, 129),
        (819, 1508, -158, -284, 115),
        (404, 2000, -344, -128, 68),
        (93, 2268, -402, 28, 13),
        (-108, 2272, -248, 112, -28),
        (-198, 1992, 172, 72, -38),
        (-191, 1468, 822, -84, -15),
        (-117, 804, 1570, -284, 27),
        (-20, 160, 2200, -400, 60),
        (50, -280, 2460, -280, 50),
        (60, -400, 2200, 160, -20),
        (27, -284, 1570, 804, -117),
    ),
    "beers-modified": (
        (3332, -1938, 702, -118, 22),
        (2569, -753, 205, -27, 6),
        (1903, 216, -146, 32, -5),
        (1334, 969, -351, 59, -11),
        (862, 1506, -410, 54, -12),
        (486, 1831, -329, 21, -9),
        (203, 1955, -123, -31, -4),
        (8, 1893, 193, -97, 3),
        (-108, 1677, 577, -153, 7),
        (-159, 1354, 972, -170, 3),
        (-160, 973, 1321, -121, -13),
        (-129, 590, 1564, 18, -43),
        (-85, 260, 1650, 260, -85),
        (-43, 18, 1564, 590, -129),
        (-13, -121, 1321, 973, -160),
    ),
}
# Ages 2 to 8 from ages 1, 2-4, 5-8, 9 and 10: Johnson's adjustment in the US Census Bureau's
# DAPPS (Stover et al. 2008), from the same source.
_JOHNSON = (
    (2333, 3445, -1222, 3778, -1556),
    (-875, 3847, -236, 389, -111),
    (-1458, 2708, 1458, -4167, 1667),
    (-833, 1151, 2817, -6111, 2222),
    (0, -80, 3254, -3889, 1111),
    (458, -613, 2637, 1833, -1000),
    (375, -458, 1292, 8167, -2333),
)


def graduate(groups: Floats, method: str) -> Floats:
    """Single ages from five or more closed five-year groups, which are the last axis.

    Each age is a fixed weighted sum of five groups. The panels for the last two groups are those
    for the first two, reversed. Beers' modified formula smooths, and does not keep the groups.
    """
    panels, count = np.array(PANELS[method]) / 1e4, groups.shape[-1]
    weights = np.zeros((5 * count, count))
    weights[:10, :5], weights[-10:, -5:] = panels[:10], panels[9::-1, ::-1]
    for group in range(2, count - 2):
        weights[5 * group : 5 * group + 5, group - 2 : group + 3] = panels[10:]
    return groups @ weights.T


def with_known_infants(singles: Floats, infants: Floats) -> Floats:
    """Put in a known count for age 0, and bend ages 2 to 8 so that the groups are kept."""
    young = singles[..., :5].sum(axis=-1) - infants - singles[..., 1]
    anchors = (
        singles[..., 1],
        young,
        singles[..., 5:9].sum(axis=-1),
        singles[..., 9],
        singles[..., 10],
    )
    adjusted = singles.copy()
    adjusted[..., 0] = infants
    adjusted[..., 2:9] = np.stack(anchors, axis=-1) @ np.array(_JOHNSON).T / 1e4
    return adjusted
