"""The errors that pilecal raises on purpose."""


class PilecalError(Exception):
    """Base of every error whose message is written for the user."""


class InputError(PilecalError, ValueError):
    """Input that cannot be used. Each fault is a JSON pointer and what to do about it."""

    def __init__(self, detail: str, pointer: str = "", *more: tuple[str, str]) -> None:
        self.faults = [(pointer, detail), *more]
        super().__init__("; ".join(f"{at}: {why}" if at else why for at, why in self.faults))

    @classmethod
    def of(cls, faults: list[tuple[str, str]]) -> "InputError":
        (pointer, detail), *more = faults
        return cls(detail, pointer, *more)


class CalculationError(PilecalError):
    """Valid input for which a method has no trustworthy answer."""
