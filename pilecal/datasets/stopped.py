"""The marks in a table that tell which tests stopped before failure."""

import re
from typing import NamedTuple

from pilecal.bias.dataset import part_of
from pilecal.core.notices import Code
from pilecal.core.schema import listing
from pilecal.tables.grid import letters
from pilecal.tables.headings import select, slug
from pilecal.tables.layout import Layout
from pilecal.tables.numbers import FOOTNOTE, is_error, looks_numeric, text_of
from pilecal.tables.options import column_and_value

_FAILURE = r"fail|plung|bruch|versag|ruptur|rotura|rottura|bezw[ei]|разруш|срыв|破坏|破壊|파괴"
_NOT = (
    r"(^|_)(no|not|non|none|never|without|before|kein|keine|nicht|ohne|nein|pas|sans|sin|"
    r"sem|n[aã]o|geen|niet|не|нет|без)(_|$)|[未无否]"
)
_STOPPED = r"censor|stop|proof|unfail|terminat|abort|abgebrochen|at_least|lower_(bound|limit)"
_SURELY = re.compile(r"(is_)?(censored|stopped|failed)")
_HINT = (
    r"max\w*_(test_|applied_)?load|extrapol|not_(reach|achiev|attain|mobili)|"
    r"capacity_of_(the_)?(jack|frame)"
)
_YES = {
    "yes",
    "y",
    "true",
    "1",
    "x",
    ">",
    "≥",
    "*",
    "✓",
    "✔",
    "ja",
    "oui",
    "si",
    "sí",
    "sim",
    "да",
    "是",
    "예",
}
_NO = {"no", "n", "false", "0", "-", "–", "nein", "non", "não", "nao", "nee", "нет", "否", "아니오"}


class Marks(NamedTuple):
    part: str | None
    """Of the pile, if they are of the shaft or the base alone."""
    stopped: list[bool]

    def apply_to(self, equation: str) -> bool:
        own = part_of(equation)
        return self.part is None or own is None or own == self.part


def says_stopped(text: str) -> bool | None:
    words = slug(text)
    if re.search(r"(^|_)(un|not_|non_)(censor|stop)", words):
        return False
    failure = re.search(_FAILURE, words)
    if re.search(_STOPPED, words) or (failure and re.search(_NOT, words)):
        return not (
            failure
            and re.search(r"(at|after|by|on)_(failure|plung)", words)
            and not re.search(_NOT, words)
        )
    return False if failure else None


def footnotes(layout: Layout) -> frozenset[str]:
    """The marks that a note of the table explains as a test stopped before failure."""
    found = set()
    for row in layout.rows:
        if layout.uses.get(row.number) not in ("data", "heading"):
            text = " ".join(map(text_of, row.cells)).strip()
            note = re.match(rf"(?:(?i:notes?):? ?)?({FOOTNOTE})(?![^\W\d](?<=[a-e].))(.*)", text)
            if note and says_stopped(note[2]):
                found.add(note[1])
    return frozenset(found)


def find_marks(layout: Layout, wanted: str | None, tested: list[bool]) -> list[Marks]:
    """`tested` says which rows have a measured value, and so need a mark."""
    found = [] if layout.options.footnotes else _by_footnote(layout)
    if wanted and wanted.lower() == "none" and not select(layout.headings, wanted):
        return found
    if wanted:
        return found + _as_stated(layout, wanted, tested)
    unclear = []
    for at, heading in enumerate(layout.headings):
        if at in layout.roles or layout.label_roles.get(at, "label") != "label":
            continue
        texts = {text.lower() for text in layout.texts(at)} - {""}
        plain = {text for text in texts if not is_error(text.upper())}
        words, headed = {_meaning(text, heading.text) for text in plain}, says_stopped(heading.text)
        if (
            _SURELY.fullmatch(heading.name)
            or (headed is not None and plain and plain <= _YES | _NO)
            or (plain and plain <= {">", "≥", "="} and plain != {"="})
            or (True in words and None not in words)
        ):
            found.append(_read(layout, at, tested))
        elif (
            True in words
            or (headed and not heading.unit)
            or any(re.search(_HINT, slug(t)) for t in plain)
        ):
            unclear.append(at)
    if unclear:
        layout.warn(
            Code.UNUSED_COLUMN,
            f"{listing([layout.title(at) for at in unclear])} may speak of tests stopped before "
            "failure, and was not used. "
            f"Set censored=${letters(unclear[0])}:VALUE for the value that marks them, or "
            "censored=none.",
        )
    return found


