"""The report as a checker gets it: asked for by name, and printed by Chromium."""

import re
import shutil
import subprocess

import numpy as np
import pytest
from typer.testing import CliRunner

from pilecal import read_dataset
from service.cli import app
from tests.helpers import stored

A4_LESS_MARGINS = {"width": 673, "height": 1000}


def table_of(folder, methods):
    rng = np.random.default_rng(4)
    lines = ["pile,site,soil,measured (kN)," + ",".join(f"predicted_{m} (kN)" for m in methods)]
    for n in range(60):
        loads = rng.uniform(800, 4000) * rng.lognormal(0, 0.2, 1 + len(methods))
        labels = [f"P{n}", f"Site {n // 4}", ["clay", "sand", "mixed"][n % 3]]
        lines.append(",".join([*labels, *(f"{load:.0f}" for load in loads)]))
    path = folder / "piles.csv"
    path.write_text("\n".join(lines))
    return path


def written(table, *flags):
    out = table.with_suffix(".html")
    done = CliRunner().invoke(app, ["calibrate", str(table), "--report", str(out), *flags])
    assert done.exit_code == 0, done.output
    return out.read_text()


@pytest.fixture
def page(browser):
    page = browser.new_page(viewport=A4_LESS_MARGINS)
    page.emulate_media(media="print")
    yield page
    page.close()


def assert_fits(page):
    edges = page.eval_on_selector_all(
        "table", "all => all.map(t => t.getBoundingClientRect().right)"
    )
    assert max(edges) <= A4_LESS_MARGINS["width"] + 0.5


@pytest.mark.skipif(not shutil.which("pdftotext"), reason="pdftotext (poppler) is not installed")
@pytest.mark.parametrize("more", [[], ["--cluster-by", "site"]])
def test_three_soils_by_two_methods_print_on_five_pages(page, tmp_path, more):
    flags = ["--group-by", "soil", "--trim-sigma", "2", "--compare-phi", "0.5", *more]
    page.set_content(written(table_of(tmp_path, ["lcpc", "unified"]), *flags, "--checker", "B. Li"))
    assert_fits(page)
    text = subprocess.check_output(["pdftotext", "-layout", "-", "-"], input=page.pdf(format="A4"))
    sheets = [" ".join(sheet.split()) for sheet in text.decode().split("\f")]
    (before,) = [n for n, sheet in enumerate(sheets) if sheet.startswith("Appendix: the data")]
    assert before <= 5
    for words in ("B. Li", "Signature", "design with the predictive", "With φ = 0.50"):
        assert words in sheets[0]
    *results, data = page.locator("tbody").all_inner_texts()
    for rows in results:
        assert any(" ".join(rows.split()) in sheet for sheet in sheets[:before]), rows
    assert len(data.strip().splitlines()) == 60


def test_many_long_names_stay_on_the_page_and_within_reach_of_the_keyboard(page, tmp_path):
    methods = [f"bustamanteandgianeselli{letter}_revised" for letter in "abcdefghi"]
    page.set_content(written(table_of(tmp_path, methods), "--target-beta", "3"))
    assert_fits(page)
    assert page.locator("th", has_text="Bias, ").count() == len(methods)
    assert page.locator(".table[tabindex='0'][aria-label]").count() == page.locator("table").count()
    levels = page.eval_on_selector_all("h1, h2, h3", "all => all.map(h => +h.tagName[1])")
    assert max(np.diff([0, *levels])) == 1


def test_the_route_fills_the_title_block_and_compares(embedded, tmp_path):
    http = embedded.start().http
    dataset = read_dataset(table_of(tmp_path, ["lcpc", "unified"])).dataset.model_dump(mode="json")
    request = {"dataset": dataset, "target_beta": 3, "trim_sigma": 2}
    request["left_out"] = [{"test": dataset["rows"][0], "reason": "The jack leaked"}]
    path = stored(http, "factors/ranking", request)
    given = {"project": "<b>Quay", "engineer": "A. Rao", "checker": "", "compare_phi": 0.5}
    html = http.get(f"{path}/report", params=given | {"download": 1}).text
    for words in ("&lt;b&gt;Quay", "A. Rao", "What φ = 0.50 achieves", "The jack leaked"):
        assert words in html
    assert f"</small> {http.get(path).json()['created_at'][:10]}" in html
    assert re.search(r"SHA-256 [0-9a-f]{64}", html)
    assert re.search(r"Trimmed</dt><dd>Tests over 2 standard deviations .*? row \d+", html)
    for name, value in (("compare_phi", "50"), ("compare_phi", "nan"), ("compare-phi", "0.5")):
        refused = http.get(f"{path}/report", params={name: value})
        assert refused.status_code == 422
        assert name in refused.text


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["fields", "--compare-phi", "0.5"], "--compare-phi: fields cannot be compared"),
        (["factors/single", "--compare-phi", "50"], "--compare-phi"),
        (["factors/single", "--project", "Quay"], "--project: This goes in a report"),
    ],
)
def test_the_command_refuses_what_it_could_not_show(arguments, words):
    done = CliRunner().invoke(app, ["run", *arguments, "--set", "target_beta=3"])
    assert done.exit_code != 0
    assert words in f"{done.output}{done.exception}"
