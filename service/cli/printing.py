"""What `pilecal calibrate` prints and writes."""

import json
from pathlib import Path
from typing import Any, NamedTuple

from rich import box
from rich.console import Console
from rich.table import Table

from pilecal import Answer
from pilecal.datasets.reader import Upload
from pilecal.reports.document import Document, printable


class Calibrated(NamedTuple):
    upload: Upload
    answers: dict[str, Answer[Any]]
    """By equation, the most efficient first."""
    refused: dict[str, str]

    def print_json(self) -> None:
        equations = [{"name": name} | a.model_dump(mode="json") for name, a in self.answers.items()]
        whole = {
            "equations": equations,
            "refused": self.refused,
            "warnings": [notice.model_dump() for notice in self.upload.warnings],
            "reading": self.upload.reading.model_dump(),
        }
        print(json.dumps(whole, indent=2))

    def print_table(self) -> None:
        console = Console(markup=False, highlight=False, emoji=False)
        if not console.is_terminal:
            console.width = 200
        if self.answers:
            console.print(self._table())
        shared: dict[str, list[str]] = {}
        for name, answer in self.answers.items():
            for notice in answer.warnings:
                shared.setdefault(notice.message, []).append(name)
        lines = [f"Warning: {notice.message}" for notice in self.upload.warnings]
        lines += [f"Warning, {', '.join(names)}: {text}" for text, names in shared.items()]
        for line in lines:
            console.print(printable(line), style="yellow", soft_wrap=True)
        for name, reason in self.refused.items():
            console.print(printable(f"Error, {name}: {reason}"), style="red", soft_wrap=True)

    def write_report(self, path: Path, title: str) -> None:
        from pilecal.reports.page import comparison

        documents = [
            Document("factors/single", answer.model_dump(mode="json"), name)
            for name, answer in self.answers.items()
        ]
        notes = [notice.message for notice in self.upload.warnings]
        notes += [f"{name} was refused: {reason}" for name, reason in self.refused.items()]
        path.write_text(comparison(title, documents, notes), encoding="utf-8")

    def _table(self) -> Table:
        first = next(iter(self.answers.values()))
        inputs, bounded = first.inputs, first.results[0].phi_unbounded is not None
        caption = f"Method {inputs['method']}, dead/live {inputs['loads']['dead_to_live']:.3g}"
        if "seed" in inputs:
            caption += f", {inputs['samples']:,} samples, seed {inputs['seed']}"
        table = Table(
            box=box.SIMPLE_HEAD,
            caption=caption,
            caption_justify="left",
            pad_edge=False,
            collapse_padding=True,
        )
        table.add_column("Equation", overflow="fold")
        headings = ["Tests", "Bias", "V", "β", "φ", *["Unbounded"] * bounded, "90% interval"]
        for heading in (*headings, "φ/bias", "Exact β"):
            table.add_column(heading, justify="right", no_wrap=True)
        for name, answer in self.answers.items():
            for r in answer.results:
                error = "" if r.standard_error is None else f" ±{r.standard_error:.1g}"
                table.add_row(
                    printable(name),
                    *(str(r.count), f"{r.bias:.2f}", f"{r.cov:.2f}", f"{r.target_beta:.2f}"),
                    f"{r.phi:.3f}{error}",
                    *([f"{r.phi_unbounded:.3f}"] if bounded else []),
                    "{:.2f}–{:.2f}".format(*r.phi_interval),
                    *(f"{r.efficiency:.3f}", f"{r.achieved_beta:.2f}"),
                )
        return table
