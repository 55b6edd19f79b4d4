"""A page as HTML that needs nothing else: a whole report, or a fragment for a notebook."""

import re
from html import escape

import jinja2

from pilecal import catalogue
from pilecal.core.view import Table
from pilecal.core.wording import least_width, pieces, printable
from pilecal.reports.document import Page

POLICY = "default-src 'none'; style-src 'unsafe-inline'; img-src data:"
_SUBSCRIPT = re.compile(r"(?<![A-Za-z0-9_])([A-Za-zα-ωΑ-Ω])_([A-Za-z]{1,4})(?![A-Za-z0-9_])")
_POWER = re.compile(r"\^(?:(−?\d+(?:\.\d+)?)|\(([^()]+)\))")


def _classes(table: Table) -> list[str]:
    """Of each column."""
    return [
        ("number" if table.is_numeric(at) else "text")
        + (" answer" if name in table.answers else "")
        for at, name in enumerate(table.headings)
    ]


def _sizes(table: Table) -> str:
    """A long table may run over a page, and a wide one gets smaller type."""
    columns = zip(table.headings, *table.rows, strict=True)
    width = sum(max(map(least_width, column)) + 2 for column in columns)
    sizes = {
        "long": len(table.rows) > 24,
        "wide": len(table.headings) > 8 or width > 80,
        "widest": width > 92,
    }
    return " ".join(name for name, applies in sizes.items() if applies)


def _breakable(text: str) -> str:
    """As HTML. A long name may wrap, so that it cannot push its table off the page."""
    return "<wbr>".join(map(escape, pieces(text)))


def _typeset(text: str) -> str:
    """As HTML, with q_c and x^0.5 as in print. Outside the method, q_c may be a user's name."""
    lowered = _SUBSCRIPT.sub(r"\1<sub>\2</sub>", escape(text))
    return _POWER.sub(r"<sup>\1\2</sup>", lowered)


_TEMPLATES = jinja2.Environment(
    loader=jinja2.PackageLoader(__package__), autoescape=True, trim_blocks=True
)
_TEMPLATES.filters |= {
    "classes": _classes,
    "sizes": _sizes,
    "printable": printable,
    "typeset": _typeset,
    "breakable": _breakable,
}


def _render(template: str, page: Page) -> str:
    from pilecal.reports.canvas import svg

    sources = dict.fromkeys(key for paragraph in page.view.method for key in paragraph.sources)
    return _TEMPLATES.get_template(template).render(
        page=page,
        view=page.view,
        plots=[(plot.title, svg(plot)) for plot in page.view.plots.values()],
        references=[catalogue.source(key) for key in sources],
        policy=POLICY,
    )


def report(page: Page) -> str:
    return _render("report.html", page)


def fragment(page: Page) -> str:
    return _render("notebook.html", page)
