"""A request made ready to run: at once, or as numbered chunks on any number of workers.

Chunk `index` of a simulation draws from `SeedSequence(seed, spawn_key=(index,))`, and tallies are
added in order. So the answer is the same to the bit wherever and however often the chunks ran.
"""

import io
import zlib
from collections.abc import Callable, Hashable, Iterable, Iterator
from functools import cached_property
from typing import Any, NamedTuple, TypeVar

import numpy as np
from pydantic_core import from_json, to_json

from pilecal.core import limits
from pilecal.core.calculation import Answer, Files, Outcome, Reader, Sampler, Simulation, Sweepable
from pilecal.core.errors import CalculationError, InputError
from pilecal.core.notices import Notice
from pilecal.core.numerics import Array
from pilecal.core.schema import validate
from pilecal.running.combining import combine
from pilecal.running.registry import find_calculation
from pilecal.running.sweep import Sweep
from pilecal.version import __version__

INLINE_SECONDS = 1.5
T = TypeVar("T")


class _Chunk(NamedTuple):
    points: range
    """Worked out directly, or else the one point that is simulated."""
    sampler: Sampler | None = None
    part: int = 0
    """Which of that sampler's chunks."""
    stream: int = 0
    """Which of the point's chunks, over all its samplers."""


def _packed(array: Array) -> bytes:
    buffer = io.BytesIO()
    np.save(buffer, array)
    return buffer.getvalue()


def _unpacked(packed: bytes) -> Array:
    return np.asarray(np.load(io.BytesIO(packed)))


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
        self._samplers = [one for each in self._simulations.values() for one in each.samplers]
        chunks = sum(sampler.chunks for sampler in self._samplers)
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

    @cached_property
    def chunks_ahead(self) -> int:
        """How many chunks may run ahead of the sum, given that their tallies must be kept."""
        largest = max((8 * sampler.tally_size for sampler in self._samplers), default=1)
        return min(limits.PARKED_BYTES // largest, limits.JOB_CHUNKS)

    def answer(self, on_chunk: Callable[[], object] = lambda: None) -> Answer[Any]:
        """Do all the work here and now."""
        if not self.is_job:
            return self._assemble(map(self._evaluate, range(len(self.points))))

        sums: list[bytes] = []
        for index in range(self.chunks):
            before = sums.pop() if self.continues(index) else None
            sums.append(self.add(index, before, self.run_chunk(index)))
            on_chunk()
        return self.finish(sums)

    def run_chunk(self, index: int) -> bytes:
        points, sampler, part, stream = self._chunks[index]
        if sampler is None:
            return zlib.compress(to_json([self._evaluate(at) for at in points]), 1)
        seed = np.random.SeedSequence(self._simulations[points[0]].seed, spawn_key=(stream,))
        return _packed(sampler.run(part, np.random.default_rng(seed)))

    def continues(self, index: int) -> bool:
        """Whether this chunk adds to the sum of the one before."""
        return self._chunks[index].part > 0

    def add(self, index: int, before: bytes | None, tally: bytes) -> bytes:
        """The sum up to this chunk, which replaces `before`. A sampler's last is condensed."""
        points, sampler, part, _ = self._chunks[index]
        if sampler is None:
            return tally
        total = _unpacked(tally) if before is None else _unpacked(before) + _unpacked(tally)
        if part == sampler.chunks - 1:
            total = self._at(points[0], sampler.condense, total)
        return _packed(total)

    def finish(self, sums: Iterable[bytes]) -> Answer[Any]:
        """From the sums that no later one replaced, in order."""
        return self._assemble(self._outcomes(iter(sums)))

    def _outcomes(self, sums: Iterator[bytes]) -> Iterator[Outcome]:
        for points, sampler, _, stream in self._chunks:
            if sampler is None:
                for results, warnings in from_json(zlib.decompress(next(sums))):
                    yield Outcome(
                        [self.calculation.result(**result) for result in results],
                        [Notice(**notice) for notice in warnings],
                    )
            elif stream == 0:
                samplers, _, conclude = self._simulations[points[0]]
                yield self._at(points[0], conclude, [_unpacked(next(sums)) for _ in samplers])

    @cached_property
    def _chunks(self) -> list[_Chunk]:
        chunks: list[_Chunk] = []
        room = 0.0
        for at, seconds in enumerate(self._costs):
            point = range(at, at + 1)
            if simulation := self._simulations.get(at):
                parts = [(one, part) for one in simulation.samplers for part in range(one.chunks)]
                chunks += [_Chunk(point, *part, stream) for stream, part in enumerate(parts)]
                room = 0.0
            elif room > 0:
                chunks[-1] = _Chunk(range(chunks[-1].points.start, at + 1))
                room -= seconds
            else:
                chunks.append(_Chunk(point))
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
