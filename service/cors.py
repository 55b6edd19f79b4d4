"""Letting web pages of the named origins call the service."""

from fastapi import Response
from starlette.datastructures import Headers
from starlette.middleware.cors import CORSMiddleware
from starlette.types import ASGIApp

from service.problems import problem

EXPOSED = (
    *("Allow", "Content-Disposition", "Location", "Pilecal-Warnings"),
    *("Retry-After", "WWW-Authenticate", "X-Request-ID"),
)


class NamedOrigins(CORSMiddleware):
    def __init__(self, app: ASGIApp, origins: list[str]) -> None:
        super().__init__(
            app, origins, allow_methods=["*"], allow_headers=["*"], expose_headers=EXPOSED
        )

    def preflight_response(self, request_headers: Headers) -> Response:
        if self.is_allowed_origin(request_headers["origin"]):
            return super().preflight_response(request_headers)
        detail = "This origin may not call the service. Name it in PILECAL_CORS_ORIGINS."
        return problem(403, detail, headers={"Vary": "Origin"})
