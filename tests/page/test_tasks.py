"""The four tasks, from an empty service to a report."""

from playwright.sync_api import expect

from pilecal import calculate
from tests.helpers import one
from tests.page.user import User

BIASES = [0.82, 1.31, 1.05, 0.93, 1.18, 0.71, 1.44, 1.02, 0.88, 1.12, 0.97, 1.25]
IN_TONS = "Pile,Site,Measured (tons),Predicted (kN),Check (kN)\n" + "".join(
    f"P{at},S{at // 3},{bias * 100:.0f},980.665,700\n" for at, bias in enumerate(BIASES, 1)
)


def predictive(values, beta=3, **more):
    found = one("factors/single", resistance={"values": values} | more, target_beta=beta)
    return f"φ = {found.phi_predictive:.2f}"


def test_calibrate_a_file_that_raises_a_question(user, service):
    user.visit()
    user.inspect("home")
    user.follow("Start: Calibrate")
    user.sees("Choose a file of load tests")
    user.inspect("calibrate-empty")
    user.choose_file("tests.csv", IN_TONS)
    user.sees("1 question to answer")
    user.inspect("calibrate-question")
    user.press("Metric")
    user.reads(predictive(BIASES))

    user.fill({"Target β": 2.33})
    user.reads(predictive(BIASES, 2.33))
    user.press("Leave a test out")
    user.page.get_by_label("Test", exact=True).select_option("row 7 (P6)")
    user.fill({"Reason": "The jack leaked"})
    rest = BIASES[:5] + BIASES[6:]
    user.reads(predictive(rest, 2.33))
    user.press("Count tests of one Site as alike")
    sites = [at // 3 for at in range(1, 13) if at != 6]
    user.reads(predictive(rest, 2.33, clusters=sites))

    user.field("Role of column E").select_option("Predicted")
    expect(user.result.locator("table").first.locator("tbody tr")).to_have_count(2)
    assert len(service.http.get("/v1/datasets").json()["items"]) == 1
    user.sees_plots()
    user.inspect("calibrate-done")

    user.press("Report…")
    user.fill({"Project": "Bridge 7", "Checker": "A. Checker"})
    user.field("Compare with a code").select_option("AASHTO 2010")
    user.field("Its factor").select_option(index=1)
    expect(user.field("φ to compare")).to_have_value("0.45")
    user.inspect("report-dialog")
    report = user.download("Download the report").decode()
    assert all(
        text in report for text in ("Bridge 7", "A. Checker", "The jack leaked", "tests.csv")
    )
    assert user.download("Spreadsheet").startswith(b"PK")

    before = user.conclusion.inner_text()
    user.follow("Open it by its own address.")
    user.follow("Run again with changes")
    expect(user.field("Reason")).to_have_value("The jack leaked")
    user.reads(before)


def test_rows_and_units_are_corrected_by_clicking(user):
    user.visit("calibrate")
    user.choose_file("tests.csv", IN_TONS)
    user.field("Unit of column C").select_option("tf")
    user.reads(predictive(BIASES))
    user.page.get_by_label("Use row 13", exact=True).uncheck()
    user.reads(predictive(BIASES[:-1]))
    user.press("Undo Rows")
    user.reads(predictive(BIASES))


def test_unknown_headings_are_asked_about_and_the_answers_outlast_a_look_elsewhere(user):
    user.visit("calibrate")
    rows = "".join(f"P{at},{1000 * bias:.0f},1000,800\n" for at, bias in enumerate(BIASES))
    user.choose_file("ours.csv", "Pile,SLT (kN),LCPC (kN),House (kN)\n" + rows)
    user.sees("Which column holds: Measured?")
    user.press("B: SLT")
    for column in ("C: LCPC", "D: House"):
        user.page.get_by_role("checkbox", name=column).check()
    user.inspect("calibrate-columns")
    user.press("Use these")
    user.reads("all the equations tie")
    user.follow("Code factors")
    user.sees("Quoted in")
    user.follow("Calibrate")
    user.reads("all the equations tie")


def test_read_a_load_test(user):
    loads, settlements = [0, 500, 1000, 1500, 1800, 1900], [0, 2, 6, 15, 40, 70]
    rows = [f"{p},{q},{s}\n" for p in ("A", "B") for q, s in zip(loads, settlements, strict=True)]
    user.visit("load-test")
    user.inspect("load-test-empty")
    user.choose_file("curves.csv", "Pile,Load (kN),Settlement (mm)\n" + "".join(rows))
    user.press("Only B")
    user.sees("Still needed: Diameter or width.")
    user.fill({"Diameter or width": "0,6"})
    curve = {"load_kn": loads, "settlement_mm": settlements, "diameter_m": 0.6}
    user.reads(str(calculate("load-tests/capacity", curve))[:40])
    assert "curves.csv" in user.report()
    user.follow("Open it by its own address.")
    user.follow("Run again with changes")
    user.sees("Using the stored readings")
    user.fill({"Diameter or width": 0.45})
    user.reads(str(calculate("load-tests/capacity", curve | {"diameter_m": 0.45}))[:70])
    expect(user.result).to_contain_text("45 mm")
    for kind in ("Strain gauges", "A bi-directional test"):
        user.page.get_by_role("radio", name=kind).check()
        user.press("Load an example")
        expect(user.result).to_contain_text("made-up")
        user.sees_plots()
        user.inspect(f"load-test-{kind[-4:]}")


def test_design_a_pile_on_a_service_with_keys(browser, embedded):
    embedded.use_key("open-sesame")
    user = User(browser, embedded.start().url)
    user.visit("design")
    user.fill({"API key": "wrong"})
    user.press("Continue")
    user.sees("does not know this key")
    user.inspect("key")
    user.fill({"API key": "open-sesame"})
    user.press("Continue")
    user.sees("Choose a sounding")
    user.inspect("design-empty")
    user.press("Load an example")
    user.reads("has its toe at 10.81 m")
    user.sees_plots()
    user.inspect("design-done")
    user.sees("is taken as 0.8")
    user.page.get_by_text("How the file is read").click()
    user.fill({"area ratio": 0.8})
    user.field("area ratio").blur()
    user.sees("Area ratio: 0.8")
    user.reads("has its toe at 10.81 m")
    expect(user.result).not_to_contain_text("is taken as 0.8")
    assert "10.81" in user.report(Engineer="E. Ngineer")
    user.press("As code…")
    user.sees("$PILECAL_API_KEY")
    user.inspect("code")
    assert "open-sesame" not in user.page.content() + "".join(user.addresses)
    user.leave()


def test_design_on_layers_pasted_from_a_spreadsheet(user):
    user.visit("design?example")
    user.reads("Unified")
    user.page.get_by_role("radio", name="Layers that I type").check()
    paste = """(cell, text) => {
        const clipboardData = new DataTransfer();
        clipboardData.setData("text", text);
        cell.dispatchEvent(new ClipboardEvent("paste", {clipboardData}));
    }"""
    user.press("Add a layer")
    user.field("Bottom (m)").evaluate(paste, "6\tClay\t17\t20\n40\tClay\t9\t120\n")
    user.sees("Row 2, Total unit weight")
    user.inspect("design-fault")
    user.page.get_by_label("Total unit weight").last.fill("19")
    user.reads("By the α-API method")
    before = user.conclusion.inner_text()
    user.download("Spreadsheet")
    user.follow("Open it by its own address.")
    user.follow("Run again with changes")
    expect(user.field("Undrained strength")).to_have_value("20")
    user.reads(before)


def test_use_site_tests(user):
    user.visit("site")
    user.inspect("site-empty")
    user.fill({"Mean bias": 1, "V of the bias": 45, "Dead ÷ live": 1.72})
    user.field("Variability within").select_option("A V of my own")
    user.fill({"V within the site": 0.2})
    expect(user.field("V of the bias")).to_have_accessible_description(
        "As a fraction: 0.45. A coefficient of variation is a fraction, not a percentage: for 45% "
        "write 0.45. The most allowed is 2."
    )
    user.fill({"V of the bias": 0.45})
    for at, load in enumerate(["2700", "3300", "3,900"]):
        user.page.get_by_label("Test load").nth(at).fill(load)
        user.page.get_by_label("Predicted (kN)").nth(at).fill("3000")
        user.page.get_by_label("Outcome").nth(at).select_option("Failed at it")
    user.sees("no thousands separator")
    expect(user.conclusion).to_have_count(0)
    user.page.get_by_label("Test load").last.fill("3900")
    user.reads("φ = 0.59 for β = 3")
    user.sees_plots()
    user.inspect("site-done")
    assert "φ = 0.59" in user.report()

    user.page.get_by_role("radio", name="Plan proof tests").check()
    user.press("Load an example")
    user.reads("Of 16 programmes")
    user.sees_plots()
    user.inspect("site-plan")
    before = user.conclusion.inner_text()
    assert "Of 16 programmes" in user.report()
    user.follow("Open it by its own address.")
    user.follow("Run again with changes")
    expect(user.field("Piles to test")).to_have_value("1, 2, 3, 5")
    user.reads(before)


def test_a_site_takes_its_database_from_stored_tests(user, service):
    service.http.post("/v1/datasets?name=Ours&ton=metric", content=IN_TONS)
    user.visit("site")
    user.page.get_by_role("radio", name="Stored tests").check()
    user.field("Dataset").select_option(index=1)
    user.field("Column that names the site").select_option("Site")
    expect(user.result).to_contain_text("whose clusters are taken to be sites")


def test_the_tasks_fit_a_narrow_screen(user):
    user.page.set_viewport_size({"width": 360, "height": 740})
    for task in ("calibrate", "load-test", "design", "site"):
        user.visit(f"{task}?example")
        expect(user.page.locator("nav a[aria-current]")).to_have_attribute("href", f"#/{task}")
        user.sees_plots()
        user.inspect(f"narrow-{task}")


def test_the_keyboard_alone_reaches_a_report(user):
    def press(text):
        for _ in range(80):
            user.page.keyboard.press("Tab")
            if user.page.evaluate("document.activeElement.textContent") == text:
                return user.page.keyboard.press("Enter")
        raise AssertionError(f"Tab never reaches {text}.")

    user.visit("calibrate")
    user.sees("Choose a file of load tests")
    press("Load an example")
    user.sees_plots()
    user.inspect("calibrate-example")
    press("Report…")
    user.sees("Download the report")
    with user.page.expect_download() as started:
        press("Download the report")
    assert started.value.suggested_filename.endswith(".html")
