"""The manual's links lead somewhere, and the guide quotes what its command prints."""

import re
import shlex
from urllib.parse import unquote

import pytest
from typer.testing import CliRunner

from service.cli import app
from tests.helpers import ROOT

PAGES = [ROOT / "README.md", ROOT / "examples" / "README.md", *sorted(ROOT.glob("docs/*.md"))]
FENCED = re.compile(r"^```(\w*)\n(.*?)^```", re.MULTILINE | re.DOTALL)


def prose(page):
    return FENCED.sub("", page.read_text(encoding="utf-8"))


def anchors(page):
    """As GitHub makes them from headings."""
    headings = re.findall(r"^#+ (.+)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


def resolves(page, link):
    path, _, anchor = unquote(link).partition("#")
    target = page.parent / path if path else page
    return target.exists() and (not anchor or anchor in anchors(target))


def squeezed(text):
    return " ".join(text.split())


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())
def test_relative_links_and_anchors_resolve(page):
    links = re.findall(r"\]\((?!\w+:)([^)\s]+)\)", prose(page))
    assert [link for link in links if not resolves(page, link)] == []


def test_the_guides_command_prints_what_the_guide_quotes(tmp_path, monkeypatch):
    guide = (ROOT / "docs" / "guide.md").read_text(encoding="utf-8")
    blocks = FENCED.findall(guide)
    (command,) = [text for language, text in blocks if language == "sh"]
    _, verb, workbook, *options = shlex.split(command.replace("\\\n", ""))
    monkeypatch.chdir(tmp_path)

    def run(*flags):
        done = CliRunner().invoke(app, [verb, str(ROOT / workbook), *flags], catch_exceptions=False)
        assert done.exit_code == 0, done.output
        return squeezed(done.output)

    printed = run(*options)
    quoted = [line for language, text in blocks if language == "text" for line in text.splitlines()]
    assert quoted
    assert [line for line in quoted if squeezed(line) not in printed] == []
    assert "in only 4 of the 8 cases" in printed
    assert "Caution" not in printed

    html = (tmp_path / "report.html").read_text(encoding="utf-8").replace("<wbr>", "")
    report = squeezed(re.sub(r"<[^>]+>", " ", html))
    assert "cpt_schmertmann φ at β = 3 0.51 0.49 0.37" in report
    for text in ("Harbour Bridge", "A. Rao", "B. Li", "1,580", "0.37"):
        assert text in guide
        assert text in report

    unclustered = run("--target-beta", "3")
    (caution,) = re.findall(r"^> (.+)", guide, re.MULTILINE)
    assert caution in unclustered
    assert re.search(r"advises (φ = \d\.\d+)", guide)[1] in unclustered
