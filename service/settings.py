"""Settings, from the environment."""

import os
import re
from typing import Annotated, Literal

from platformdirs import user_data_path
from pydantic import AfterValidator, BeforeValidator, Field
from pydantic_core import PydanticCustomError
from pydantic_settings import BaseSettings, SettingsConfigDict

_ORIGIN = re.compile(r"(https?)://([\w-]+(?:\.[\w-]+)*|\[[0-9a-f:]+\])(?::(\d{1,5}))?", re.ASCII)
_OWN_PATHS = re.compile(
    r"/(v1|page|static-offline-docs)(/.*)?|/(docs|openapi\.json|health|ready|metrics)"
)


def _default_database() -> str:
    return f"sqlite:///{user_data_path('pilecal', appauthor=False) / 'pilecal.sqlite'}"


def _refusal(reason: str) -> PydanticCustomError:
    return PydanticCustomError("setting", "{reason}", {"reason": reason})


def _root_path(text: str) -> str:
    root = f"/{text.strip().strip('/')}".removesuffix("/")
    if not re.fullmatch(r"(/[\w~-][\w.~-]*)*", root, re.ASCII):
        raise _refusal("Give only the path, such as /pilecal, in letters, digits and . _ ~ -")
    if _OWN_PATHS.fullmatch(root):  # one could not tell whether the proxy had stripped it
        raise _refusal(f"The service uses {root} itself. Choose another, such as /pilecal")
    return root


def _origin(text: str) -> str:
    """As a browser writes it: in lower case, and without the scheme's own port."""
    found = _ORIGIN.fullmatch(text.strip().lower())
    if not found or not 0 < int(found[3] or 1) < 65536:
        raise _refusal(
            f"{text.strip()!r} is not an origin. Name each one, as in https://app.example.com or "
            "http://localhost:3000, with no wildcard, path or final slash"
        )
    scheme, host, port = found.groups()
    usual = 443 if scheme == "https" else 80
    return f"{scheme}://{host}:{int(port or usual)}".removesuffix(f":{usual}")


def _origins(text: str) -> str:
    return ",".join(_origin(part) for part in text.split(",") if part.strip())


class Settings(BaseSettings):
    model_config = SettingsConfigDict(env_prefix="PILECAL_", env_ignore_empty=True, frozen=True)

    database_url: str = Field(default_factory=_default_database, repr=False)
    broker_url: str | None = Field(None, repr=False, pattern=r"^(rediss?|redis\+socket)://")
    api_keys: str | None = Field(None, repr=False, pattern=r"[^\s,]")
    allow_no_keys: bool = False
    root_path: Annotated[str, AfterValidator(_root_path)] = ""
    cors_origins: Annotated[str, AfterValidator(_origins)] = ""
    max_waiting_jobs: int = Field(1000, ge=1)
    concurrency: int = Field(min(os.cpu_count() or 1, 8), ge=1)
    log_level: Annotated[
        Literal["debug", "info", "warning", "error"], BeforeValidator(str.lower)
    ] = "info"

    @property
    def origins(self) -> list[str]:
        return self.cors_origins.split(",") if self.cors_origins else []

    @property
    def keys(self) -> list[str]:
        return [key.strip() for key in (self.api_keys or "").split(",") if key.strip()]
