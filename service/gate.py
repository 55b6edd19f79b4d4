"""Around every request: an id, the check of access, a line in the log and a metric."""

import logging
import os
import re
import time

from starlette.types import ASGIApp, Message, Receive, Scope, Send

from service import addresses
from service.access import Access
from service.metrics import Metrics
from service.problems import problem
from worker import logs

log = logging.getLogger("pilecal.request")
_USABLE_ID = re.compile(rb"[\w.-]{1,64}")


class Gate:
    def __init__(self, app: ASGIApp, access: Access, metrics: Metrics, root: str) -> None:
        self._app, self._access, self._metrics, self._root = app, access, metrics, root

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self._app(scope, receive, send)
            return
        started, status, headers = time.perf_counter(), 0, dict(scope["headers"])
        id = headers.get(b"x-request-id", b"")
        id = id if _USABLE_ID.fullmatch(id) else os.urandom(8).hex().encode()
        token = logs.context.set(f"request={id.decode()}")
        method, path = scope["method"], scope["path"]
        if method == "HEAD":  # a copy: the server still sees HEAD, and leaves the body out
            scope = {**scope, "method": "GET"}
        if self._root:
            path = addresses.place_under(self._root, scope)

        async def answer(message: Message) -> None:
            nonlocal status
            if message["type"] == "http.response.start":
                status = message["status"]
                message["headers"] = [*message.get("headers", ()), (b"x-request-id", id)]
                if status in (307, 405):
                    self._correct(message, scope, path)
            await send(message)

        try:
            at_once = (
                self._access.refusal(method, path, headers)
                if path
                else addresses.to_the_page(scope)
            )
            await (at_once or self._app)(scope, receive, answer)
        except Exception:
            log.exception("The request failed.")
            if not status:
                detail = (
                    f"pilecal failed. The server's log has the cause, under request={id.decode()}."
                )
                await problem(500, detail)(scope, receive, answer)
        finally:
            seconds = time.perf_counter() - started
            operation = getattr(scope.get("route"), "name", "other")
            self._metrics.requests.labels(operation, status).observe(seconds)
            # Without the query, where a caller might have put a key.
            log.info("%s %.200a %d %.1f ms", method, scope["path"], status, 1000 * seconds)
            logs.context.reset(token)

    def _correct(self, start: Message, scope: Scope, path: str) -> None:
        """The router's own answers: a redirect for a trailing slash, and a wrong method."""
        headers = dict(start["headers"])
        if start["status"] == 405:
            headers[b"allow"] = addresses.allowed_methods(scope, self._root, path)
        else:
            headers[b"location"] = addresses.without_origin(headers[b"location"])
        start["headers"] = list(headers.items())
