"""The column of a table that marks the tests which stopped before failure."""

import re

from pilecal.bias.dataset import part_of
from pilecal.core.errors import InputError
from pilecal.core.notices import Code, Notice
from pilecal.core.schema import listing
from pilecal.tables import Column, Table
from pilecal.tables.cells import file_error
from pilecal.tables.headings import slug

_STOPPED = re.compile(r"censor|stop|proof|unfail|(^|_)(no|not|non|before)_(\w+_)?fail|fail\w*_not")
_FAILED = re.compile(r"fail|plung")
_SURELY = re.compile(r"(is_)?(censored|stopped|failed)")
_YES, _NO = {"yes", "y", "true", "1", "x", ">", "*", "✓"}, {"no", "n", "false", "0", "-"}


def _says_stopped(text: str) -> bool | None:
    words = slug(text)
    if re.search(r"(^|_)(un|not_|non_)(censor|stop)", words):
        return False
    return True if _STOPPED.search(words) else False if _FAILED.search(words) else None


def marking_columns(table: Table, wanted: str | None) -> tuple[list[Column], list[Notice]]:
    """Yes and no under a heading like 'censored' or 'failed', or else filled with such words."""
    labels = [column for column in table.columns if column.position not in table.numbers]
    if wanted:
        if found := [column for column in labels if column.heading.answers_to(wanted)]:
            return found, []
        known = listing([column.heading.text for column in labels])
        raise InputError(f"No label column is headed '{wanted}'. There are: {known}.", "/censored")
    found, unclear = [], []
    for column in labels:
        texts = {text.lower() for text in column.texts()} - {""}
        words = {_says_stopped(text) for text in texts}
        headed = _says_stopped(column.heading.text)
        if (
            _SURELY.fullmatch(column.heading.name)
            or (headed is not None and texts and texts <= _YES | _NO)
            or (True in words and None not in words)
        ):
            found.append(column)
        elif True in words or (headed and not column.heading.unit):
            unclear.append(column.title)
    message = (
        f"{listing(unclear)} may speak of tests stopped before failure, and was not used. "
        "Mark such tests with '>', or in a column 'censored' of yes and no."
    )
    return found, [Code.UNUSED_COLUMN.notice(message)] if unclear else []


def applies(column: Column, equation: str) -> bool:
    parts = (part_of(column.heading.text), part_of(equation))
    return None in parts or parts[0] == parts[1]


def marks(column: Column, measured: list[float | None]) -> list[bool]:
    yes_is_stopped = _says_stopped(column.heading.text) is not False
    found = []
    for at, text in enumerate(column.texts()):
        stopped = _says_stopped(text)
        if text.lower() in _YES | _NO:
            stopped = (text.lower() in _YES) == yes_is_stopped
        elif measured[at] is None or (not text and yes_is_stopped):
            stopped = False
        if stopped is None:
            raise file_error(
                f"{column.cell(at)}: '{text:.40}' does not say whether the test reached failure. "
                "Write yes or no, or rename the column if it means something else."
            )
        found.append(stopped)
    return found
