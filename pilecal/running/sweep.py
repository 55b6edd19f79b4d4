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


class Sweep:
    def __init__(self, model: type[Sweepable], request: dict[str, Any]) -> None:
        self._model = model
        self._axes = read_axes(request["sweep"], model)
        self._indices = list(product(*(range(len(axis.values)) for axis in self._axes)))
        base = {key: value for key, value in request.items() if key != "sweep"}
        self._base = model.pinned(base, [axis.path for axis in self._axes])
        self.points = self._expand(self._base)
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

    def _expand(self, base: dict[str, Any]) -> list[Request]:
        # Outer paths first, so that `loads.dead_to_live` can refine a swept `loads`.
        order = sorted(enumerate(self._axes), key=lambda pair: len(pair[1].keys))
        touching = {
            key: [at for at, axis in order if axis.keys[0] == key]
            for key in self._model.model_fields
        }
        parts: dict[tuple[Any, ...], Model] = {}  # checked once, however many points share them
        nested: list[str] = []
        points: list[Request] = []
        entries = 0
        for number, indices in enumerate(self._indices):
            request = base
            for at, axis in order:
                request = placed(request, axis.keys, axis.values[indices[at]])
            names = {key: (key, *[indices[at] for at in touching[key]]) for key in nested}
            known = {key: parts[name] for key, name in names.items() if name in parts}
            try:
                point = validate(self._model, request | known)
            except InputError as error:
                raise self.blame(error, number) from None
            if not points:
                nested = [key for key, value in point if isinstance(value, Model)]
            for key in set(nested) - set(known):
                part = parts[key, *[indices[at] for at in touching[key]]] = getattr(point, key)
                entries += sum(len(value) for value in vars(part).values() if type(value) is list)
                require_room(entries)
            points.append(point)
        return points

    @cached_property
    def inputs(self) -> dict[str, Any]:
        """As canonical as it can be while it still expands to the same points.

        A swept preset or equation needs what the canonical form has written out, so that part
        stays as it was given.
        """
        first = self.points[0].model_dump(mode="json")
        nested = [key for key, value in self.points[0] if isinstance(value, Model)]
        base = {key: first[key] for key in nested} | self._plain_fields(nested)
        swept = {axis.keys[0] for axis in self._axes}
        for keys in ([], [key for key in nested if key in swept], nested):
            for key in keys:
                base[key] = to_jsonable_python(self._base.get(key, {}))
            if keys is nested or self._reproduces(base):
                break
        return base | {"sweep": {axis.path: to_jsonable_python(axis.values) for axis in self._axes}}

    def _plain_fields(self, nested: list[str]) -> dict[str, Any]:
        """Those on which all points agree, apart from the points that drop them."""
        fields = {}
        for key in self._model.model_fields:
            if key not in nested:
                values = [v for point in self.points if (v := getattr(point, key)) is not None]
                if values and values.count(values[0]) == len(values):
                    fields[key] = values[0]
        return fields

    def _only_numbers_move(self) -> bool:
        """Whether each point is the first but for its swept numbers, which it holds as given.

        A canonical request expands to itself, so such a sweep needs no second expansion.
        """
        if any(type(value) not in (int, float) for axis in self._axes for value in axis.values):
            return False
        for point, indices in zip(self.points, self._indices, strict=True):
            swept: dict[str, Any] = {}
            for axis, index in zip(self._axes, indices, strict=True):
                swept = placed(swept, axis.keys, axis.values[index])
            if not _same_but_for(swept, point, self.points[0]):
                return False
        return True

    def _reproduces(self, base: dict[str, Any]) -> bool:
        if self._only_numbers_move():
            return True
        try:
            again = self._expand(base)
        except InputError:
            return False
        for key in self._model.model_fields:
            pairs = zip(self.points, again, strict=True)
            distinct = {
                (id(a := getattr(ours, key)), id(b := getattr(theirs, key))): (a, b)
                for ours, theirs in pairs
            }
            if any(a != b for a, b in distinct.values()):
                return False
        return True


def _same_but_for(swept: dict[str, Any], ours: Model, first: Model) -> bool:
    for key in type(first).model_fields:
        own, expected = getattr(ours, key), swept.get(key, getattr(first, key))
        if key in swept and isinstance(expected, dict):
            if not (own and _same_but_for(expected, own, getattr(first, key))):
                return False
        elif own is not expected and own != expected:
            return False
    return True
