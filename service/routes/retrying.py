"""The Idempotency-Key header, which makes a request that stores something safe to retry."""

import hashlib
import json
from collections.abc import Iterable
from typing import Any

from pilecal.core.errors import InputError
from pilecal.core.schema import Model
from pilecal.store.idempotency import Idempotency
from service.parsing import File

HEADER = "Idempotency-Key"


def parameter(noun: str) -> dict[str, Any]:
    return {
        "name": HEADER,
        "in": "header",
        "description": f"A retry with the same key answers with the same {noun}.",
        "schema": {"type": "string", "maxLength": 200},
    }


def idempotency(key: str | None, asked: list[Any], files: Iterable[bytes]) -> Idempotency | None:
    """Fingerprints are stored, so a change to their form would refuse retries across an upgrade."""
    if not key:
        return None
    if len(key) > 200 or not key.isprintable():
        raise InputError("Use at most 200 printable characters.", f"/{HEADER}")
    content = json.dumps([*asked, *(file.hex() for file in files)])
    return Idempotency(key, hashlib.sha256(content.encode()).hexdigest())


def of_upload(key: str | None, file: File, options: Model) -> Idempotency | None:
    asked = [file.name, options.model_dump(mode="json", exclude_unset=True)]
    return idempotency(key, asked, [file.data])
