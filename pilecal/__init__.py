"""LRFD resistance factors for piles and drilled shafts.

What this module exports is the whole public Python interface.
"""

from pilecal.core.calculation import Answer
from pilecal.core.errors import CalculationError, InputError, PilecalError
from pilecal.datasets.reader import read_dataset
from pilecal.running.plan import calculate
from pilecal.version import __version__

__all__ = [
    "Answer",
    "CalculationError",
    "InputError",
    "PilecalError",
    "__version__",
    "calculate",
    "read_dataset",
]
