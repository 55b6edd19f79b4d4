"""The record of how a file was read, which travels with whatever came from it."""

from pilecal.core.schema import Model, field


class Reading(Model):
    """How a file was read."""

    format: str = field("text, xlsx or xls.")
    sheet: str | None = field("The workbook's sheet.", None)
    encoding: str | None = field("The text's encoding.", None)
    delimiter: str | None = field("What separates the cells of a text file.", None)
    decimal: str = field("The decimal mark: point or comma.")
    heading_rows: list[int] = field("The rows read as headings and units, counted from 1.")
    skipped_rows: list[int] = field("Titles, notes and totals that were passed over.")
    units: dict[str, str | None] = field("The unit of each numeric column, by heading.")
