"""The one reader of tables: delimited text and workbooks, as engineers keep them."""

from pilecal.core.reading import Reading
from pilecal.tables.options import ReadOptions
from pilecal.tables.table import Column, Numbers, Table, read_table

__all__ = ["Column", "Numbers", "ReadOptions", "Reading", "Table", "read_table"]
