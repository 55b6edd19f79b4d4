"""What programs rely on outside the OpenAPI schema, a fact to a line. A release may only add."""

import inspect
import re

import typer

import pilecal
from pilecal import catalogue
from pilecal.core.notices import Code
from service.cli import app
from service.settings import Settings
from tests.helpers import ROOT


def documented_warnings():
    page = (ROOT / "docs" / "warnings.md").read_text(encoding="utf-8")
    return dict(re.findall(r"^\| `(\w+)` \| (\w+) \|", page, re.MULTILINE))


def interface():
    facts = [f"setting PILECAL_{name.upper()}" for name in Settings.model_fields]
    for kind in ("loads", "bias-statistics"):
        facts += [f"catalogue {kind} {name}" for name in catalogue.entries(kind)]
    facts += [f"warning {code.name.lower()}" for code in Code]
    root = typer.main.get_command(app)
    for name, command in ({"pilecal": root} | root.commands).items():
        facts += [f"command {name} {flag}" for option in command.params for flag in option.opts]
        facts.append(f"command {name} requires {[p.name for p in command.params if p.required]}")
    for name in pilecal.__all__:
        facts += [f"python {name}", *(f"python {name} {f}" for f in _about(getattr(pilecal, name)))]
    return facts


def _about(thing):
    if inspect.isclass(thing) and issubclass(thing, Exception):
        yield from (f"is a {base.__name__}" for base in thing.__mro__[1:-2])
    elif inspect.isfunction(thing):
        signature = inspect.signature(thing)
        arguments = signature.parameters.values()
        for at, p in enumerate(arguments):
            yield f"takes {p.name}" + (f" at {at}" if p.kind is p.POSITIONAL_OR_KEYWORD else "")
        needed = [p.name for p in arguments if p.default is p.empty and p.kind is not p.VAR_KEYWORD]
        yield f"requires {needed}"
        result = signature.return_annotation
        fields = getattr(result, "model_fields", None) or result.__annotations__
        yield from (f"gives {field}" for field in fields)
