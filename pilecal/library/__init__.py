"""The Python interface, which takes what a notebook has at hand."""

from pilecal.library.answer import Answer
from pilecal.library.calculating import calculate
from pilecal.library.inputs import read_dataset, read_sounding

__all__ = ["Answer", "calculate", "read_dataset", "read_sounding"]
