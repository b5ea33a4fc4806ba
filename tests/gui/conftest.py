import pytest

from benchmarks.browser import CHROMIUM, front_end


@pytest.fixture(scope="session")
def server():
    if not CHROMIUM:
        pytest.skip("no Chromium on PATH, and CHROMIUM is not set")
    with front_end() as running:
        yield running


@pytest.fixture
def visit(server):
    browser, address = server
    page, requests = browser.new_page(viewport={"width": 1366, "height": 768}), []
    page.set_default_timeout(60_000)
    page.on("request", lambda request: requests.append(request.url))

    def open_page(path):
        page.goto(path if path.startswith(address) else f"{address}/{path}")
        return page

    yield open_page
    assert page.get_by_test_id("stException").count() == 0
    assert page.get_by_text("combcompare failed here").count() == 0
    assert [url for url in requests if not url.startswith((address, "data:", "blob:"))] == []
    page.close()