def _meaning(text: str, heading: str) -> bool | None:
    """Under 'Failure', 'not reached' is a stopped test, and 'reached' is not."""
    own = says_stopped(text)
    if own is not None or says_stopped(heading) is not False or looks_numeric(text):
        return own
    if re.search(_NOT, slug(text)):
        return True
    return (
        False
        if re.search(r"^(reached|achieved|attained|erreicht|atteinte?|достигнуто?)$", slug(text))
        or text.lower() in _YES
        else None
    )


def _by_footnote(layout: Layout) -> list[Marks]:
    found = []
    for mark in sorted(footnotes(layout)):
        ending = re.compile(
            rf"(?<![*†‡#]){re.escape(mark)}$"
            if not mark[0].isalpha()
            else rf"\d ?{re.escape(mark)}$"
        )
        columns = range(len(layout.headings)) if not mark[0].isalpha() else list(layout.roles)
        columns = [at for at in columns if layout.roles.get(at) != "predicted"]
        rows = [any(ending.search(text_of(row.cell(at))) for at in columns) for row in layout.data]
        if any(rows):
            layout.warn(
                Code.INFERRED_LAYOUT,
                f"By the table's footnote, the tests marked {mark} stopped before failure.",
            )
            found.append(Marks(None, rows))
    return found


def _as_stated(layout: Layout, wanted: str, tested: list[bool]) -> list[Marks]:
    columns, values = column_and_value(layout.headings, wanted)
    if select(layout.headings, wanted) or not columns:
        return [_read(layout, at, tested) for at in layout.named(wanted, "censored")]
    at, texts = columns[0], [text.casefold() for text in layout.texts(columns[0])]
    marks = (
        {values.casefold()}
        if values.casefold() in texts
        else {v.strip().casefold() for v in values.split(",")}
    )
    if absent := marks - set(texts):
        _ask(layout, at, f"No row has '{min(absent)}' in column {letters(at)}.")
    layout.label_roles[at] = "stopped"
    return [Marks(part_of(layout.headings[at].text), [text in marks for text in texts])]


def _read(layout: Layout, at: int, tested: list[bool]) -> Marks:
    heading, found = layout.headings[at].text, []
    yes_is_stopped = says_stopped(heading) is not False
    for index, text in enumerate(layout.texts(at)):
        stopped = _meaning(text, heading)
        if text in (">", "≥", "="):
            stopped = text != "="
        elif text.lower() in _YES | _NO:
            stopped = (text.lower() in _YES) == yes_is_stopped
        elif not tested[index] or (not text and yes_is_stopped):
            stopped = False
        if stopped is None:
            _ask(
                layout,
                at,
                f"{layout.place(at, index)}: '{text:.40}' does not say whether the test "
                "reached failure.",
            )
            break
        found.append(stopped)
    layout.settle()
    layout.label_roles[at] = "stopped"
    return Marks(part_of(heading), found)


def _ask(layout: Layout, at: int, fault: str) -> None:
    values = list(dict.fromkeys(filter(None, layout.texts(at))))[:20]
    cure = (
        f"Set censored=${letters(at)}:VALUE for the values that mark a stopped test, or "
        "censored=none."
    )
    layout.ask(
        "censored",
        f"{fault} {cure}",
        [*(f"${letters(at)}:{value}" for value in values), "none"],
        at,
    )
