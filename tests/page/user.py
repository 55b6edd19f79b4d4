"""Driving the page as a person would."""

import os
from pathlib import Path

from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

expect.set_options(timeout=30_000)


class User:
    """Someone at the page. A request beyond the service or a script error fails the test."""

    def __init__(self, browser, url):
        self.url, self.faults, self.addresses = url, [], []
        self.page = browser.new_page(viewport={"width": 1280, "height": 860})
        self.page.on("request", lambda request: self.addresses.append(request.url))
        self.page.on("pageerror", self.faults.append)
        self.page.on("dialog", self.faults.append)
        self.page.on("console", self._note_blocked)
        self.result = self.page.get_by_role("region", name="Result", exact=True)
        self.conclusion = self.result.locator(".conclusion")

    def _note_blocked(self, message):
        if "Content Security Policy" in message.text:
            self.faults.append(message.text)

    def visit(self, place=""):
        self.page.goto(f"{self.url}/#/{place}")

    def press(self, name):
        self.page.get_by_role("button", name=name).last.click()

    def follow(self, name):
        self.page.get_by_role("link", name=name, exact=True).first.click()

    def field(self, label):
        return self.page.get_by_label(label).locator("visible=true").first

    def fill(self, values):
        for label, value in values.items():
            self.field(label).fill(str(value))

    def choose_file(self, name, text):
        content = {"name": name, "mimeType": "text/plain", "buffer": text.encode()}
        self.page.locator("input[type=file]").set_input_files(content)

    def sees(self, text):
        expect(self.page.get_by_text(text).locator("visible=true").first).to_be_visible()

    def reads(self, text):
        expect(self.conclusion).to_contain_text(text)
        expect(self.result).not_to_have_attribute("aria-busy", "true")

    def sees_plots(self):
        expect(self.result.locator("figure img").first).to_have_js_property("complete", True)

    def download(self, button):
        with self.page.expect_download() as started:
            self.press(button)
        return Path(started.value.path()).read_bytes()

    def report(self, **title_block):
        self.press("Report…")
        self.fill(title_block)
        return self.download("Download the report").decode()

    def inspect(self, state):
        """No serious fault by axe, and no sideways scrolling. PILECAL_SHOTS saves pictures."""
        if folder := os.environ.get("PILECAL_SHOTS"):
            self.page.screenshot(path=f"{folder}/{state}.png", full_page=True)
        found = Axe().run(self.page).response["violations"]
        serious = [fault for fault in found if fault["impact"] in ("serious", "critical")]
        assert [(fault["id"], fault["nodes"][0]["html"]) for fault in serious] == []
        assert self.page.evaluate("document.documentElement.scrollWidth <= innerWidth")

    def leave(self):
        self.page.close()
        assert self.faults == []
        assert [a for a in self.addresses if not a.startswith((self.url, "blob:"))] == []
