"""LRFD resistance factors for piles and drilled shafts.

`calculate` runs any calculation, and its help lists them. `read_dataset` reads a table of load
tests, and `read_sounding` a cone test. What this module exports is the whole public Python
interface.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from pilecal.core.errors import CalculationError, InputError, PilecalError
from pilecal.version import __version__

if TYPE_CHECKING:
    from pilecal.library import Answer, calculate, read_dataset, read_sounding
else:

    def __getattr__(name):
        """SciPy takes a second to load, which `pilecal --help` should not wait for."""
        if name not in __all__:
            raise AttributeError(f"module 'pilecal' has no attribute {name!r}")
        return getattr(import_module("pilecal.library"), name)

    def __dir__():
        return sorted({*globals(), *__all__})


__all__ = [
    "Answer",
    "CalculationError",
    "InputError",
    "PilecalError",
    "__version__",
    "calculate",
    "read_dataset",
    "read_sounding",
]
