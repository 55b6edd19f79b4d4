"""Tests that the engineer leaves out, each with a reason."""

from collections import Counter
from collections.abc import Sequence
from typing import Annotated, Any

from pydantic import StringConstraints

from pilecal.core import limits
from pilecal.core.errors import InputError
from pilecal.core.schema import Model, Text, field, suggestion


class LeftOut(Model):
    test: Text = field("Its name in the dataset's `rows`, such as 'row 5 (TP3)', or 'value 3'.")
    reason: Annotated[str, StringConstraints(strip_whitespace=True, max_length=500)] = field(
        "Why it is left out. The report gives this."
    )


def left_out_field() -> Any:
    return field(
        "Tests to leave out, each with a reason. They go before any trimming.",
        None,
        max_length=limits.LEFT_OUT,
    )


def check_names(left_out: Sequence[LeftOut], names: Sequence[str]) -> None:
    counts, seen = Counter(names), set()
    for at, one in enumerate(left_out):
        pointer = f"/left_out/{at}/test"
        if one.test not in counts:
            raise InputError(f"No test has this name. {_cure(one.test, names)}", pointer)
        if counts[one.test] > 1:
            raise InputError("Several tests have this name. Give each its own in rows.", pointer)
        if one.test in seen:
            raise InputError("This test is left out twice. Give it once.", pointer)
        if not one.reason:
            raise InputError("Say why the test is left out.", f"/left_out/{at}/reason")
        seen.add(one.test)


def _cure(given: str, names: Sequence[str]) -> str:
    """'row 5' and 'TP3' both point to 'row 5 (TP3)', which spelling alone would not find."""
    meant = [n for n in names if n.startswith(f"{given} (") or n.endswith(f" ({given})")]
    return f"Did you mean '{meant[0]}'?" if len(meant) == 1 else suggestion(given, meant or names)


def with_reasons(left_out: Sequence[LeftOut]) -> str:
    return "; ".join(f"{one.test}: {one.reason.rstrip('.')}" for one in left_out) + "."
