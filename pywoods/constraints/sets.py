"""A constraint set: the tables that keep a fitted matrix demographic."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from pywoods.constraints.rules import Rule
from pywoods.leslie.matrix import OPEN_SURVIVAL
from pywoods.population.ages import Ages, Flags, Floats


@dataclass(frozen=True, eq=False)
class Bounds:
    """Lowest and highest values, `[sex, row]`."""

    low: Floats
    high: Floats


@dataclass(frozen=True, eq=False)
class Fertility:
    """The shape of the two rows that give the youngest group, and bounds on their level.

    `shares[age]` holds boys and girls, by the age of the mothers. Age 0 stands for children who
    move in. `movers_in_total` says whether those count towards the sum that `low` and `high`
    bound, and `boys_follow_boys` whether boys move in in proportion to boys or to girls.
    """

    shares: Mapping[int, tuple[float, float]]
    low: float
    high: float
    movers_in_total: bool = True
    boys_follow_boys: bool = False


@dataclass(frozen=True)
class College:
    """How survival from ages 20-24 is relaxed, so that students leave when they graduate.

    An area is a college area when ages 20-24 outnumber their own cohort five years before by
    `ratio`. Without `high` the usual upper bound stays.
    """

    ratio: float = 1.4
    low: float = 0.4
    high: float | None = 1.0
    drops_all_ordering: bool = False


@dataclass(frozen=True, eq=False)
class ConstraintSet:
    """Bounds on survival, migration and fertility, for one age division.

    Row i of `survival` is from group i to the next; row i of `migration` is into group i + 1.
    Where `ordered[sex, i]`, survival is at least `ordering_gap` below that of the row before.
    `places` says where the user can find a table's row, keyed by table and age.
    """

    name: str
    ages: Ages
    survival: Bounds
    ordered: Flags
    migration: Bounds
    fertility: Fertility
    ordering_gap: float = 0.0
    college: College = field(default_factory=College)
    open_survival: tuple[float, float] = OPEN_SURVIVAL
    rules: tuple[Rule, ...] = ()
    places: Mapping[tuple[str, int], str] = field(default_factory=dict)

    def place(self, table: str, age: int = -1) -> str:
        return self.places.get((table, age), f"{table} table")
