"""A text file as grids, one for each thing that may part its cells."""

import csv
import io
import re
from collections.abc import Iterator

from pilecal.tables.cells import Cell, Grid, file_error, numbered
from pilecal.tables.decoding import decode
from pilecal.tables.spaced import spaced_records

DELIMITERS = {",": "comma", ";": "semicolon", "\t": "tab", "|": "bar", " ": "space"}
_MARKDOWN_RULE = re.compile(r"^(?=.*\|)(?=.*-{2}|.*:-|.*-:)[-|:+ ]+\r?$", re.MULTILINE)


def text_grids(data: bytes, stated_encoding: str | None) -> list[Grid]:
    text, encoding = decode(data, stated_encoding)
    hint = re.match(r'"?sep=(.)"?[,;\t]*[\r\n]', text, re.IGNORECASE)
    if hint and hint[1] in DELIMITERS:
        marks = [hint[1]]
    else:
        marks = [mark for mark in DELIMITERS if mark in text or mark == " "]
    return [
        Grid(numbered(_split(text, mark)), "text", None, encoding, DELIMITERS[mark])
        for mark in marks
    ]


def _split(text: str, mark: str) -> Iterator[list[Cell]]:
    if mark == " ":
        return spaced_records(text)
    if mark == "|" and _MARKDOWN_RULE.search(text):
        return map(_without_markdown, _records(text, mark))
    return _records(text, mark)


def _without_markdown(record: list[Cell]) -> list[Cell]:
    cells = [str(cell).strip() for cell in record]
    if _MARKDOWN_RULE.match("|".join(cells)):
        return []
    if len(cells) > 2 and cells[0] == cells[-1] == "":  # the outer bars
        cells = cells[1:-1]
    return [re.sub(r"^\*\*(.+)\*\*$", r"\1", cell) for cell in cells]


def _records(text: str, delimiter: str) -> Iterator[list[Cell]]:
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True)
    try:
        for record in reader:
            # An unclosed quote swallows the rows after it, and they would vanish unseen.
            if any(re.search(rf"[\r\n].*\d ?[{delimiter}] ?\d", cell[:1000]) for cell in record):
                raise csv.Error
            yield list(record)
    except csv.Error:
        raise file_error(
            f'A cell that reaches line {reader.line_num} is too long, or opens a quote (") '
            "that it never closes. Close or remove the quote."
        ) from None
