"""The rules language: local knowledge as linear statements about cells. It is parsed, never run.

survival male 15-29 <= 0.98
migration 20-29 = -0.5 * migration 60-69
sum of migration female 20-34 at least 0
total fertility = 1.8
"""

import re
from dataclasses import dataclass, field, replace
from typing import NoReturn

from pywoods.errors import Cell, InputError, suggestion

COMPONENTS = ("survival", "migration", "fertility", "total fertility")
RELATIONS = {"at most": "<=", "at least": ">=", "equals": "="}
_SEXES = dict.fromkeys(("male", "males", "men", "boys", "m"), 0)
_SEXES |= dict.fromkeys(("female", "females", "women", "girls", "f"), 1)
_IGNORED = ("of", "at", "age", "ages", "aged", "for", "net", "both", "sexes", "all")
_SIGNS = {
    **RELATIONS,
    "equal to": "=",
    "\u2264": "<=",
    "\u2265": ">=",
    "==": "=",
    "=<": "<=",
    "=>": ">=",
}
_SIGNS |= {"times": "*", "\u00d7": "*", "\u2212": "-", "\u2013": "-", "total fertility": "total"}
_TOKEN = re.compile(
    r"\d{1,3}(?:-| to )\d{1,3}(?![\d.]| ?\*)|\d{1,3}\+(?! ?[\d.])|(?:\d+\.?\d*|\.\d+)"
    r"(?:e[+-]?\d+)?%?|[<>]=?|[^\W\d]+|[^\s,]",
    re.ASCII,
)


@dataclass(frozen=True)
class Selection:
    """Some cells, times a number. `gathered` is "sum" or "mean" if they count as one.

    For the component "cell", `first` and `last` are its row and column, from 1.
    """

    factor: float
    component: str
    sex: int | None = None
    first: int = 0
    last: int | None = None
    gathered: str = ""


@dataclass(frozen=True)
class Rule:
    """sum of `selections` (relation) `value`, in one area or, if `area` is empty, in all."""

    selections: tuple[Selection, ...]
    relation: str
    value: float
    area: str = ""
    text: str = field(default="", compare=False)
    place: str = field(default="Rule", compare=False)
    cell: Cell | None = field(default=None, compare=False)

    @property
    def source(self) -> str:
        return f"{self.place}: {self.text}"

    @property
    def is_point(self) -> bool:
        """Whether it bounds single cells, and so replaces the set's bounds on them."""
        return len(self.selections) == 1 and not self.selections[0].gathered


class RuleError(InputError):
    """A rule that cannot be read. `word` is where it went wrong."""

    def __init__(self, text: str, word: str = "") -> None:
        super().__init__(text)
        self.word = word


def parse_rule(text: str, area: str = "") -> Rule:
    """Read one rule, such as "survival male 20-24 <= 0.98"."""
    if len(text) > 2000:
        raise RuleError("The rule is longer than 2,000 characters. Split it.")
    if "(" in text or ")" in text:
        raise RuleError(
            "Rules take no brackets. Multiply them out, and write a negative with a minus."
        )
    plain = " ".join(text.casefold().split())
    for words, sign in _SIGNS.items():
        plain = plain.replace(words, sign)
    tokens = _TOKEN.findall(plain)
    relations = [i for i, token in enumerate(tokens) if token[0] in "<>="]
    # Each side is read first, since a mistyped word says more than "no relation".
    cuts = [-1, *relations, len(tokens)]
    sides = [_side(tokens[cuts[i] + 1 : cuts[i + 1]]) for i in range(len(cuts) - 1)]
    if len(sides) != 2:
        raise RuleError(
            "A rule needs one relation: at most, at least or equals. For two bounds, write "
            "two rules."
        )
    (left, taken), (right, value) = sides
    selections = [s for s in (*left, *(replace(s, factor=-s.factor) for s in right)) if s.factor]
    if not selections:
        raise RuleError(f"The rule names no cell. Start it with one of: {', '.join(COMPONENTS)}.")
    relation = {"<": "<=", ">": ">="}.get(tokens[relations[0]], tokens[relations[0]])
    return Rule(tuple(selections), relation, value - taken, area, " ".join(text.split()))


def _number(token: str) -> float | None:
    if not re.fullmatch(r"(\d+\.?\d*|\.\d+)(e[+-]?\d+)?%?", token, re.ASCII):
        return None
    number = float(token.rstrip("%")) / (100 if token.endswith("%") else 1)
    if number > 1e6 or 0 < number < 1e-6:
        raise RuleError(
            f"{token[:20]} is far from the size of any rate. Keep within 0.000001 to 1,000,000.",
            token,
        )
    return number


def _refuse(token: str) -> NoReturn:
    words = (*COMPONENTS, "male", "female", "sum of", "mean of", "cell", *RELATIONS)
    if token.isalpha() and token not in (*words, *_SEXES):
        raise RuleError(f'"{token}" is not a word of the rules. {suggestion(token, words)}', token)
    raise RuleError(
        f'"{token}" is out of place. Write a rule like: 0.5 * migration male 60-69.', token
    )


def _side(tokens: list[str]) -> tuple[list[Selection], float]:
    """Terms joined by + and -: the selections among them, and the sum of the plain numbers."""
    terms: list[tuple[float, list[str]]] = [(1.0, [])]
    for token in tokens:
        if token in ("+", "-"):
            sign = (1.0 if terms[-1][1] else terms.pop()[0]) * (1 if token == "+" else -1)
            terms.append((sign, []))
        elif token not in _IGNORED:
            terms[-1][1].append(token)
    selections, constant = [], 0.0
    for sign, words in terms:
        if not words:
            raise RuleError(
                "Part of the rule is missing. Give a number or some cells on each side."
            )
        if (factor := _number(words[0])) is not None:
            sign, words = (
                sign * factor,
                words[1 + (words[1:2] in (["*"], ["x"]) and len(words) > 2) :],
            )
        elif len(words) > 2 and words[-2] in "*/" and (factor := _number(words[-1])):
            sign, words = sign * (factor if words[-2] == "*" else 1 / factor), words[:-2]
        if words:
            selections.append(_selection(sign, words))
        else:
            constant += sign
    return selections, constant


def _selection(factor: float, words: list[str]) -> Selection:
    if words[0] == "cell":
        if len(words) != 3 or not all(
            re.fullmatch(r"[1-9]\d{0,2}", word, re.ASCII) for word in words[1:]
        ):
            raise RuleError("Name a cell by its row and column, as in: cell 6 5.", "cell")
        return Selection(factor, "cell", None, int(words[1]), int(words[2]))
    found: dict[str, object] = {}
    selection = Selection(factor, "")
    for word in words:
        if word in (*COMPONENTS, "total"):
            kind, selection = "component", replace(selection, component=word)
        elif word in _SEXES:
            kind, selection = "sex", replace(selection, sex=_SEXES[word])
        elif word in ("sum", "mean"):
            kind, selection = "gathered", replace(selection, gathered=word)
        elif ages := re.fullmatch(r"(\d{1,3})(?:(\+)|(?:-| to )(\d+))?", word, re.ASCII):
            last = None if ages[2] else int(ages[3] or ages[1])
            kind, selection = "ages", replace(selection, first=int(ages[1]), last=last)
        else:
            _refuse(word)
        if kind in found:
            _refuse(word)
        found[kind] = word
    if "component" not in found:
        raise RuleError(f"Say what is meant: {', '.join(COMPONENTS)}.", words[0])
    if selection.component == "total" and len(found) > 1:
        raise RuleError(
            "Total fertility has no sex or ages. Leave them blank, or write fertility.", words[-1]
        )
    return selection
