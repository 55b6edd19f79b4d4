"""Lists, newest first, a page at a time."""

from typing import Annotated, Generic, TypeVar

from fastapi import Path, Request

from pilecal.core.schema import Model, field, number

Id = Annotated[str, Path(description="The id that was answered when it was stored.")]
Item = TypeVar("Item")


class PageQuery(Model):
    limit: int = number("The most items on a page.", 1, 1000, 50)
    before: int | None = number("Where the page starts. Follow `next` for it.", 1, 2**31 - 1, None)


class Page(Model, Generic[Item]):
    items: list[Item] = field("The items. Stored things come newest first.")
    next: str | None = field("The path and query of the next page, or null on the last.")


def link(request: Request, before: int | None) -> str | None:
    if before is None:
        return None
    return f"{request.url.path}?{request.url.include_query_params(before=before).query}"
