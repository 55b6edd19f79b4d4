"""Who may call: holders of a key, or with no keys, programs on this machine."""

import hashlib
import hmac
import ipaddress
from collections.abc import Mapping
from urllib.parse import urlsplit

from fastapi import Response

from service.problems import problem
from service.settings import Settings

PUBLIC = ("/", "/docs", "/openapi.json", "/health", "/ready", "/metrics")
PUBLIC_FOLDERS = ("/page/", "/static-offline-docs/")
_PUBLIC_SPELLINGS = {*PUBLIC, *(f"{path}/" for path in PUBLIC)}  # a trailing slash redirects


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def _digest(key: bytes) -> bytes:
    return hashlib.sha256(key).digest()


def _host_name(authority: str) -> str:
    try:
        return urlsplit(f"//{authority}").hostname or ""
    except ValueError:
        return authority


def _could_be_anyones(name: str) -> bool:
    """A public DNS name. Its owner can point it at this machine, and so pass for our origin."""
    return "." in name and not (name.endswith(".localhost") or name.replace(".", "").isdecimal())


class Access:
    def __init__(self, settings: Settings) -> None:
        self._digests = [_digest(key.encode()) for key in settings.keys]
        self._any_host = settings.allow_no_keys
        self._origins = settings.origins

    def refusal(self, method: str, path: str, headers: Mapping[bytes, bytes]) -> Response | None:
        if path in _PUBLIC_SPELLINGS or path.startswith(PUBLIC_FOLDERS):
            return None
        if self._digests:
            return self._check_key(headers.get(b"authorization", b""))
        host = headers.get(b"host", b"").decode("latin-1").lower()
        if not self._any_host and _could_be_anyones(_host_name(host)):
            cure = "Set PILECAL_API_KEYS, or start with --allow-no-keys."
            return problem(403, f"With no keys, call this service as localhost. {cure}")
        if method not in ("GET", "HEAD") and self._is_foreign(host, headers):
            cure = "Name its origin in PILECAL_CORS_ORIGINS."
            return problem(
                403, f"A web page from another origin may not write to this service. {cure}"
            )
        return None

    def _is_foreign(self, host: str, headers: Mapping[bytes, bytes]) -> bool:
        origin = headers.get(b"origin", b"").decode("latin-1").lower()
        site = headers.get(b"sec-fetch-site")
        # No page can forge the browser's own word, which holds where a proxy has changed Host.
        if site == b"same-origin" or origin in self._origins:
            return False
        if site in (b"cross-site", b"same-site"):
            return True
        return bool(origin) and origin.partition("://")[2] != host

    def _check_key(self, authorization: bytes) -> Response | None:
        scheme, _, key = authorization.partition(b" ")
        offered = _digest(key.strip())  # digests are of one length, and every one is compared
        known = sum(hmac.compare_digest(offered, digest) for digest in self._digests)
        if known and scheme.lower() == b"bearer":
            return None
        detail = "Send a valid API key in the header 'Authorization: Bearer KEY'."
        return problem(401, detail, headers={"WWW-Authenticate": "Bearer"})
