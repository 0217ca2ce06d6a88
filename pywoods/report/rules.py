"""The Rules tab."""

import re
from collections.abc import Sequence

from pywoods.constraints.rules import COMPONENTS, RELATIONS, Rule
from pywoods.population.ages import SEX_NAMES, Ages
from pywoods.report.frames import input_sheet
from pywoods.report.sheet import REMARK, TEXT, TYPED, Sheet, Span, Style, Value

EXAMPLES: list[list[Value]] = [
    [
        None,
        "survival",
        "male",
        "15-29",
        "at most",
        0.97,
        "no",
        "Many young men die in one place.",
    ],
    [
        None,
        "migration",
        None,
        "20-29",
        "equals",
        "0.5 * migration 60-69",
        "no",
        "Young workers follow the retirees.",
    ],
    [
        None,
        "total fertility",
        None,
        None,
        "equals",
        1.8,
        "no",
        "Fix a known rate; the fit finds the rest.",
    ],
    [
        None,
        "mean of migration",
        "female",
        "20-34",
        "at least",
        0,
        "no",
        "No net loss of young women.",
    ],
]


def _row(rule: Rule) -> list[Value]:
    """A rule in the tab's columns. Its left side may be anything, so it goes whole into one."""
    signs = "|".join([*RELATIONS, "equal to", "[<>=\u2264\u2265]+"])
    left, relation, right = re.split(f"({signs})", rule.text, maxsplit=1, flags=re.IGNORECASE)
    relation = next(words for words, sign in RELATIONS.items() if sign == rule.relation)
    simple = re.fullmatch(r"(\D+?) (male|female|) ?(\d[\d+-]*|) ?", left)
    component, sex, ages = simple.groups() if simple else (left.strip(), "", "")
    return [rule.area or None, component, sex or None, ages or None, relation, right.strip(), "yes"]


def rules_sheet(rules: Sequence[Rule], ages: Ages, area: str) -> Sheet:
    sheet = input_sheet("Rules", [12, 22, 9, 9, 10, 26, 6, 38])
    sheet.paragraph(
        "What you know about a place, a rule to a row. A blank area, sex or ages means all. A rule "
        "with a number replaces the bounds of the other tabs for its cells. The value may "
        "also name "
        "other cells. The examples are off: set Use to yes to try one.",
        columns=len(sheet.widths),
    )
    sheet.add()
    rows = [*map(_row, rules), *map(list, EXAMPLES), *([] for _ in range(12))]
    rows[len(rules)][0] = area
    styles = [
        *[TEXT | TYPED] * 5,
        Style("General", align="left") | TYPED,
        TEXT | TYPED,
        TEXT | TYPED | REMARK,
    ]
    top = sheet.table(
        ["Area", "Component", "Sex", "Ages", "Relation", "Value", "Use", "Note"], rows, styles, 0
    ).row
    choices = COMPONENTS, SEX_NAMES, ages.labels[:40], list(RELATIONS), (), ("yes", "no")
    sheet.drop_downs = [
        (Span(top + 1, c, len(rows)), words) for c, words in enumerate(choices, 1) if words
    ]
    return sheet
