"""Reading requests strictly: bodies, query parameters, uploads and the stored things they name."""

import contextlib
from collections.abc import Iterable
from functools import cache
from typing import Annotated, Any, NamedTuple, TypeVar, get_args, get_origin

from fastapi import HTTPException, Request
from pydantic import Field
from pydantic_core import from_json

from pilecal.core import limits
from pilecal.core.calculation import Files
from pilecal.core.errors import InputError
from pilecal.core.reading import NamedFile
from pilecal.core.schema import Model, validate
from pilecal.store import Store
from pilecal.store.database import NotFoundError

Name = Annotated[str, Field(max_length=200, pattern=r"^[^\x00-\x1f\x7f]*$")]
M = TypeVar("M", bound=Model)
_TWICE = "This parameter is given twice. Give it once."


def parse_parameters(model: type[M], pairs: Iterable[tuple[str, Any]]) -> M:
    """Unlike FastAPI's own parsing, this refuses a misspelt or a repeated parameter."""
    values: dict[str, Any] = {}
    for key, value in pairs:
        known = model.model_fields.get(key)
        if known and get_origin(known.annotation) is list:
            values.setdefault(key, []).append(value)
        elif key in values:
            raise InputError(_TWICE, f"/{key:.100}")
        else:
            values[key] = value
    return validate(model, values, strict=False)


def query(request: Request, model: type[M]) -> M:
    return parse_parameters(model, request.query_params.multi_items())


async def read_body(request: Request) -> bytes:
    """The body, refused as soon as it is known to be too long, declared or not."""
    size, parts = 0, []
    declared = request.headers.get("content-length", "0")
    if declared.isdecimal() and int(declared) <= limits.BODY_BYTES:
        async for part in request.stream():
            parts.append(part)
            if (size := size + len(part)) > limits.BODY_BYTES:
                break
        else:
            return b"".join(parts)
    raise HTTPException(413, f"The body is over the limit of {limits.BODY_BYTES >> 20} MiB.")


def parse_json(body: bytes) -> Any:
    try:
        return from_json(body.removeprefix(b"\xef\xbb\xbf"))
    except ValueError as error:
        raise InputError(f"The body is not valid JSON: {error}.") from None


class File(NamedTuple):
    files: Files
    name: str | None
    parameters: list[tuple[str, Any]]
    """From the query, and from the other fields of a form."""

    @property
    def data(self) -> bytes:
        return self.files["file"]


def is_table(request: Request, body: bytes) -> bool:
    """By its content too, since curl calls everything a form."""
    declared = "json" in request.headers.get("content-type", "").lower()
    return not declared and not body[:100].lstrip(b"\xef\xbb\xbf \t\r\n").startswith(b"{")


def as_fields(
    model: type[Model], options: type[Model], pairs: Iterable[tuple[str, str]]
) -> dict[str, Any]:
    """Parameters as a request's fields. What is not a word is JSON: 1.5, [0, 6, 12].

    A part of a nested field has a dotted name, such as pile.width_m.
    """
    fields: dict[str, Any] = {}
    of_reading = []
    for key, text in pairs:
        if key in options.model_fields:
            of_reading.append((key, text))
            continue
        if key in fields:
            raise InputError(_TWICE, f"/{key:.100}")
        known = model.model_fields.get(key.partition(".")[0])
        fields[key] = _value(text, None if "." in key else known.annotation) if known else text
    for key in sorted(fields):
        if "." in key and key.partition(".")[0] in model.model_fields:
            _nest(fields, key, fields.pop(key))
    return fields | parse_parameters(options, of_reading).model_dump(exclude_unset=True)


def _value(text: str, annotation: Any) -> Any:
    """A list needs no brackets, and its words need no quotes."""
    bare = not text.startswith("[")
    with contextlib.suppress(ValueError):
        return from_json(f"[{text}]" if bare and get_origin(annotation) is list else text)
    if bare and any(get_origin(kind) is list for kind in (annotation, *get_args(annotation))):
        return [_value(item.strip(), None) for item in text.split(",")]
    return text


def _nest(fields: dict[str, Any], key: str, value: Any) -> None:
    *parents, last = key.split(".", 1 if key.startswith("sweep.") else 5)
    for part in parents:
        fields = fields.setdefault(part, {})
        if not isinstance(fields, dict):
            raise InputError(f"'{part:.100}' is given whole already. Give it once.", f"/{key:.100}")
    if last in fields:
        raise InputError(_TWICE, f"/{key:.100}")
    fields[last] = value


async def read_file(request: Request, body: bytes, others: tuple[str, ...] = ()) -> File:
    """A file sent as the multipart field `file`, or as the raw body. Blank means absent."""
    parameters = [(k, v) for k, v in request.query_params.multi_items() if v]
    if not request.headers.get("content-type", "").lower().startswith("multipart/form-data"):
        return File({"file": body}, None, parameters)

    async def replay() -> dict[str, Any]:
        return {"type": "http.request", "body": body}

    try:
        form = await Request(request.scope, replay).form(max_files=1 + len(others), max_fields=300)
    except (ValueError, LookupError):
        raise InputError(
            "The multipart body is malformed. Send the file as the raw body."
        ) from None
    try:
        files: Files = {}
        name = None
        for key, value in form.multi_items():
            if key not in ("file", *others):
                if not isinstance(value, str):
                    raise InputError("Send the table in a form field named 'file'.", "/file")
                if value:
                    parameters.append((key, value))
            elif key in files:
                raise InputError(_TWICE, f"/{key}")
            elif isinstance(value, str):
                files |= {key: value.encode(errors="replace")} if value else {}
            elif value.size or value.filename:
                name = "".join(filter(str.isprintable, value.filename or ""))[:200] or None
                files[key] = NamedFile.of(await value.read(), name)
        if not files:
            raise InputError("Send the table in a form field named 'file'.", "/file")
        return File(files, name, parameters)
    finally:
        await form.close()


def is_self_contained(node: Any) -> bool:
    """Whether a request has neither something stored to read nor a sweep to expand."""
    if isinstance(node, dict):
        if node.get("dataset") is not None or node.get("sweep") is not None:
            return False
        if isinstance(node.get("cpt"), str):
            return False
        node = node.values()
    elif not isinstance(node, list):
        return True
    return all(map(is_self_contained, node))


def with_datasets(request: Any, store: Store) -> Any:
    """The request with the id of each dataset and sounding replaced by its content."""

    @cache
    def load(key: str, id: str) -> Model:
        return store.soundings.content(id) if key == "cpt" else store.datasets.content(id)

    def visit(node: Any, pointer: str, name: str) -> Any:
        is_id = name in ("dataset", "cpt")
        if isinstance(node, str) and is_id:
            try:
                return load(name, node)
            except NotFoundError as error:
                raise InputError(str(error), pointer) from None
        if (
            isinstance(node, list)
            and 0 < len(node) <= limits.SWEEP_POINTS
            and isinstance(node[0], str | dict)
        ):
            return [visit(item, f"{pointer}/{at}", name) for at, item in enumerate(node)]
        if isinstance(node, dict) and len(node) > limits.OBJECT_FIELDS:
            raise InputError("This object has too many fields. Check it against /docs.", pointer)
        if isinstance(node, dict) and not is_id:
            return {
                key: visit(value, f"{pointer}/{key}", key.split(".")[-1])
                for key, value in node.items()
            }
        return node

    return visit(request, "", "")
