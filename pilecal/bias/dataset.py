"""A table of load tests, as it is stored: measured and predicted resistance, by equation."""

from collections.abc import Container, Iterable, Sequence
from typing import Annotated, Any, Self

from pydantic import model_validator

from pilecal.bias.sharing import unclustered
from pilecal.core import limits
from pilecal.core.errors import InputError
from pilecal.core.notices import Code, Notice
from pilecal.core.reading import Origin
from pilecal.core.schema import Model, Text, field, listing, suggestion, within
from pilecal.tables.headings import slug

Positive = Annotated[float, within(1e-12, 1e15)]
PART_NAMES: dict[str, tuple[str, ...]] = {
    "shaft": ("shaft", "side", "skin"),
    "base": ("base", "toe", "tip"),
    "total": ("total",),
}


def part_of(name: str) -> str | None:
    """Whether a column or an equation is of the shaft, the base or the total, if it says."""
    words = set(slug(name).split("_"))
    return next((part for part, names in PART_NAMES.items() if words & set(names)), None)


def per_test(description: str, default: Any = ...) -> Any:
    return field(description, default, max_length=limits.TABLE_ROWS)


class Series(Model):
    """One equation's columns, an entry for each row of the table. A blank is null."""

    measured: list[Positive | None] = per_test("Measured resistances, in `unit`. Above zero.")
    predicted: list[Positive | None] = per_test("Predicted resistances, in `unit`. Above zero.")
    censored: list[bool] | None = per_test("Whether each test stopped before failure.", None)
    bound_ratios: list[Annotated[float, within(0, 1e6)] | None] | None = per_test(
        "Each test's lower bound over its prediction, from 0 up.", None
    )
    unit: Text | None = field("The unit of both, where the table gave one.", None)
    biases_only: bool | None = field(
        "Whether `measured` holds biases, with 1 for each prediction.", None
    )
    warnings: list[Notice] | None = field(
        "The warnings of reading these columns.", None, max_length=100
    )

    @property
    def columns(self) -> list[list[Any] | None]:
        return [self.measured, self.predicted, self.censored, self.bound_ratios]


class Dataset(Model):
    id: Text | None = field("The id under which it was stored.", None)
    rows: list[Text] = per_test("A name for each row of the table.")
    labels: dict[str, list[Text]] = field("The table's other columns, by heading.", {})
    equations: dict[Text, Series] = field("The tests, by equation.", min_length=1)
    origin: Origin | None = field("The file that it was read from.", None)

    @model_validator(mode="after")
    def _same_lengths(self) -> Self:
        columns: list[Any] = [*self.labels.values()]
        columns += [c for s in self.equations.values() for c in s.columns if c is not None]
        if any(len(column) != len(self.rows) for column in columns):
            raise InputError("Every column needs one entry for each of the rows.", "/rows")
        for name, series in self.equations.items():
            pairs = zip(self.rows, series.measured, series.predicted, strict=True)
            for row, measured, predicted in pairs:
                if measured and predicted and not 1e-6 <= measured / predicted <= 1e6:
                    raise InputError(
                        f"In {row}, measured over predicted is {measured / predicted:.2g} for "
                        f"'{name}'. Correct the value or its unit."
                    )
        return self

    def label_column(self, name: str, pointer: str) -> list[str]:
        headings = {slug(heading): heading for heading in self.labels}
        column = self.labels.get(name) or self.labels.get(headings.get(slug(name), ""))
        if column is None:
            cure = suggestion(name, list(self.labels)) if self.labels else "It has none."
            raise InputError(f"The dataset has no such label column. {cure}", pointer)
        return column

    def groups(self, group_by: str) -> dict[str, list[int]]:
        """The rows of each value in a label column, whatever its letter case."""
        column = self.label_column(group_by, "/group_by")
        spellings: dict[str, str] = {}
        found: dict[str, list[int]] = {}
        for at, label in enumerate(column):
            found.setdefault(spellings.setdefault(label.casefold(), label), []).append(at)
        return found

    def _rows_of(self, group_by: str | None, group: str | None) -> Sequence[int]:
        if group_by is None:
            if group is not None:
                raise InputError("Name the label column that holds the group.", "/group_by")
            return range(len(self.rows))
        groups = self.groups(group_by)
        for label, rows in groups.items():
            if group is not None and label.casefold() == group.casefold():
                return rows
        cure = suggestion(group or "", list(groups))
        raise InputError(f"Give one group, or sweep over several. {cure}", "/group")

    def tests(
        self,
        equation: str | None,
        group_by: str | None = None,
        group: str | None = None,
        cluster_by: str | None = None,
        left_out: Container[str] = (),
    ) -> dict[str, Any]:
        """The fields of a resistance that stands for one equation's tests."""
        names = list(self.equations)
        if equation is None and len(names) == 1:
            equation = names[0]
        if equation not in names:
            fault = "Unknown equation." if equation else "The dataset has several equations."
            raise InputError(f"{fault} {suggestion(equation or '', names)}", "/equation")
        label = equation if group is None else f"{equation}, {group_by} = {group}"
        rows = self._rows_of(group_by, group)
        tests = self.tests_in(equation, rows, cluster_by)
        doubts = self.equations[equation].warnings or []
        if cluster_by is None:
            used = [at for at in rows if self.rows[at] not in left_out]
            doubts = doubts + self.unclustered(equation, used, group_by)
        if group_by and group:
            doubts = doubts + self.ungrouped(group_by)
        origin = self.origin
        if doubts:
            origin = origin or Origin()
            origin = origin.model_copy(update={"warnings": (origin.warnings or []) + doubts})
        return {"equation": label[:200], "origin": origin} | tests

    def ungrouped(self, group_by: str) -> list[Notice]:
        rows = [self.rows[at] for at in self.groups(group_by).get("", [])]
        message = f"'{group_by}' is blank in {listing(rows)}. Those tests are in no named group."
        return [Code.BLANK_LABELS.notice(message)] if rows else []

    def unclustered(self, equation: str, rows: Sequence[int], group_by: str | None) -> list[Notice]:
        """A group is one pile or site by choice, if that is what it is grouped by."""
        used, own = self._ratios(equation, rows), slug(group_by or "")
        others = {name: column for name, column in self.labels.items() if slug(name) != own}
        return unclustered({name: [column[at] for at in used] for name, column in others.items()})

    def rows_with(self, equation: str, group_by: str | None, group: str | None) -> list[int]:
        """The row of each of the tests that `tests` gives."""
        return list(self._ratios(equation, self._rows_of(group_by, group)))

    def _ratios(self, equation: str, rows: Sequence[int]) -> dict[int, float]:
        series = self.equations[equation]
        return {
            at: measured / predicted
            for at in rows
            if (measured := series.measured[at]) and (predicted := series.predicted[at])
        }

    def tests_in(
        self, equation: str, rows: Sequence[int], cluster_by: str | None = None
    ) -> dict[str, Any]:
        series, ratios = self.equations[equation], self._ratios(equation, rows)
        clusters = None if cluster_by is None else self.label_column(cluster_by, "/cluster_by")
        return {
            "values": list(ratios.values()),
            "rows": [self.rows[at] for at in ratios],
            "predicted": None if series.biases_only else [series.predicted[at] for at in ratios],
            "censored": _picked(series.censored, ratios),
            "bound_ratios": _picked(series.bound_ratios, ratios),
            "unit": series.unit,
            "clusters": _picked(clusters, ratios),
        }


def _picked(column: list[Any] | None, rows: Iterable[int]) -> list[Any] | None:
    return [column[at] for at in rows] if column else column
