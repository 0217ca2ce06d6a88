"""A two-sex Leslie matrix for each of many areas."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from enum import IntEnum
from functools import cached_property

import numpy as np
import pandas as pd

from pywoods import limits
from pywoods.errors import InputError
from pywoods.leslie.projection import Components, Projection
from pywoods.population.ages import Ages, Flags, Floats, Integers
from pywoods.population.counts import Population

# The share of the group aged 85+ that lives five more years, T(90)/T(85): United States, 2008.
OPEN_SURVIVAL = (0.340, 0.405)


class Component(IntEnum):
    FERTILITY = 0
    SURVIVAL = 1
    MIGRATION = 2


def component_at(rows: Integers, columns: Integers, ages: Ages) -> Integers:
    """What cells stand for, by their place in a two-sex matrix."""
    youngest = rows % len(ages) == 0
    kinds = [youngest & (columns % len(ages) > 0), ~youngest & (columns == rows - 1)]
    return np.select(kinds, [Component.FERTILITY, Component.SURVIVAL], Component.MIGRATION)


@dataclass(frozen=True, eq=False)
class Terms:
    """The rates that make up a matrix: the cell of each (from 0), and what it stands for.

    Two terms may share a cell, as when migrants move with their cohort.
    """

    rows: Integers
    columns: Integers
    components: Integers

    @classmethod
    def of(cls, terms: Sequence[tuple[int, int, Component]]) -> "Terms":
        rows, columns, components = np.array(terms, dtype=np.intp).reshape(-1, 3).T
        return cls(rows, columns, components)

    def __len__(self) -> int:
        return len(self.rows)

    def label(self, term: int, ages: Ages) -> str:
        """A term in demographers' words."""
        groups = ages.group_labels
        row, column = self.rows[term], self.columns[term]
        if self.components[term] == Component.FERTILITY:
            children = "boys" if row == 0 else "girls"
            return f"fertility {ages.labels[column % len(ages)]} ({children})"
        if self.components[term] == Component.SURVIVAL:
            return f"survival {groups[column]}"
        if column in (row, row - 1) or row % len(ages) == column % len(ages) == 0:
            return f"migration {groups[row]}"
        return f"cell {row + 1} {column + 1}"

    @cached_property
    def _by_row(self) -> tuple[Integers, Integers, Integers]:
        order = np.argsort(self.rows, kind="stable")
        rows, starts = np.unique(self.rows[order], return_index=True)
        return order, rows, starts

    def sum_rows(self, flows: Floats, size: int) -> Floats:
        """Add each term's people into its row.

        A matrix product would do, but its last digits depend on how many areas go in at once.
        """
        order, rows, starts = self._by_row
        sums = np.zeros((*flows.shape[:-1], size))
        sums[..., rows] = np.add.reduceat(flows[..., order], starts, axis=-1)
        return sums


def normal_survival(
    terms: Terms, rates: Floats, open_survival: Sequence[float], ages: Ages
) -> Floats:
    """`[area, group]`: the share of each group that lives through a step, by its survival term."""
    survival = np.zeros((len(rates), 2 * len(ages)))
    chosen = terms.components == Component.SURVIVAL
    survival[:, terms.columns[chosen]] = rates[:, chosen]
    survival[:, [len(ages) - 1, -1]] = open_survival
    return survival


