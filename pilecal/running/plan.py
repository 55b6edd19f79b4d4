"""A request made ready to run: at once, or as numbered chunks on any number of workers.

Chunk `index` of a simulation draws from `SeedSequence(seed, spawn_key=(index,))`, and tallies are
added in order. So the answer is the same to the bit wherever and however often the chunks ran.
"""

import io
import zlib
from collections.abc import Callable, Hashable, Iterable, Iterator
from functools import cached_property, reduce
from itertools import islice
from typing import Any, NamedTuple, TypeVar

import numpy as np
from pydantic_core import from_json, to_json

from pilecal.core import limits
from pilecal.core.calculation import Answer, Files, Outcome, Reader, Simulation, Sweepable
from pilecal.core.errors import CalculationError, InputError
from pilecal.core.notices import Notice
from pilecal.core.schema import validate
from pilecal.running.combining import combine
from pilecal.running.registry import find_calculation
from pilecal.running.sweep import Sweep
from pilecal.version import __version__

INLINE_SECONDS = 1.5
T = TypeVar("T")


class _Chunk(NamedTuple):
    points: range
    part: int | None
    """Which chunk of a point's simulation; None for points that are worked out directly."""


class Plan:
    def __init__(
        self,
        calculation: str,
        request: Any,
        files: Files | None = None,
        reader: Reader | None = None,
    ) -> None:
        """Raises `InputError` for a bad request."""
        self.calculation = find_calculation(calculation)
        self._upload = None
        if files is not None:
            reader = reader or self.calculation.reader
            if reader is None:
                raise InputError("This calculation takes no table.", "/table")
            self._upload = reader.read(files, request)
            request = self._upload.request
        model = self.calculation.request
        swept = isinstance(request, dict) and request.get("sweep") is not None
        self._sweep = Sweep(model, request) if swept and issubclass(model, Sweepable) else None
        self.points = self._sweep.points if self._sweep else [validate(model, request)]
        self.inputs = self._sweep.inputs if self._sweep else self.points[0].canonical()
        if sum(point.simulates for point in self.points) > limits.SIMULATED_POINTS:
            limit = f"At most {limits.SIMULATED_POINTS} points of a sweep may simulate. Split it."
            raise InputError(limit, "/sweep")
        self._simulations = {
            at: self._start(at) for at, point in enumerate(self.points) if point.simulates
        }
        chunks = sum(simulation.sampler.chunks for simulation in self._simulations.values())
        if chunks > limits.JOB_CHUNKS:
            raise InputError(
                f"This is {chunks:,} chunks of work, and the limit is {limits.JOB_CHUNKS:,}. "
                "Ask for fewer samples, targets or points.",
                "/samples",
            )

    @cached_property
    def _costs(self) -> list[float]:
        """Each point's seconds. The first that needs a shared table pays for it."""
        costs, paid = [], set[Hashable]()
        for point in self.points:
            shared = point.shared_seconds()
            costs.append(point.seconds() + sum(s for key, s in shared.items() if key not in paid))
            paid.update(shared)
        return costs

    @property
    def seconds(self) -> float:
        return sum(self._costs)

    @property
    def is_job(self) -> bool:
        return bool(self._simulations) or self.seconds > INLINE_SECONDS

    @property
    def chunks(self) -> int:
        return len(self._chunks)

    def answer(self, on_chunk: Callable[[], object] = lambda: None) -> Answer[Any]:
        """Do all the work here and now."""
        if not self.is_job:
            return self._assemble(map(self._evaluate, range(len(self.points))))

        def tallies() -> Iterator[bytes]:
            for index in range(self.chunks):
                tally = self.run_chunk(index)
                on_chunk()
                yield tally

        return self.finish(tallies())

    def run_chunk(self, index: int) -> bytes:
        points, part = self._chunks[index]
        if part is None:
            return zlib.compress(to_json([self._evaluate(at) for at in points]), 1)
        sampler, seed, _ = self._simulations[points[0]]
        rng = np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(part,)))
        buffer = io.BytesIO()
        np.save(buffer, sampler.run(part, rng))
        return zlib.compress(buffer.getvalue(), 1)

    def finish(self, tallies: Iterable[bytes]) -> Answer[Any]:
        """Merge what `run_chunk` gave, in order of index. Only one is held at a time."""
        return self._assemble(self._merge(map(zlib.decompress, tallies)))

    def _merge(self, tallies: Iterator[bytes]) -> Iterator[Outcome]:
        for points, part in self._chunks:
            if part is None:
                for results, warnings in from_json(next(tallies)):
                    yield Outcome(
                        [self.calculation.result(**result) for result in results],
                        [Notice(**notice) for notice in warnings],
                    )
            elif part == 0:
                sampler, _, conclude = self._simulations[points[0]]
                parts = (np.load(io.BytesIO(tally)) for tally in islice(tallies, sampler.chunks))
                yield self._at(points[0], conclude, reduce(np.add, parts))

    @cached_property
    def _chunks(self) -> list[_Chunk]:
        chunks: list[_Chunk] = []
        room = 0.0
        for at, seconds in enumerate(self._costs):
            if simulation := self._simulations.get(at):
                chunks += [_Chunk(range(at, at + 1), n) for n in range(simulation.sampler.chunks)]
                room = 0.0
            elif room > 0:
                chunks[-1] = _Chunk(range(chunks[-1].points.start, at + 1), None)
                room -= seconds
            else:
                chunks.append(_Chunk(range(at, at + 1), None))
                room = 1 - seconds
        return chunks

    def _at(self, point: int, function: Callable[[Any], T], argument: Any) -> T:
        """Call a function for one point, and name that point in any error."""
        try:
            return function(argument)
        except InputError as error:
            raise (self._sweep.blame(error, point) if self._sweep else error) from None
        except CalculationError as error:
            place = f"{self._sweep.describe(point)}: " if self._sweep else ""
            raise CalculationError(f"{place}{error}") from None

    def _start(self, at: int) -> Simulation:
        simulation = self._at(at, self.calculation.function, self.points[at])
        assert isinstance(simulation, Simulation)
        return simulation

    def _evaluate(self, at: int) -> Outcome:
        outcome = self._at(at, self.calculation.function, self.points[at])
        assert isinstance(outcome, Outcome)
        return outcome

    def _assemble(self, outcomes: Iterable[Outcome]) -> Answer[Any]:
        (results, warnings), summary = (
            combine(self._sweep, outcomes) if self._sweep else (next(iter(outcomes)), None)
        )
        return Answer(
            results=results,
            warnings=list(
                dict.fromkeys((self._upload.warnings if self._upload else []) + warnings)
            ),
            reading=self._upload.reading if self._upload else None,
            origins=(self._upload.origins or None) if self._upload else None,
            summary=summary,
            inputs=self.inputs,
            version=__version__,
        )
