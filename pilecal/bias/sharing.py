"""Label columns that show tests sharing a pile or a site, and so not independent."""

from collections.abc import Mapping, Sequence

from pilecal.bias.clusters import FEWEST_CLUSTERS
from pilecal.core.notices import Code, Notice
from pilecal.core.wording import short
from pilecal.tables.headings import slug

_PLACES = {
    *("pile", "shaft", "socket", "site", "location", "locality", "place", "project", "bridge"),
    *("borehole", "cluster", "pieu", "chantier", "pfahl", "standort", "paal", "locatie"),
    *("pilote", "sitio", "obra", "estaca", "palo", "sito"),
    *("свая", "сваи", "площадка", "объект", "桩号", "场地"),
}
_FILLERS = {"id", "no", "nr", "n", "number", "name", "label", "ref", "code", "test", "номер"}


def cluster_names(labels: Sequence[str | int], rows: Sequence[str]) -> list[str]:
    """One spelling for each cluster. A test with no label is a cluster of its own."""
    spellings: dict[str, str] = {}
    names = []
    for label, row in zip(labels, rows, strict=True):
        name = " ".join(str(label).split()) or row
        names.append(spellings.setdefault(name.casefold(), name))
    return names


def _names_a_place(heading: str) -> bool:
    words = [word for word in slug(heading).split("_") if word not in _FILLERS]
    return len(words) == 1 and words[0] in _PLACES


def unclustered(labels: Mapping[str, Sequence[str]]) -> list[Notice]:
    """Suggests the coarsest column that can be used, since a site holds its piles."""
    repeating = []
    for heading in filter(_names_a_place, labels):
        column = labels[heading]
        named = [label.casefold() for label in column if label]
        if len(set(named)) < len(named):
            repeating.append((len(set(named)) + len(column) - len(named), heading, len(column)))
    if not repeating:
        return []
    usable = [entry for entry in repeating if entry[0] >= FEWEST_CLUSTERS]
    count, heading, tests = min(usable or repeating)
    message = f"The {tests} tests have only {count} different '{short(heading)}', "
    if usable:
        message += (
            f"so the intervals and the predictive φ may be too hopeful. Give cluster_by={heading}."
        )
    else:
        message += "which is too few to tell how others differ. φ holds for these alone."
    return [Code.UNCLUSTERED_TESTS.notice(message)]
