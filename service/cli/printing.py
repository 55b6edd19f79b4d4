"""What the commands show while they work, and when they are done."""

import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from rich.console import Console
from rich.progress import Progress
from rich.text import Text

from pilecal.core.calculation import Answer
from pilecal.reports.document import Page
from pilecal.reports.html import report
from pilecal.reports.text import as_text
from pilecal.running.plan import Plan


def answers(plans: Sequence[Plan]) -> list[Answer[Any]]:
    """With a progress bar on a terminal, if the work is long."""
    chunks, console = sum(plan.chunks for plan in plans if plan.is_job), Console(stderr=True)
    simulates = any(point.simulates for plan in plans for point in plan.points)
    with Progress(
        console=console, transient=True, disable=not (chunks and console.is_terminal)
    ) as bar:
        task = bar.add_task("Simulating" if simulates else "Calculating", total=chunks)
        return [plan.answer(lambda: bar.advance(task)) for plan in plans]


def print_json(value: Any) -> None:
    print(json.dumps(value, indent=2))


def print_page(page: Page) -> None:
    console = Console()
    text = Text(as_text(page, min(console.width, 120) if console.is_terminal else 120))
    text.highlight_regex(r"(?m)^Caution:", "bold yellow")
    text.highlight_regex(r"\A(?s:.*?)\n\n", "bold")
    console.print(text, soft_wrap=True)


def write_report(page: Page, path: Path) -> None:
    path.write_text(report(page), encoding="utf-8")
