"""How a file was read: the preview before, and the record that travels with its numbers."""

from typing import Annotated, Literal

from pydantic import Field

from pilecal.core.notices import Notice
from pilecal.core.schema import Model, Text, field

Use = Literal[
    "data",
    "heading",
    "title",
    "note",
    "label",
    "no readings",
    "numbering",
    "statistic",
    "summary",
    "hidden",
    "struck",
    "excluded",
    "other table",
    "other group",
]


class Reading(Model):
    """How a file was read."""

    format: str = field("text, xlsx, xls, xlsb, ods, gef, bro-xml or ags4.")
    sheet: str | None = field("The workbook's sheet.", None)
    encoding: str | None = field("The text's encoding.", None)
    delimiter: str | None = field("What separates the cells of a text file.", None)
    decimal: str = field("The decimal mark: point or comma.")
    heading_rows: list[int] = field("The rows read as headings and units, counted from 1.")
    skipped_rows: list[int] = field("Titles, notes and totals that were passed over.")
    units: dict[str, str | None] = field("The unit of each numeric column, by heading.")


class NamedFile(bytes):
    """A file's bytes, which carry its name to the `Origin` of whatever is read from them."""

    name: str | None = None

    @classmethod
    def of(cls, data: bytes, name: str | None) -> "NamedFile":
        file = cls(data)
        file.name = name
        return file


class Origin(Model):
    """The file that some numbers came from."""

    file: Text | None = field("Its name, where that was sent.", None)
    sha256: Text | None = field("The SHA-256 of its bytes. Version 1.0 did not record it.", None)
    sheet: Text | None = field("The workbook's sheet.", None)
    rows: Annotated[str, Field(max_length=200_000)] | None = field(
        "The rows that were read, as in 5-30,33.", None
    )
    warnings: list[Notice] | None = field("The warnings of its reading.", None, max_length=1000)

    def described(self) -> str:
        parts = [self.file or "Unnamed"]
        for name, value in (("sheet", self.sheet), ("rows", self.rows), ("SHA-256", self.sha256)):
            if value:
                parts.append(f"{name} {value:.300}")
        return ", ".join(parts)


class Question(Model):
    parameter: str = field("The parameter that settles it, or 'file' if the file must change.")
    message: str = field("What is open, and where.")
    choices: list[str] = field("Values of the parameter that would settle it.")
    column: str | None = field("The letter of the column that it is about.")


class PreviewColumn(Model):
    letter: str = field("As a spreadsheet shows it. Name it in a parameter as $B.")
    heading: str = field("Its heading, joined from all the rows of headings.")
    role: str | None = field(
        "What it is read as, such as load or measured. Null if it is not read."
    )
    unit: str | None = field("Its unit, with any scale.")


class PreviewRow(Model):
    number: int = field("As a spreadsheet shows it, from 1.")
    use: str = field("'data', 'heading', or why it is left out, such as 'title' or 'hidden'.")
    cells: list[str] = field("What it holds, from column A.")


class Preview(Model):
    format: str = field("text, xlsx, xls, xlsb, ods, gef, bro-xml or ags4.")
    sheets: list[str] = field("The workbook's sheets.")
    sheet: str | None = field("The one that is shown.")
    columns: list[PreviewColumn] = field("Each column's role and unit.")
    rows: list[PreviewRow] = field(
        "The first 200 rows that hold something, and up to 100 later ones that are left out."
    )
    data_rows: str = field("All the rows of data, as `rows` takes them.")
    questions: list[Question] = field(
        "What must be settled first. Settling one may raise the next."
    )
    warnings: list[Notice] = field("What the reading would warn of.")
