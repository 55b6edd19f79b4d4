"""PILECAL_BROKER_URL, as the address and the TLS options that Celery takes."""

import re
import ssl
from pathlib import Path
from typing import Any
from urllib.parse import parse_qsl, urlencode, urlsplit

from pilecal.core.errors import PilecalError

_CERTIFICATES = {
    "required": ssl.CERT_REQUIRED,
    "optional": ssl.CERT_OPTIONAL,
    "none": ssl.CERT_NONE,
}
_FILES = ("ssl_ca_certs", "ssl_ca_path", "ssl_certfile", "ssl_keyfile")


def read_url(url: str) -> tuple[str, dict[str, Any] | None]:
    """The URL without its `ssl_` options, and those options, or None without TLS.

    Left to itself, Kombu accepts any certificate, and lets one option in a URL displace all ours.
    """
    addresses = []
    options: dict[str, str] = {}
    for alternative in url.split(";"):  # Kombu's way to name a standby
        _check_form(alternative)
        address, _, query = alternative.partition("?")
        pairs = parse_qsl(query)
        options |= {key: value for key, value in pairs if key.startswith("ssl_")}
        others = urlencode([pair for pair in pairs if pair[0] not in options])
        addresses.append(f"{address}?{others}" if others else address)
    secure = options or any(address.startswith("rediss:") for address in addresses)
    return ";".join(addresses), _verifying(options) if secure else None


def _check_form(url: str) -> None:
    """A password cut short by a stray sign would be quoted in the log, as a port or a database."""
    try:
        parts = urlsplit(url)
        numbered = parts.port != 0 and re.fullmatch(r"/?\d*", parts.path)
        sound = parts.scheme == "redis+socket" or (numbered and not parts.fragment)
    except ValueError:
        sound = False
    if not sound:
        raise PilecalError(
            "PILECAL_BROKER_URL must be redis://:PASSWORD@HOST:PORT/0. "
            "Percent-encode any / ? # or ; in the password."
        )


def _verifying(options: dict[str, str]) -> dict[str, Any]:
    wanted = options.get("ssl_cert_reqs", "required").lower().removeprefix("cert_")
    check_name = options.get("ssl_check_hostname", "true").lower()
    if wanted not in _CERTIFICATES:
        raise PilecalError("In PILECAL_BROKER_URL, ssl_cert_reqs must be required or none.")
    if check_name not in ("true", "false"):
        raise PilecalError("In PILECAL_BROKER_URL, ssl_check_hostname must be true or false.")
    for key in _FILES:
        if key in options and not Path(options[key]).exists():
            raise PilecalError(
                f"In PILECAL_BROKER_URL, {key} names {options[key]}, which does not exist."
            )
    return {
        **options,
        "ssl_cert_reqs": _CERTIFICATES[wanted],
        "ssl_check_hostname": check_name == "true" and wanted != "none",
    }
