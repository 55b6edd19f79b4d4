"""A dataset's columns of text: its labels, and the names of its rows."""

import re
from collections.abc import Container

from pilecal.core.notices import Code
from pilecal.core.schema import listing
from pilecal.datasets.roles import DatasetOptions
from pilecal.tables.grid import letters
from pilecal.tables.layout import Layout
from pilecal.tables.numbers import looks_numeric
from pilecal.tables.units import find_unit


def read_labels(
    layout: Layout, numeric: set[int], as_written: Container[int]
) -> dict[int, list[str]]:
    """Left of the numbers, a label that is written once for a block of rows belongs to each."""
    found = {}
    for at in range(len(layout.headings)):
        texts = layout.texts(at)
        if at in numeric or not any(texts):
            continue
        is_remark = re.search("note|remark|comment", layout.headings[at].name)
        may_carry = at < min(layout.roles) and not is_remark and at not in as_written
        found[at] = layout.labels_of(layout.data, at) if may_carry else texts
        layout.label_roles[at] = "label"
        if found[at] != texts:
            layout.warn(
                Code.INFERRED_LAYOUT,
                f"{layout.title(at)} names each block of rows once. It was carried down.",
            )
    return found


def row_names(layout: Layout, labels: dict[int, list[str]]) -> list[str]:
    first = min(labels, default=len(layout.headings))
    names = labels[first] if first < min(layout.roles) else [""] * len(layout.data)
    pairs = zip(layout.data, names, strict=True)
    return [
        f"row {row.number} ({name:.60})" if name else f"row {row.number}" for row, name in pairs
    ]


def by_heading(layout: Layout, labels: dict[int, list[str]]) -> dict[str, list[str]]:
    """A heading that is blank or taken gives way to the column's title."""
    found: dict[str, list[str]] = {}
    for at, texts in labels.items():
        name = layout.headings[at].text
        found[name if name and name not in found else layout.title(at)] = texts
    return found


def doubt_labels(layout: Layout, labels: dict[int, list[str]], given: DatasetOptions) -> None:
    units = [
        texts
        for texts in labels.values()
        if all((u := find_unit(t)) and u.dimension in ("force", "stress") for t in texts)
    ]
    if any(texts != units[0] for texts in units) and not given.unit:
        layout.ask(
            "unit",
            "Columns of the table give differing units. Set unit for the measured and each "
            "predicted column.",
        )
        layout.settle()
    for at, texts in labels.items():
        heading, title = layout.headings[at], layout.title(at)
        if heading.name.startswith("predicted") and heading.unit and not given.predicted:
            layout.warn(
                Code.UNUSED_COLUMN,
                f"{title} is not in a unit of force or stress, and is kept as a label.",
            )
        names = list(dict.fromkeys(filter(None, texts)))
        is_method = re.fullmatch(r"((design|prediction)_)?(method|equation)", heading.name)
        others = [own for other, own in labels.items() if other != at]
        repeats = len(set(zip(*others, strict=True))) < len(texts)
        if is_method and len(names) > 1 and repeats and not looks_numeric(names[0]):
            message = (
                f"{title} names {listing(names)}. Unless you group by it, or set "
                f"where=${letters(at)}:{names[0]}, they are pooled."
            )
            layout.warn(Code.UNUSED_COLUMN, message)