@dataclass(frozen=True, eq=False, repr=False)
class LeslieMatrix:
    """n(t+1) = A n(t) + m for each area, with males above females in n.

    `rates[area, term]` are the entries of A, and `migrants[area, group]` is m, if there is one.
    `survival[area, group]` is the share that lives through a step. It differs from the matrix's
    own cell where that cell carries migration too: in the open group, and at college ages.
    `steps` is how many age groups a cohort passes in one multiplication. `early_migrants` join n
    before it is multiplied.
    """

    areas: tuple[str, ...]
    ages: Ages
    terms: Terms
    rates: Floats
    survival: Floats
    migrants: Floats | None = None
    steps: int = 1
    early_migrants: Floats | None = None

    @classmethod
    def of(cls, square: Floats, ages: Ages) -> "LeslieMatrix":
        """A plain two-sex matrix, with each cell's meaning taken from its place."""
        rows, columns = np.nonzero((square != 0) | np.eye(len(square), dtype=bool))
        terms, rates = (
            Terms(rows, columns, component_at(rows, columns, ages)),
            square[rows, columns][None],
        )
        return cls(
            ("Area",), ages, terms, rates, normal_survival(terms, rates, OPEN_SURVIVAL, ages)
        )

    def __repr__(self) -> str:
        return f"<LeslieMatrix: {self.size}x{self.size}, {len(self.areas):,} area(s)>"

    @property
    def size(self) -> int:
        return 2 * len(self.ages)

    def take(self, positions: Sequence[int] | Integers) -> "LeslieMatrix":
        """The matrices of the areas at these positions."""
        return replace(
            self,
            areas=tuple(self.areas[index] for index in positions),
            rates=self.rates[positions],
            survival=self.survival[positions],
            migrants=None if self.migrants is None else self.migrants[positions],
            early_migrants=None if self.early_migrants is None else self.early_migrants[positions],
        )

    def position(self, area: str | None) -> int:
        """Where an area lies on the first axis. It need not be named if it is the only one."""
        if area is None and len(self.areas) == 1:
            return 0
        if area not in self.areas:
            raise InputError(
                f"There are matrices for {len(self.areas):,} areas, and none for {area!r}. "
                f'Name one, such as "{self.areas[0]}".'
            )
        return self.areas.index(area)

    def to_array(self, area: str | None = None) -> Floats:
        """One area's square matrix."""
        square = np.zeros((self.size, self.size))
        np.add.at(square, (self.terms.rows, self.terms.columns), self.rates[self.position(area)])
        return square

    def to_frame(self, area: str | None = None) -> pd.DataFrame:
        """One area's square matrix, labelled."""
        labels = self.ages.group_labels
        return pd.DataFrame(self.to_array(area), index=labels, columns=labels)

    def cells(self) -> tuple[Integers, Integers, Floats]:
        """The row, column and `[area, cell]` value of each cell that has a term."""
        key = self.terms.rows * self.size + self.terms.columns
        order = np.argsort(key, kind="stable")
        cells, starts = np.unique(key[order], return_index=True)
        values = np.add.reduceat(self.rates[:, order], starts, axis=1)
        return cells // self.size, cells % self.size, values

    def step(self, vectors: Floats) -> tuple[Floats, Floats]:
        """One step from `[area, group]`: the next population, and the people due to each term."""
        flows = self.rates * vectors[:, self.terms.columns]
        after = self.terms.sum_rows(flows, self.size)
        return (after if self.migrants is None else after + self.migrants), flows

    def project(self, base: Population, to: int) -> Projection:
        """Project from the last date of `base` until `to` is reached.

        A group that would be negative is set to zero at each step. Births are the fertility
        terms' people, deaths are sum (1 - s) n over all groups, and net migration is all else
        that the matrix moves, with the people that the floor adds (Sprague 2012, 5.1.2).
        """
        base = base.at(base.years[-1]).grouped(self.ages)
        if base.areas != self.areas and not len(base.areas) == len(self.areas) == 1:
            base = base.area(*self.areas)
        years = projection_years(base.checked().years[0], to, self.ages.width)
        if self.steps > 1:
            leaps = projection_years(years[0], years[-1], self.steps * self.ages.width)
            return project_by_steps(lambda *_: self, base, leaps).interpolated(years)
        return project_by_steps(lambda *_: self, base, years)


def project_by_steps(
    matrix_at: Callable[[int, Floats], LeslieMatrix], base: Population, years: tuple[int, ...]
) -> Projection:
    """Project from the last date of `base`, by a matrix for each step and the people at its
    start."""
    vectors = np.empty((len(base.areas), len(years), base.vectors.shape[2]))
    vectors[:, 0] = base.vectors[:, -1]
    flows_by_step = np.empty((3, len(base.areas), len(years) - 1))
    floored: Flags = np.zeros(vectors.shape, dtype=bool)
    for step in range(len(years) - 1):
        start = vectors[:, step]
        matrix = matrix_at(step, start)
        before = (
            start if matrix.early_migrants is None else np.maximum(start + matrix.early_migrants, 0)
        )
        with np.errstate(over="ignore", invalid="ignore"):
            after, flows = matrix.step(before)
        if not np.abs(after).max() < 1e200:
            raise InputError(
                f"The projection grows beyond all bounds by {years[step + 1]}. "
                "Choose an earlier year, or check the matrix."
            )
        vectors[:, step + 1] = np.maximum(after, 0)
        floored[:, step + 1] = after < -1e-12 * before.sum(axis=1, keepdims=True)
        born = matrix.terms.components == Component.FERTILITY
        survivors = (matrix.survival * before).sum(axis=1)
        migration = _row_sums(flows[:, ~born]) - survivors + np.maximum(-after, 0).sum(axis=1)
        migration += (before - start).sum(axis=1)
        if matrix.migrants is not None:
            migration += matrix.migrants.sum(axis=1)
        deaths = before.sum(axis=1) - survivors
        flows_by_step[:, :, step] = _row_sums(flows[:, born]), deaths, migration
    components = Components(base.areas, years[1:], *flows_by_step)
    return Projection(base.derive(vectors, years), components, floored)


def _row_sums(values: Floats) -> Floats:
    """Sums whose last digits do not depend on how the array lies in memory."""
    sums: Floats = np.ascontiguousarray(values).sum(axis=1)
    return sums


def projection_years(jump_off: int, to: int, step: int) -> tuple[int, ...]:
    """The jump-off and each step after it, as far as needed to reach `to`."""
    if to <= jump_off:
        raise InputError(
            f"The forecast is to {to}, which is not after the jump-off, {jump_off}. "
            "Choose a later year, or end the training years earlier."
        )
    if to - jump_off > limits.STEPS * step:
        raise InputError(
            f"The forecast from {jump_off} to {to} takes more than {limits.STEPS} steps, "
            "the limit. Choose an earlier year."
        )
    return tuple(range(jump_off, to + step, step))
