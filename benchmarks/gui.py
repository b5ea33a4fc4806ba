"""How soon a changed input shows its new figure in Chromium: python -m benchmarks.gui

With --screenshot, it renews the README's picture instead.
"""

import statistics
import sys
import time
from pathlib import Path

from playwright.sync_api import Page

from benchmarks.browser import front_end, settled, type_into

_NEW_FIGURE = """old => {
    const image = document.querySelector('[data-testid=stImage] img, [data-testid=stImageContainer] img');
    return image && image.complete && image.src !== old && image.src;
}"""


def seconds_to_redraw(page: Page, label: str, values: list[str]) -> list[float]:
    shown, times = page.wait_for_function(_NEW_FIGURE, arg="").json_value(), []
    for value in values:
        settled(page)
        start = time.perf_counter()
        type_into(page, label, value)
        shown = page.wait_for_function(_NEW_FIGURE, arg=shown).json_value()
        times.append(time.perf_counter() - start)
    return times


def screenshot() -> None:
    with front_end() as (browser, address):
        page = browser.new_page(viewport={"width": 1366, "height": 700})
        page.goto(f"{address}/check-my-work?check=example")
        page.wait_for_function(_NEW_FIGURE, arg="", timeout=60_000)
        page.wait_for_timeout(2000)
        page.screenshot(path=Path(__file__).parents[1] / "docs" / "figures" / "browser.png")


def main() -> None:
    print("| page | median, s | slowest of 7, s |\n|---|--:|--:|")
    with front_end() as (browser, address):
        for title, path, view in (
            ("One case", "", None),
            ("Sweep, 201 points: temperature", "sweep", "Temperature"),
            ("Sweep, 201 points: mole fractions", "sweep", "Mole fractions"),
        ):
            page = browser.new_page(viewport={"width": 1400, "height": 1000})
            page.goto(f"{address}/{path}")
            if view:
                page.get_by_text(view, exact=True).click()
                page.wait_for_timeout(3000)
            times = seconds_to_redraw(page, "Oxidizer temperature", [f"{T} K" for T in range(300, 650, 50)])
            print(f"| {title} | {statistics.median(times):.2f} | {max(times):.2f} |")
            page.close()


if __name__ == "__main__":
    screenshot() if "--screenshot" in sys.argv else main()
