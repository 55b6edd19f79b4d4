"""The axes of a sweep: checked paths into a request, and the values to put there."""

import math
from types import NoneType, UnionType
from typing import Any, NamedTuple, Union, get_args, get_origin

from pydantic_core import to_json, to_jsonable_python

from pilecal.core import limits
from pilecal.core.errors import InputError
from pilecal.core.schema import Model, suggestion


class Axis(NamedTuple):
    path: str
    keys: list[str]
    values: list[Any]
    labels: list[Any]
    """The values as results show them."""


def read_axes(sweep: Any, model: type[Model]) -> list[Axis]:
    if not isinstance(sweep, dict) or not sweep:
        raise InputError('Map paths to lists, as in {"loads.dead_to_live": [1, 2]}.', "/sweep")
    axes = []
    for path, values in sweep.items():
        keys = str(path).split(".")
        pointer = "/sweep/" + str(path)[:100].replace("~", "~0").replace("/", "~1")
        _check_path(keys, model, pointer)
        if not isinstance(values, list | tuple) or not values:
            raise InputError("Give a list of one or more values.", pointer)
        if path == "seed" and None in values:  # each worker would draw its own
            raise InputError("Give each seed as a number.", pointer)
        axes.append(Axis(path, keys, list(values), []))
    points = math.prod(len(axis.values) for axis in axes)
    if points > limits.SWEEP_POINTS:
        raise InputError(
            f"This sweep has {points:,} points; the limit is {limits.SWEEP_POINTS:,}. Split it.",
            "/sweep",
        )
    for axis in axes:
        axis.labels.extend(_label(axis.keys[-1], value) for value in axis.values)
        require_room(len(to_json(axis.labels)) * points // len(axis.values))
    return axes


def require_room(entries: int) -> None:
    if entries > limits.SWEEP_ENTRIES:
        raise InputError("This sweep repeats long lists at too many points. Split it.", "/sweep")


def _check_path(keys: list[str], model: type[Model] | None, pointer: str) -> None:
    for depth, key in enumerate(keys):
        if model is None:
            parent = ".".join(keys[:depth])
            raise InputError(f"'{parent}' has no parts to sweep. Sweep it whole.", pointer)
        names = [name for name in model.model_fields if name != "sweep"]
        if key not in names:
            raise InputError(f"There is no field '{key:.100}'. {suggestion(key, names)}", pointer)
        model = _parts(model.model_fields[key].annotation)


def _parts(annotation: Any) -> type[Model] | None:
    """The model of a field, be it optional or not."""
    kinds = [annotation]
    if get_origin(annotation) in (Union, UnionType):
        kinds = [kind for kind in get_args(annotation) if kind is not NoneType]
    if len(kinds) == 1 and isinstance(kinds[0], type) and issubclass(kinds[0], Model):
        return kinds[0]
    return None


def _label(key: str, value: Any) -> Any:
    """A dataset or a sounding goes by its id, not by all its content."""
    if key in ("dataset", "cpt") and isinstance(value, Model | dict):
        return dict(value).get("id")
    if isinstance(value, dict):
        return {name: _label(name, inner) for name, inner in value.items()}
    return to_jsonable_python(value, fallback=str)


def placed(node: Any, keys: list[str], value: Any) -> Any:
    """A copy of a request with the value at the path. What is off the path is shared."""
    if not keys:
        return value
    if node is not None and not isinstance(node, dict):
        return node  # validation will name it
    node = node or {}
    return node | {keys[0]: placed(node.get(keys[0]), keys[1:], value)}
