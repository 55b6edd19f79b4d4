"""One log format for servers and workers, with the request or job that each line belongs to."""

import logging
import re
from contextvars import ContextVar

context: ContextVar[str] = ContextVar("context", default="")
"""`request=…` or `job=… chunk=…`"""


def without_secrets(text: str) -> str:
    """Hide the passwords of any URLs in it."""
    return re.sub(r"(://[^\s:/@]*:)\S+(?=@)|(password=)[^\s&]+", r"\1\2***", text)


class _Formatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        return without_secrets(super().format(record))


def _add_context(record: logging.LogRecord) -> bool:
    record.context = f" {context.get()}".rstrip()
    return True


def configure(level: str) -> None:
    handler = logging.StreamHandler()
    handler.addFilter(_add_context)
    handler.setFormatter(_Formatter("%(asctime)s %(levelname)s %(name)s%(context)s %(message)s"))
    logging.basicConfig(level=level.upper(), handlers=[handler], force=True)
    for chatty in ("alembic", "celery.app.trace", "celery.worker.strategy", "matplotlib"):
        logging.getLogger(chatty).setLevel(logging.WARNING)
