"""The web page. It is plain files, and a client of the public API like any other."""

from pathlib import Path

from fastapi import APIRouter, HTTPException, Response

import pilecal

POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' blob:; "
    "connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
)
_HEADERS = {
    "Content-Security-Policy": POLICY,
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "no-referrer",
    "Cache-Control": "no-cache",
}
# Windows takes media types from its registry, where that of .js is often wrong.
_TYPES = {
    ".html": "text/html",
    ".css": "text/css",
    ".js": "text/javascript",
    ".svg": "image/svg+xml",
    ".csv": "text/csv",
    ".xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}
_FOLDER = Path(__file__).parent
_FILES = {
    # A wheel has its own copy of the workbook, which then takes the place of the checkout's.
    "examples/driven-piles.xlsx": _FOLDER.parents[1] / "examples" / "driven-piles.xlsx",
    "view.css": Path(pilecal.__file__).parent / "reports" / "templates" / "view.css",
} | {
    path.relative_to(_FOLDER).as_posix(): path
    for path in _FOLDER.rglob("*")
    if path.suffix in _TYPES
}

router = APIRouter(include_in_schema=False)


@router.get("/")
def page() -> Response:
    return page_file("index.html")


@router.get("/page/{name:path}")
def page_file(name: str) -> Response:
    if name not in _FILES:
        raise HTTPException(404, "The page has no such file.")
    path = _FILES[name]
    return Response(path.read_bytes(), headers=_HEADERS, media_type=_TYPES[path.suffix])
