"""Why the database or the broker failed, and whether waiting can cure it."""

import logging
import re
import time

import sqlalchemy as sa

from worker.logs import without_secrets

# A failure to connect carries no code, in psycopg or in redis-py: there is only its text.
_PASSING = re.compile(
    "refused|time(d )?out|unreachable|no route|reset by peer|broken pipe|no such file"
    "|cannot assign requested|closed the connection|connection (is )?(closed|lost)|eof "
    "|resolve host|translate host|name or service|name resolution|nodename|getaddrinfo|no address"
    "|starting up|shutting down|in recovery|not yet accepting|is loading|terminating connection"
    "|too many (clients|conn)|connection slots|max number of clients|no more connections"
    "|cannot connect to server|login has been failing|server conn crashed"
    "|is locked|disk is full|no space left",
    re.IGNORECASE,
)
# A name with two addresses gives two failures in one text. A refusal by either decides.
_LASTING = re.compile(
    "authentication failed|no password|does not exist|certificate|pg_hba", re.IGNORECASE
)


def cause(error: BaseException) -> str:
    """The driver's own words on one line, without the statement, its values or a password."""
    if isinstance(error, sa.exc.TimeoutError):
        return "timed out waiting for a free connection"
    error = getattr(error, "orig", None) or error
    text = getattr(getattr(error, "diag", None), "message_primary", None) or str(error)
    return without_secrets(" ".join(text.split())).rstrip(".") or type(error).__name__


def is_outage(error: BaseException) -> bool:
    """False for a failure that only other settings can cure, and for one that is unknown."""
    text = cause(error)
    return bool(_PASSING.search(text)) and not _LASTING.search(text)


class OutageLog:
    """Logs an outage when it begins or its cause changes, once a minute, and when it ends."""

    def __init__(self, log: logging.Logger, during: str, after: str) -> None:
        """`during` has a %s for the cause."""
        self._log, self._during, self._after = log, during, after
        self._cause: str | None = None
        self._logged_at = 0.0

    def failed(self, error: BaseException) -> None:
        why, now = cause(error), time.monotonic()
        if why != self._cause or now - self._logged_at > 60:
            self._log.warning(self._during, why)
            self._cause, self._logged_at = why, now

    def worked(self) -> None:
        if self._cause:
            self._log.info(self._after)
        self._cause = None
