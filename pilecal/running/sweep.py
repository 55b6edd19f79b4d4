"""A sweep's points, each a whole request that is checked before any work starts."""

import json
from functools import cached_property
from itertools import product
from typing import Any

from pydantic_core import to_jsonable_python

from pilecal.core import limits
from pilecal.core.calculation import Request, Sweepable
from pilecal.core.errors import InputError
from pilecal.core.schema import Model, validate
from pilecal.running.axes import placed, read_axes, require_room

ENTRIES_IN_A_ROW = 25
"""What a layer or a test weighs, against one number of a list."""


def _is_table(value: object) -> bool:
    return isinstance(value, list) and any(isinstance(row, Model) for row in value[:1])


class Sweep:
    def __init__(self, model: type[Sweepable], request: dict[str, Any]) -> None:
        self._model = model
        self._axes = read_axes(request["sweep"], model)
        self._indices = list(product(*(range(len(axis.values)) for axis in self._axes)))
        base = {key: value for key, value in request.items() if key != "sweep"}
        self._base = model.pinned(base, [axis.path for axis in self._axes])
        # Outer paths first, so that `loads.dead_to_live` can refine a swept `loads`.
        self._order = sorted(enumerate(self._axes), key=lambda pair: len(pair[1].keys))
        self._touching = {
            key: [at for at, axis in self._order if axis.keys[0] == key]
            for key in model.model_fields
        }
        self._parts: dict[tuple[Any, ...], Model] = {}  # checked once, however many share them
        self.points = self._expand()
        if sum(point.size() for point in self.points) > limits.SWEEP_RESULTS:
            raise InputError(
                f"The answer would pass the limit of {limits.SWEEP_RESULTS:,} results. "
                "Ask for fewer points or targets.",
                "/sweep",
            )

    def at(self, point: int) -> dict[str, Any]:
        chosen = zip(self._axes, self._indices[point], strict=True)
        return {axis.path: axis.labels[index] for axis, index in chosen}

    def describe(self, point: int) -> str:
        pairs = (f"{path} = {json.dumps(value):.100}" for path, value in self.at(point).items())
        return f"At {', '.join(pairs)}"

    def blame(self, error: InputError, point: int) -> InputError:
        """Point each fault at the swept value that caused it, or else say where it arose."""

        def moved(pointer: str, detail: str) -> tuple[str, str]:
            for axis, index in zip(self._axes, self._indices[point], strict=True):
                own = "/" + "/".join(axis.keys)
                if f"{pointer}/".startswith(f"{own}/"):
                    return f"/sweep/{axis.path}/{index}{pointer.removeprefix(own)}", detail
            return pointer, f"{detail} ({self.describe(point)}.)"

        return InputError.of([moved(*fault) for fault in error.faults])

    def _expand(self) -> list[Request]:
        nested: list[str] = []
        points: list[Request] = []
        tables: list[str] = []
        entries = 0
        for number, indices in enumerate(self._indices):
            request = self._base
            for at, axis in self._order:
                request = placed(request, axis.keys, axis.values[indices[at]])
            names = {key: self._part_name(key, indices) for key in nested}
            known = {key: self._parts[name] for key, name in names.items() if name in self._parts}
            try:
                point = validate(self._model, request | known)
            except InputError as error:
                raise self.blame(error, number) from None
            if not points:
                nested = [key for key, value in point if isinstance(value, Model)]
                tables = [key for key, value in point if _is_table(value)]
            for key in tables:
                entries += ENTRIES_IN_A_ROW * len(getattr(point, key) or [])
                require_room(entries)
            for key in set(nested) - set(known):
                part = self._parts[self._part_name(key, indices)] = getattr(point, key)
                entries += part.entries()
                require_room(entries)
            points.append(point)
        return points

    def _part_name(self, key: str, indices: tuple[int, ...]) -> tuple[Any, ...]:
        return key, *[indices[at] for at in self._touching[key]]

    @cached_property
    def inputs(self) -> dict[str, Any]:
        """As canonical as it can be while it still expands to the same points.

        A swept preset or equation needs what the canonical form has written out, so that part
        stays as it was given.
        """
        first = self.points[0].canonical()
        nested = [key for key, value in self.points[0] if isinstance(value, Model)]
        plain, derived = self._plain_fields(nested)
        parts = {
            key: first[key]
            if not derived and self._reproduces(key, first[key])
            else to_jsonable_python(self._base.get(key, {}))
            for key in nested
        }
        sweep = {axis.path: to_jsonable_python(axis.values) for axis in self._axes}
        return parts | plain | {"sweep": sweep}

    def _plain_fields(self, nested: list[str]) -> tuple[dict[str, Any], bool]:
        """Those on which all points agree, and whether any other is derived from the parts."""
        fields, derived = {}, False
        for key in self._model.model_fields:
            if key in nested:
                continue
            values = [v for point in self.points if (v := getattr(point, key)) is not None]
            if values and values.count(values[0]) == len(values):
                fields[key] = to_jsonable_python(values[0])
            elif values and not self._touching[key]:
                derived = True
        return fields, derived

    def _reproduces(self, key: str, canonical: dict[str, Any]) -> bool:
        """Whether one part, swept from its canonical form, is still that of every point."""
        touching = self._touching[key]
        if not touching:
            return True
        axes = [self._axes[at] for at in touching]
        for chosen in product(*(range(len(axis.values)) for axis in axes)):
            given = canonical
            for axis, index in zip(axes, chosen, strict=True):
                given = placed(given, axis.keys[1:], axis.values[index])
            part = self._parts[key, *chosen]
            try:
                again = validate(type(part), given)
            except InputError:
                return False
            if again.canonical() != part.canonical():
                return False
        return True
