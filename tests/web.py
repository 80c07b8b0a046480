"""Uses the web build in headless Chromium: `python tests/web.py FOLDER`, with what `trunk build` wrote there."""

import functools
import http.server
import json
import re
import shutil
import sys
import threading
from pathlib import Path

from playwright.sync_api import sync_playwright

OPTIMIZE = (1390, 16)
# The six-subsystem example at its cost limit, from the paper's table.
OPTIMUM = 0.973085
MODELS = Path(__file__).parent.parent / "models"
RECORD_LAST_MESSAGE = """() => {
  const search = host.search;
  host.search = (module, request, hear) => search(module, request, (text) => hear((globalThis.lastMessage = text)));
}"""
FLAGS = ["--use-angle=swiftshader", "--enable-unsafe-swiftshader", "--disable-background-networking"]


class Files(http.server.SimpleHTTPRequestHandler):
    def log_message(self, *_):
        pass


def settle(page):
    for _ in range(4):
        page.evaluate("new Promise(requestAnimationFrame)")


def wait_for_workbench(page):
    page.wait_for_selector("#notice", state="hidden")
    settle(page)
    page.focus("canvas")


def press_optimize_or_stop(page):
    page.mouse.move(*OPTIMIZE)
    settle(page)
    page.mouse.click(*OPTIMIZE)


def wait_for_search(page, is_running):
    page.wait_for_selector(f"body[aria-busy={str(is_running).lower()}]")
    settle(page)


def exported(page):
    with page.expect_download() as download:
        page.keyboard.press("Control+e")
    return Path(download.value.path()).read_text()


def use(page):
    wait_for_workbench(page)
    press_optimize_or_stop(page)
    wait_for_search(page, False)
    reliability = float(re.search(r"metrics: \(\s*reliability: ([\d.]+)", exported(page)).group(1))
    assert abs(reliability - OPTIMUM) < 1e-6, reliability

    with page.expect_file_chooser() as chooser:
        page.keyboard.press("Control+o")
    chooser.value.set_files(MODELS / "fanless-decoder.ron")
    page.wait_for_function("localStorage['steadycore-model'].includes('wcet_s')")
    settle(page)
    page.evaluate(RECORD_LAST_MESSAGE)
    # Stop can be pressed only if the page goes on drawing while the search runs.
    press_optimize_or_stop(page)
    wait_for_search(page, True)
    press_optimize_or_stop(page)
    wait_for_search(page, False)
    is_stopped = json.loads(page.evaluate("lastMessage"))["Finished"]["Ok"]["rest"][0]
    assert is_stopped and "mttf_years" in exported(page)

    page.keyboard.press("Control+2")
    settle(page)
    page.keyboard.press("Control+a")
    settle(page)
    page.keyboard.press("Delete")
    page.wait_for_function("localStorage['steadycore-model'].startsWith('true')")
    page.reload()
    wait_for_workbench(page)
    kept = exported(page)
    assert "RISC" in kept and "wcet_s" not in kept


def main():
    server = http.server.ThreadingHTTPServer(("127.0.0.1", 0), functools.partial(Files, directory=sys.argv[1]))
    threading.Thread(target=server.serve_forever, daemon=True).start()
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=FLAGS)
        page, errors = browser.new_page(viewport={"width": 1440, "height": 900}), []
        page.set_default_timeout(120_000)
        page.on("pageerror", errors.append)
        page.goto(f"http://127.0.0.1:{server.server_port}/")
        use(page)
        assert not errors, errors
    print("The web build works.")


if __name__ == "__main__":
    main()
