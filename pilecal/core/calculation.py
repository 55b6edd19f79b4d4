"""What a calculation is: a frozen request, a pure function of it, and its results."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from typing import Any, Generic, NamedTuple, Protocol, TypeVar

import numpy as np
from pydantic import SerializeAsAny

from pilecal.core.comparison import Trial
from pilecal.core.errors import InputError
from pilecal.core.notices import Notice
from pilecal.core.numerics import Array
from pilecal.core.reading import Origin, Preview, Reading
from pilecal.core.schema import Model, field
from pilecal.core.view import View
from pilecal.core.wording import capitalised, label


class Request(Model):
    def canonical(self) -> dict[str, Any]:
        parts = {name: value.canonical() for name, value in self if isinstance(value, Model)}
        fields = self.model_dump(mode="json", exclude=set(parts)) | parts
        return {name: fields[name] for name in type(self).model_fields if name in fields}

    @property
    def simulates(self) -> bool:
        return False

    def seconds(self) -> float:
        """Roughly what it costs without simulation. That decides between an answer and a job."""
        return 0.001

    def shared_seconds(self) -> dict[Hashable, float]:
        """Further costs, each of which a sweep pays only once."""
        return {}

    def result_count(self) -> int:
        return 1

    def size(self) -> int:
        """The size of its answer, in ordinary results."""
        return self.result_count()


class Sweepable(Request):
    sweep: dict[str, list[Any]] | None = field(
        "Runs the request at every combination of these values, the last key fastest. A key is "
        "the dotted path of a field, such as loads.dead_to_live.",
        None,
    )

    @classmethod
    def pinned(cls, request: dict[str, Any], paths: Sequence[str]) -> dict[str, Any]:
        """The request with the defaults written in that all points of a sweep must share."""
        return request

    @classmethod
    def heading(cls, path: str, inputs: dict[str, Any]) -> str:
        """What a view calls a swept field."""
        return capitalised(label(path))


class Result(Model):
    pass


class SweptResult(Result):
    at: dict[str, Any] | None = field("In a sweep, the value of each swept field.", None)
    warning_codes: list[str] | None = field("In a sweep, the warnings that this point had.", None)


class Summary(Model):
    target_beta: float | None = field("The target that these results share.", None)
    count: int = field("How many results there are.")
    mean: dict[str, float] = field("The mean of each factor, or of β.")
    least: dict[str, float] = field("The least of each factor, or of β.")


class Outcome(NamedTuple):
    results: list[Any]
    warnings: list[Notice]


class Sampler(Protocol):
    """Work cut into chunks of about a second, whose tallies add up."""

    @property
    def chunks(self) -> int: ...

    @property
    def tally_size(self) -> int:
        """How many numbers a tally holds."""

    def run(self, index: int, rng: np.random.Generator) -> Array: ...

    def condense(self, tally: Array) -> Array:
        """From the sum of all its tallies, the few numbers that a job keeps until its end."""


class Simulation(NamedTuple):
    samplers: Sequence[Sampler]
    """Run one after another, each on random numbers of its own."""
    seed: int
    conclude: Callable[[Sequence[Array]], Outcome]
    """From what each sampler condensed."""


class TableFields(NamedTuple):
    request: dict[str, Any]
    reading: Reading
    warnings: list[Notice]
    origins: list[Origin]


Json = dict[str, Any]
Files = dict[str, bytes]
"""By the name of their form field, which is `file` for a lone one."""


class Reader(NamedTuple):
    """Makes a request from a table and the remaining fields."""

    read: Callable[[Files, Json], TableFields]
    preview: Callable[[bytes, Json], Preview]
    options: type[Model]
    """What a caller can say about the table."""
    files: tuple[str, ...] = ()
    """Form fields that may together stand for `file`."""


def only_file(files: Files) -> bytes:
    if set(files) != {"file"}:
        raise InputError("Send one file, as file.", "/file")
    return files["file"]


def split_options(model: type[Model], parameters: Json) -> tuple[Json, Json]:
    """The options of reading, which are the model's fields, and the request's own fields."""
    options = {key: value for key, value in parameters.items() if key in model.model_fields}
    request = {key: value for key, value in parameters.items() if key not in options}
    return options, request


@dataclass(frozen=True)
class Export:
    """Where its spreadsheets depart from a plain flattening. Programs rely on their columns."""

    main_table: str = "results"
    result: Callable[[Json, Json], Json] = lambda _, result: result
    """Rearranges one result, given the inputs."""
    inputs: Callable[[Json], Json] = lambda inputs: inputs
    one_cell: tuple[str, ...] = ("target_beta", "target_pf")
    """The lists among the inputs that are written in a single cell."""
    marks_warnings: bool = True
    """Whether the main table gains a column of warning codes."""


@dataclass(frozen=True)
class Calculation:
    name: str
    """Its route, less /v1/."""
    title: str
    request: type[Request]
    result: type[Result]
    function: Callable[[Any], Outcome | Simulation]
    view: Callable[[Any, Any], View]
    """Of a request and its results."""
    example: Json
    reader: Reader | None = None
    export: Export = Export()
    picture: str | None = None
    """The plot that answers `Accept: image/png`."""
    sweep_view: Callable[[View, list[Json], dict[str, str]], View] | None = None
    """Betters the usual view of a sweep, given its results and the swept fields' headings."""
    compare: Callable[[Any, Any, float], list[Trial]] | None = None
    """What a given φ achieves on each case of a request and its results."""


R = TypeVar("R", bound=Result)


class Answer(Model, Generic[R]):
    results: list[SerializeAsAny[R]] = field("The results, in the order of the request.")
    warnings: list[Notice] = field("Reasons to doubt the results. Read them.")
    summary: list[Summary] | None = field("Of a sweep, by target.", None)
    reading: Reading | None = field("How an uploaded table was read.", None)
    origins: list[Origin] | None = field("The uploaded files. A dataset's is in `inputs`.", None)
    inputs: dict[str, Any] = field("The request in canonical form. Posting it repeats the results.")
    version: str = field("The version of pilecal that answered.")
