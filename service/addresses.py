"""The service's own addresses, which a proxy may put under a prefix and another scheme."""

from urllib.parse import quote, urlsplit

from fastapi import Response
from fastapi.responses import RedirectResponse
from starlette.routing import Match
from starlette.types import Scope

_METHODS = ("GET", "POST", "PUT", "PATCH", "DELETE")


def place_under(root: str, scope: Scope) -> str:
    """Gives the path below the prefix, whether or not the proxy has stripped that.

    The scope then holds the whole path, as ASGI says, for the router and /docs to work from.
    """
    path: str = scope["path"]
    if path == root or path.startswith(f"{root}/"):
        path = path.removeprefix(root)
    scope["root_path"], scope["path"] = root, root + path
    return path


def to_the_page(scope: Scope) -> Response:
    """The page's links are relative, so its address must end in a slash."""
    query = quote(scope["query_string"], safe="%&=+")
    return RedirectResponse(f"{scope['path']}/?{query}".removesuffix("?"))


def without_origin(location: bytes) -> bytes:
    """Only the caller knows the scheme, host and port by which it came."""
    return urlsplit(location)._replace(scheme=b"", netloc=b"").geturl()


def allowed_methods(scope: Scope, root: str, path: str) -> bytes:
    """For Allow. The router names only those of the first route that has the path."""

    def is_routed(method: str) -> bool:
        trial = {"type": "http", "method": method, "root_path": root, "path": root + path}
        return any(route.matches(trial)[0] == Match.FULL for route in scope["app"].routes)

    methods = list(filter(is_routed, _METHODS))
    if len(methods) == len(_METHODS):  # a folder of files is routed whole, and then only read
        methods = ["GET"]
    return ", ".join(methods).replace("GET", "GET, HEAD").encode()
