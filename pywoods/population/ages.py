"""Age groups and sexes."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.intp]
Flags = NDArray[np.bool_]

MALE, FEMALE = 0, 1
SEX_CODES = ("M", "F")
SEX_NAMES = ("male", "female")


def age_label(first: int, last: int | None) -> str:
    """`7`, `5-9`, or `85+` when there is no last age."""
    if last is None:
        return f"{first}+"
    return str(first) if first == last else f"{first}-{last}"


@dataclass(frozen=True)
class Ages:
    """Adjoining age groups, by their lower bounds. The last is open."""

    starts: tuple[int, ...]

    @classmethod
    def regular(cls, width: int = 5, open_age: int = 85) -> "Ages":
        """Groups of one width, from birth."""
        return cls(tuple(range(0, open_age + 1, width)))

    def __len__(self) -> int:
        return len(self.starts)

    @property
    def open_age(self) -> int:
        return self.starts[-1]

    @property
    def width(self) -> int:
        """The width of the first group, which for regular groups is the projection step."""
        return self.starts[1] - self.starts[0]

    @property
    def are_single(self) -> bool:
        return len(self) == self.open_age + 1

    @property
    def labels(self) -> list[str]:
        closed = [age_label(start, end - 1) for start, end in pairwise(self.starts)]
        return [*closed, age_label(self.open_age, None)]

    @property
    def group_labels(self) -> list[str]:
        """The groups of a population vector: males first, then females."""
        return [f"{sex} {label}" for sex in SEX_NAMES for label in self.labels]

    def group_of(self, age: int) -> int:
        """The position of the group that holds an age."""
        return int(np.searchsorted(self.starts, age, side="right")) - 1

    def within(self, first: int, last: int | None) -> Flags:
        """The groups that start between two ages, both included."""
        starts = np.array(self.starts)
        return (starts >= first) & (starts <= (np.inf if last is None else last))

    def describe(self) -> str:
        width = self.width if self == Ages.regular(self.width, self.open_age) else 0
        kind = {1: "single ages", 5: "five-year groups"}.get(width, "age groups")
        return f"{kind} to {self.open_age}+"


FIVE_YEAR_AGES = Ages.regular()
