"""Tests the web build in headless Chromium.

Run `python tests/web.py FOLDER`, where FOLDER holds the output of `trunk build`.
"""

import functools
import http.server
import os
import re
import shutil
import sys
import threading
import zipfile
from pathlib import Path

from playwright.sync_api import sync_playwright

OPTIMIZE = (1390, 16)
# The best reliability of the six-subsystem example at its cost limit, from Nguyen et al.'s table.
OPTIMUM = 0.973085
ROOT = Path(__file__).parent.parent
RECORD_ANSWERS = """() => {
  const start = host.startJob;
  globalThis.answers = [];
  host.startJob = (module, request, hear) => start(module, request, (text) => {
    const isAskedFor = !request.split("\\n", 1)[0].endsWith("DrawCurves");
    if (isAskedFor && !/^(Progress|Update\\(Partial)/.test(text)) answers.push(text);
    return hear(text);
  });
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


def command(page, words):
    page.keyboard.press("Control+k")
    settle(page)
    page.keyboard.type(words)
    settle(page)
    page.keyboard.press("Enter")


def next_answer(page):
    page.wait_for_function("answers.length > 0")
    settle(page)
    return page.evaluate("answers.shift()")


def downloaded(page, words):
    with page.expect_download() as download:
        command(page, words)
    return Path(download.value.path()).read_text()


def upload(page, words, file):
    with page.expect_file_chooser() as chooser:
        command(page, words)
    chooser.value.set_files(file)


def open_model(page, name):
    page.evaluate("localStorage.clear()")
    upload(page, "open", ROOT / "models" / name)
    page.wait_for_function("localStorage['steadycore-model']")
    settle(page)
    page.wait_for_selector("body:not([aria-busy=true])")


def optimized_design(page):
    press_optimize_or_stop(page)
    next_answer(page)
    return downloaded(page, "export design")


def optimize_finds_the_published_optimum(page):
    reliability = float(re.search(r"metrics: \(\s*reliability: ([\d.]+)", optimized_design(page)).group(1))
    assert abs(reliability - OPTIMUM) < 1e-6, reliability


def sampling_and_the_report_run_in_a_worker(page):
    command(page, "sample failure rates")
    assert "stays_best" in next_answer(page)
    assert str(OPTIMUM) in downloaded(page, "html report")
    next_answer(page)


def schedules_and_voltage_levels_are_optimized(page):
    open_model(page, "video-decoder.ron")
    assert "slots:" in optimized_design(page)
    open_model(page, "four-core-decoder.ron")
    assert 'level: "half speed"' in optimized_design(page)


def the_whole_system_is_optimized(page):
    open_model(page, "all-studies.ron")
    design = optimized_design(page)
    assert re.search(r"chosen: \(\s*strategy: Ecc", design) and "emergenc" in design


def a_safety_level_is_reached_and_its_workbook_is_written(page):
    open_model(page, "safety-controller.ron")
    assert 'mechanisms: ["Self-test"]' in optimized_design(page)
    with page.expect_download() as download:
        command(page, "export fmeda")
    with zipfile.ZipFile(download.value.path()) as workbook:
        assert b"<v>ASIL B</v>" in workbook.read("xl/worksheets/sheet2.xml")


def a_damaged_waveform_leaves_the_page_alive(page):
    text = (ROOT / "tests/cases/counter.vcd").read_text()
    for contents, is_read in [(text.replace("b10 c", "b1?0 c"), False), (text, True)]:
        upload(page, "import", {"name": "counter.vcd", "mimeType": "text/plain", "buffer": contents.encode()})
        answer = next_answer(page)
        assert ("Surveyed" in answer) == is_read, answer
        page.keyboard.press("Escape")
        settle(page)


def run_campaign(page, register):
    # Run is the dialog's last button but one.
    for keys in ["Shift+Tab", "Shift+Tab", "Enter"]:
        page.keyboard.press(keys)
        settle(page)
    answer = next_answer(page)
    page.wait_for_function("name => localStorage['steadycore-model'].includes(name)", arg=register)
    # The next step opens a model, and would be asked to save this one.
    for keys in ["Escape", "Control+z"]:
        page.keyboard.press(keys)
        settle(page)
    return answer


def firmware_is_profiled_in_a_worker(page):
    upload(page, "profile firmware", ROOT / "examples/firmware/filter.elf")
    page.wait_for_timeout(3000)
    answer = run_campaign(page, "medians")
    assert "of 10000 runs" in answer and "filter.c:" in answer, answer[:500]


def a_netlist_and_its_stimulus_reach_a_worker(page):
    upload(page, "profile a verilog design", ROOT / "examples/rtl/averager.json")
    page.wait_for_timeout(3000)
    stimulus = page.evaluate_handle(
        "text => { const drop = new DataTransfer(); drop.items.add(new File([text], 'run.vcd')); return drop; }",
        (ROOT / "examples/rtl/run.vcd").read_text(),
    )
    page.dispatch_event("canvas", "drop", {"dataTransfer": stimulus})
    page.wait_for_timeout(3000)
    answer = run_campaign(page, "is_full")
    assert "of 22080 runs" in answer, answer[:500]


def a_search_can_be_stopped(page):
    open_model(page, "fanless-decoder.ron")
    # Stop can be pressed only if the page keeps drawing while the search runs.
    press_optimize_or_stop(page)
    page.wait_for_selector("body[aria-busy=true]")
    press_optimize_or_stop(page)
    assert "stopped:true" in next_answer(page)
    assert "mttf_years" in downloaded(page, "export design")


def unsaved_work_outlives_a_reload(page):
    for keys in ["Control+2", "Control+a", "Delete"]:
        page.keyboard.press(keys)
        settle(page)
    page.wait_for_function("localStorage['steadycore-model'].startsWith('true')")
    page.reload()
    wait_for_workbench(page)
    kept = downloaded(page, "export design")
    assert "RISC" in kept and "wcet_s" not in kept


STEPS = [
    optimize_finds_the_published_optimum,
    sampling_and_the_report_run_in_a_worker,
    a_safety_level_is_reached_and_its_workbook_is_written,
    schedules_and_voltage_levels_are_optimized,
    the_whole_system_is_optimized,
    a_damaged_waveform_leaves_the_page_alive,
    firmware_is_profiled_in_a_worker,
    a_netlist_and_its_stimulus_reach_a_worker,
    a_search_can_be_stopped,
    unsaved_work_outlives_a_reload,
]


def main():
    server = http.server.ThreadingHTTPServer(("127.0.0.1", 0), functools.partial(Files, directory=sys.argv[1]))
    threading.Thread(target=server.serve_forever, daemon=True).start()
    with sync_playwright() as playwright:
        # Chromium has no WebGL if DISPLAY names a screen that does not exist.
        os.environ.pop("DISPLAY", None)
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=FLAGS, env=dict(os.environ))
        page, errors = browser.new_page(viewport={"width": 1440, "height": 900}), []
        page.set_default_timeout(120_000)
        page.on("pageerror", errors.append)
        page.goto(f"http://127.0.0.1:{server.server_port}/")
        wait_for_workbench(page)
        page.evaluate(RECORD_ANSWERS)
        for step in STEPS:
            step(page)
            assert not errors, errors
            print(f"{step.__name__} ... ok")


if __name__ == "__main__":
    main()
