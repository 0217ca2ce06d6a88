"""Putting the user's rules into a program."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from pywoods.constraints.program import Program, Relation
from pywoods.constraints.rules import Rule, Selection
from pywoods.errors import InputError
from pywoods.leslie.matrix import Component, Terms, component_at
from pywoods.population.ages import Floats

# How far a rule may take a rate.
_NATURAL = {
    Component.SURVIVAL: (0, 1),
    Component.MIGRATION: (-20, 20),
    Component.FERTILITY: (0, 20),
}


def _refuse(rule: Rule, text: str) -> InputError:
    return InputError(f'{rule.place} ("{rule.text}"): {text}', rule.cell)


def with_cells(program: Program, rules: Sequence[Rule]) -> Program:
    """Add a term, held at zero, for each cell that some rule frees. All areas then share them."""
    terms, size = program.terms, 2 * len(program.ages)
    cells = dict.fromkeys(zip(terms.rows.tolist(), terms.columns.tolist(), strict=True))
    known = len(cells)
    for rule in rules:
        for chosen in (s for s in rule.selections if s.component == "cell"):
            if max(chosen.first, chosen.last or 0) > size:
                raise _refuse(rule, f"the matrix has only {size} rows and columns.")
            cells[chosen.first - 1, (chosen.last or 0) - 1] = None
    if len(cells) == known:
        return program
    rows, columns = np.array(list(cells)[known:]).T
    added = rows, columns, component_at(rows, columns, program.ages)
    old = terms.rows, terms.columns, terms.components
    return replace(
        program,
        terms=Terms(*map(np.append, old, added)),
        unknowns=np.append(program.unknowns, [2 * program.pairs] * len(rows)),
        weights=np.append(program.weights, [0.0] * len(rows)),
    )


def _terms_of(chosen: Selection, rule: Rule, program: Program) -> list[int]:
    terms, ages = program.terms, program.ages
    if chosen.component == "cell":
        at = (terms.rows == chosen.first - 1) & (terms.columns == (chosen.last or 0) - 1)
        return [int(np.argmax(at))]
    if chosen.component == "total":
        return []
    kind, groups = Component[chosen.component.upper()], len(ages)
    last = ages.open_age if chosen.last is None else chosen.last
    whole = chosen.last in (None, chosen.first) or last + 1 in ages.starts
    if chosen.first not in ages.starts or not whole or not chosen.first <= last <= ages.open_age:
        example = ages.labels[ages.group_of(chosen.first)]
        raise _refuse(rule, f"the ages must be whole groups of the matrix, such as {example}.")
    # Survival and fertility go by the age at the start of a step; migration by that at its end.
    age = (terms.rows if kind == Component.MIGRATION else terms.columns) % groups
    found = (terms.components == kind) & ages.within(chosen.first, chosen.last)[age]
    if kind == Component.MIGRATION and (chosen.first, chosen.last) == (0, None):
        found &= age > 0
    found[program.standard_terms :] = False
    if chosen.sex is not None:
        found &= terms.rows // groups == chosen.sex
    if not found.any():
        remedy = (
            "Survival in the open group is part of its migration cell."
            if kind == Component.SURVIVAL
            else "Choose others."
        )
        raise _refuse(rule, f"the matrix has no {chosen.component} at those ages. {remedy}")
    return list(np.flatnonzero(found))


def apply_rules(program: Program, rules: Sequence[Rule]) -> Program:
    """Point rules replace a cell's bounds and ordering, and an area's own replace general ones.

    Other rules are added to the constraints. A fertility cell that any rule names leaves the
    fixed shares, and becomes an unknown of its own.
    """
    if not rules:
        return program
    named = [[_terms_of(s, rule, program) for s in rule.selections] for rule in rules]
    program = _detach(
        program, sorted({term for lists in named for terms in lists for term in terms})
    )
    low, high, ordered = program.low.copy(), program.high.copy(), program.ordered.copy()
    relations: list[Relation] = []
    replaced: dict[int, bool] = {}
    ruled: set[int] = set()
    for rule, terms in sorted(zip(rules, named, strict=True), key=lambda pair: bool(pair[0].area)):
        for row in _rows(rule, terms, program):
            unknowns = np.flatnonzero(row).tolist()
            ruled.update(unknowns)
            least, most = (
                rule.value if rule.relation in (sign, "=") else end
                for sign, end in ((">=", -np.inf), ("<=", np.inf))
            )
            bounds_one = rule.is_point and len(unknowns) == 1
            if bounds_one and replaced.get(i := unknowns[0]) != bool(rule.area):
                replaced[i] = bool(rule.area)
                kind = program.terms.components[np.argmax(program.unknowns == i)]
                low[i], high[i] = _NATURAL[
                    Component.FERTILITY if i == 2 * program.pairs else Component(kind)
                ]
                if not low[i] <= rule.value / row[i] <= high[i]:
                    raise _refuse(
                        rule,
                        f"that rate is per person, from {low[i]:g} to {high[i]:g}. Write "
                        "97% as 0.97.",
                    )
                relations = [r for r in relations if r.unknown != i]
                ordered.ravel()[i : i + 2] = False
            elif rule.is_point and not bounds_one:
                low[2 * program.pairs], high[2 * program.pairs] = _NATURAL[Component.FERTILITY]
            label = f" ({program.label(unknowns[0])})" if bounds_one and len(terms[0]) > 1 else ""
            relations.append(
                Relation(
                    row,
                    least,
                    most,
                    rule.source + label,
                    unknowns[0] if bounds_one else None,
                    rule.cell,
                )
            )
    bounded = _tightened(
        replace(program, low=low, high=high, ordered=ordered, ruled=tuple(ruled)),
        relations,
    )
    return _with_other_sides(bounded, program, list(replaced))


def _with_other_sides(ruled: Program, before: Program, unknowns: list[int]) -> Program:
    """Where rules give only one bound, the set's other stays, or moves along at its own width.

    With no lower bound at all, "survival at most 0.97" would let a small area's fit trade
    survival against migration, down to rates such as 0.07.
    """
    low, high, places = ruled.low.copy(), ruled.high.copy(), list(ruled.places)
    for i in unknowns:
        width, places[i] = before.high[i] - before.low[i], before.places[i]
        if (i, "low") not in ruled.ruled_bounds:
            low[i] = max(low[i], before.low[i] if before.low[i] <= high[i] else high[i] - width)
        if (i, "high") not in ruled.ruled_bounds:
            high[i] = min(high[i], before.high[i] if before.high[i] >= low[i] else low[i] + width)
        if not before.low[i] <= low[i] <= high[i] <= before.high[i]:
            places[i] = "Moved along by a rule"
    middle = np.minimum(np.maximum(before.middle, low), high)
    return replace(ruled, low=low, high=high, middle=middle, places=places)


def _detach(program: Program, terms: list[int]) -> Program:
    loose = [term for term in terms if term >= 2 * program.pairs]
    unknowns, weights, level = program.unknowns.copy(), program.weights.copy(), 2 * program.pairs
    unknowns[loose], weights[loose] = len(program.low) + np.arange(len(loose)), 1
    limits = np.array([_NATURAL[Component(program.terms.components[t])] for t in loose]).reshape(
        -1, 2
    )
    return replace(
        program,
        unknowns=unknowns,
        weights=weights,
        low=np.append(program.low, limits[:, 0]),
        high=np.append(program.high, limits[:, 1]),
        middle=np.append(program.middle, program.weights[loose] * program.middle[level]),
        places=[*program.places, *["The limit of any such rate"] * len(loose)],
    )


def _rows(rule: Rule, terms: list[list[int]], program: Program) -> Floats:
    """The coefficients of each statement that a rule makes. Runs of cells are paired in order."""
    unit, blocks = np.eye(len(program.low)), []
    for chosen, cells in zip(rule.selections, terms, strict=True):
        cells = cells or list(program.fertility_terms)
        block = unit[program.unknowns[cells]] * program.weights[cells, None]
        if chosen.gathered or chosen.component == "total":
            block = block.sum(axis=0, keepdims=True) / (
                len(cells) if chosen.gathered == "mean" else 1
            )
        blocks.append(chosen.factor * block)
    if len(sizes := {len(block) for block in blocks} - {1}) > 1:
        counts = " and ".join(map(str, sorted(sizes)))
        raise _refuse(
            rule,
            f"its parts have {counts} cells, which cannot be paired. Make them alike, or "
            'put "mean of" before each.',
        )
    rows: Floats = np.sum(np.broadcast_arrays(*blocks), axis=0)
    if not np.abs(rows).max(axis=1).all():
        raise _refuse(rule, "a cell cancels itself. Name different cells on the two sides.")
    return rows


def _tightened(program: Program, relations: list[Relation]) -> Program:
    """Turn rules on one unknown into its bounds, so that the closed form still applies."""
    low, high, sources = program.low.copy(), program.high.copy(), {}
    for relation in (r for r in relations if r.unknown is not None):
        i = int(np.flatnonzero(relation.coefficients)[0])
        least, most = sorted(np.array([relation.low, relation.high]) / relation.coefficients[i])
        if least >= low[i]:
            low[i], sources[i, "low"] = least, relation
        if most <= high[i]:
            high[i], sources[i, "high"] = most, relation
    middle = np.minimum(np.maximum(program.middle, low), high)
    joining = tuple(r for r in relations if r.unknown is None)
    return replace(
        program, low=low, high=high, middle=middle, relations=joining, ruled_bounds=sources
    )
