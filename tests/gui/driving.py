"""What a visitor does and sees. Tests that use the browser carry IN_BROWSER, and so share one server."""

from pathlib import Path

import pytest
from playwright.sync_api import expect

from benchmarks.browser import settled

IN_BROWSER = pytest.mark.xdist_group("browser")
expect.set_options(timeout=60_000)


def sees(page, text):
    expect(page.get_by_text(text).locator("visible=true").first).to_be_visible()


def download(page, label):
    button = page.get_by_role("button", name=label).locator("visible=true")
    button.first.wait_for()
    settled(page)
    with page.expect_download() as started:
        button.last.click()
    return Path(started.value.path()).read_bytes()


def upload(page, name, content):
    data = content.encode("cp1252") if isinstance(content, str) else content
    page.get_by_test_id("stMain").locator("input[type=file]").set_input_files(
        {"name": name, "mimeType": "application/octet-stream", "buffer": data}
    )
