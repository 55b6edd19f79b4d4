"""What a caller can say about a file. Whatever is stated here overrides what pilecal proposes."""

import re
from collections.abc import Sequence
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field

from pilecal.core import limits
from pilecal.core.errors import InputError
from pilecal.core.schema import Model, Text, field, listing, number
from pilecal.tables.headings import Heading, is_letter, select

_AS_TEXT = BeforeValidator(lambda v: f"{v:.15g}" if type(v) in (int, float) else v)
Word = Annotated[Text, _AS_TEXT]


def _few(words: list[str]) -> list[str]:
    """Each once, and no more than a table has columns."""
    distinct = list(dict.fromkeys(words))
    if len(distinct) > limits.TABLE_COLUMNS:
        raise InputError(f"Give at most {limits.TABLE_COLUMNS} of these.")
    return distinct


Words = Annotated[
    list[Word],
    AfterValidator(_few),
    BeforeValidator(lambda value: value if isinstance(value, list | tuple) else [value]),
]
"""One text or several."""


class ReadOptions(Model):
    sheet: Word | None = field("The workbook's sheet, by name or by number from 1.", None)
    decimal: Literal["point", "comma"] | None = field(
        "The decimal mark. Needed only where the numbers do not show it, as in 1,234.", None
    )
    encoding: Text | None = field(
        "The encoding of a text file, such as cp1251. By default it is told from the bytes.", None
    )
    ton: Literal["metric", "short", "long"] | None = field(
        "What 'ton' means in a heading: 1,000 kgf, 2,000 lbf or 2,240 lbf.", None
    )
    header_row: int | None = number(
        "The first row of the headings, or 0 if there are none.", 0, 1 << 20, None
    )
    transpose: bool | None = field(
        "Whether the table runs across the page. Rows and letters then count in the turned table.",
        None,
    )
    rows: Annotated[str, Field(max_length=20_000), _AS_TEXT] | None = field(
        "Exactly these rows are data, as in 5-30,33. '5-' runs to the end.", None
    )
    unit: Words = field(
        "A column's unit, scaled or not, as in $B:kN or Dial 1:0.01 mm. Repeatable.", []
    )
    where: Words = field("Only the rows with this value, as in $A:TP2. Repeatable.", [])
    missing: Words = field(
        "A code or a word for no reading, such as -9999, or 'none' if there is none. Repeatable.",
        [],
    )
    footnotes: Literal["ignore", "stopped"] | None = field(
        "What a mark after a number means, as in 2400*: nothing, or a test stopped early.", None
    )

    def without_letters(self) -> Self:
        """A letter fits any row, so it cannot help to find the headings."""
        changes: dict[str, Any] = {}
        for name, value in self:
            if isinstance(value, str) and is_letter(value):
                changes[name] = None
            elif isinstance(value, list):
                changes[name] = [text for text in value if not is_letter(text.split(":")[0])]
        return self.model_copy(update=changes)

    def row_ranges(self) -> list[range] | None:
        if self.rows is None:
            return None
        found = []
        for part in self.rows.replace(" ", "").split(","):
            match = re.fullmatch(r"([0-9]{1,7})([-–:]([0-9]{0,7}))?", part)
            if match:
                last = (match[3] or 1 << 20) if match[2] else match[1]
                found.append(range(int(match[1]), int(last) + 1))
            if not (match and found[-1]):
                raise InputError(f"'{part:.20}' is no range of rows. Write 5-30,33.", "/rows")
        return found


def as_ranges(numbers: Sequence[int]) -> str:
    """As `rows` takes them."""
    runs: list[list[int]] = []
    for number_ in numbers:
        if runs and runs[-1][1] == number_ - 1:
            runs[-1][1] = number_
        else:
            runs.append([number_, number_])
    return ",".join(str(first) if first == last else f"{first}-{last}" for first, last in runs)


def no_such_column(headings: Sequence[Heading], wanted: str, parameter: str) -> InputError:
    known = listing([heading.text for heading in headings if heading.text], 30)
    return InputError(
        f"No column is headed '{wanted}'. There are: {known}. A letter will do too, as in $B.",
        f"/{parameter}",
    )


def column_and_value(headings: Sequence[Heading], text: str) -> tuple[list[int], str]:
    """Of `$A:TP2`. Either half may hold a colon of its own."""
    for colon in re.finditer(":", text):
        if found := select(headings, text[: colon.start()]):
            return found, text[colon.end() :].strip()
    return [], ""
