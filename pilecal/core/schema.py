"""What all requests and results share: a frozen base model, described fields, clear faults."""

import difflib
from collections.abc import Sequence
from typing import Annotated, Any, TypeVar

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError
from pydantic_core import ErrorDetails

from pilecal.core.errors import InputError

MOST_FAULTS = 20
Text = Annotated[str, Field(max_length=200)]


class Model(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    def canonical(self) -> dict[str, Any]:
        """As JSON that gives the same results, whatever is stored or published later."""
        return self.model_dump(mode="json")

    def entries(self) -> int:
        """How many values it holds in lists. A sweep may repeat only so many."""
        return 0

    def _settle(self, **fields: Any) -> None:
        """Put a request into its canonical form. For validators only."""
        self.__dict__.update(fields)


def _absent(value: object) -> bool:
    return value is None


def field(description: str, default: Any = ..., **rules: Any) -> Any:
    """A described field. One that defaults to None is left out of JSON while it has no value."""
    if default is None:
        rules["exclude_if"] = _absent
    return Field(default, description=description, **rules)


def number(description: str, low: float, high: float, default: Any = ...) -> Any:
    """A number within a closed range, which its description then states."""
    text = f"{description} From {low:g} to {high:g}."
    return field(text, default, ge=low, le=high, strict=True)


def within(low: float, high: float) -> Any:
    """The range of the numbers in a list, for `Annotated`."""
    return Field(ge=low, le=high, strict=True)


def one_or_more(item: Any) -> BeforeValidator:
    """Lets a list field take a single value."""
    return BeforeValidator(
        lambda value: value if value is None or isinstance(value, list | tuple) else [value],
        json_schema_input_type=item | list[item] | None,
    )


def listing(names: Sequence[object], most: int = 10) -> str:
    """Names for a message, cut short when there are many."""
    shown = ", ".join(str(name) for name in names[:most])
    return shown if len(names) <= most else f"{shown} and {len(names) - most} more"


def suggestion(word: str, choices: Sequence[str]) -> str:
    close = difflib.get_close_matches(word[:100], choices, n=1)
    return f"Did you mean '{close[0]}'?" if close else f"Choose from: {listing(choices, 30)}."


M = TypeVar("M", bound=BaseModel)


def validate(model: type[M], data: Any, strict: bool | None = None) -> M:
    """Build a model, or raise an `InputError` that points at each bad field."""
    try:
        return model.model_validate(data, strict=strict)
    except ValidationError as error:
        raise input_error(error.errors(include_url=False), data) from None


def input_error(errors: Sequence[ErrorDetails], data: Any) -> InputError:
    faults: dict[str, list[str]] = {}
    for error in errors[:MOST_FAULTS]:
        pointer = _pointer(error, data)
        cause = error.get("ctx", {}).get("error")
        found = cause.faults if isinstance(cause, InputError) else [("", _detail(error, pointer))]
        for inner, detail in found:
            faults.setdefault(pointer + inner, []).append(detail)
    return InputError.of([(at, " Or: ".join(dict.fromkeys(why))) for at, why in faults.items()])


def _pointer(error: ErrorDetails, data: Any) -> str:
    """The error's place in the request, without the labels that pydantic gives union branches."""
    pointer = ""
    for depth, part in enumerate(error["loc"], 1):
        if (isinstance(data, dict) and part in data) or (
            isinstance(data, list | tuple) and isinstance(part, int)
        ):
            data = data[part]  # type: ignore[index]
        elif not (error["type"] == "missing" and depth == len(error["loc"])):
            continue
        pointer += "/" + str(part)[:100].replace("~", "~0").replace("/", "~1")
    return pointer


def _detail(error: ErrorDetails, pointer: str) -> str:
    value = error["input"]
    if error["type"] == "missing":
        return "This field is required."
    if error["type"] == "extra_forbidden":
        return "Unknown field. Check its spelling against /docs, or remove it."
    if error["type"] in ("model_type", "dict_type"):
        return "Input should be a JSON object."
    if error["type"] == "less_than_equal" and pointer.endswith("cov") and value <= 200:
        return (
            f"A coefficient of variation is a fraction, not a percentage: for {value:g}% "
            f"write {value / 100:g}. The most allowed is {error['ctx']['le']:g}."
        )
    got = f", not {value!r:.40}" if isinstance(value, str | float | int) else ""
    return f"{error['msg']}{got}."
