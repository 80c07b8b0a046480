"""Compares Steadycore's upsets of a design's flip-flops with Verilator's, and times both on one thread.

Verilator makes one run for each upset, and may write only to the registers. Neither time includes
Yosys or the C++ compiler. The clock must act on its rising edge, no port may have more than 64 bits,
and each strobe and alarm must be a port that is active high.
"""

import argparse
import json
import random
import re
import subprocess
import tempfile
import time
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any

ROOT = Path(__file__).parent.parent
ALARM_DELAY = 10
Upset = tuple[int, str, int]


def steadycore(program: str, *arguments: str | Path) -> tuple[float, Any]:
    start = time.perf_counter()
    done = subprocess.run([program, "inject", "--json", *map(str, arguments)], check=True, stdout=subprocess.PIPE)
    return time.perf_counter() - start, json.loads(done.stdout)


def before_each_edge(vcd: Path, scope: str, clock: str) -> Iterator[dict[str, str]]:
    """Yields the digits of the scope's signals. This reader is apart from Steadycore's, so it checks that too."""
    words = iter(vcd.read_text().split())
    path: list[str] = []
    names: dict[str, list[str]] = {}
    for word in iter(words.__next__, "$enddefinitions"):
        if word == "$scope":
            path.append([next(words), next(words)][1])
        elif word == "$upscope":
            path.pop()
        elif word == "$var" and ".".join(path) == scope:
            _, _, code, name = (next(words) for _ in range(4))
            names.setdefault(code, []).append(name)
    before: dict[str, str] = {}
    now: dict[str, str] = {}
    for word in words:
        if word[0] == "#":
            before = dict(now)
        elif word[0] != "$":
            digits, code = (word[1:], next(words)) if word[0] in "br" else (word[0], word[1:])
            now.update(dict.fromkeys(names.get(code, []), digits))
            if clock in names.get(code, []) and (before.get(clock), digits) == ("0", "1"):
                yield before


def value(digits: str) -> int:
    return int(re.sub("[xz]", "0", digits), 2)


def known_bits(digits: str) -> int:
    whole = digits.rjust(64, digits[0] if digits[0] in "xz" else "0")
    return value(whole.replace("0", "1"))


class Verilated:
    """The design, compiled with benches/verilator_runs.cpp."""

    def __init__(self, arguments: argparse.Namespace, folder: Path, found: Any) -> None:
        self.top, self.program = arguments.top, folder / "Vdesign"
        ports = json.loads((folder / "netlist.json").read_text())["modules"][self.top]["ports"]
        inputs, outputs = ([name for name in ports if ports[name]["direction"] == way] for way in ("input", "output"))
        reset = arguments.async_reset
        release = f"top.{reset.lstrip('!')} = {int(reset[0] == '!')};" if reset else ""
        setters = "".join(f"top.{name} = in[{index}];" for index, name in enumerate(inputs))
        getters = "".join(f"out[{index}] = top.{name};" for index, name in enumerate(outputs))
        (folder / "ports.h").write_text(
            f"#define CLOCK {arguments.clock}\nconst int INPUT_COUNT = {len(inputs)}, OUTPUT_COUNT = {len(outputs)};\n"
            f"inline void set_inputs(Vdesign& top, const uint64_t* in) {{{setters}}}\n"
            f"inline void get_outputs(Vdesign& top, uint64_t* out) {{{getters}}}\n"
            f"inline void release_reset([[maybe_unused]] Vdesign& top) {{{release}}}\n"
        )
        variables = {self.place(register["name"])[1] for register in found["cores"][0]["registers"]}
        writable = "".join(f'public_flat_rw -module "*" -var "{name}"\n' for name in sorted(variables))
        (folder / "registers.vlt").write_text(f"`verilator_config\n{writable}")
        flags = (
            "--cc --exe --build -j 2 -O3 -Wno-fatal -Wno-lint -Wno-style --x-assign 0 --x-initial 0 --prefix Vdesign"
        )
        files = [folder / "registers.vlt", *arguments.sources, (ROOT / "benches/verilator_runs.cpp").resolve()]
        options = ["-MAKEFLAGS", "OPT_FAST=-O2", "--top-module", self.top, "--Mdir", str(folder)]
        subprocess.run(["verilator", *flags.split(), *options, *map(str, files)], check=True, stdout=subprocess.DEVNULL)

        counted = [text.split(":") for text in arguments.observe] or [[name] for name in outputs]
        strobes = {name: strobe for name, *strobe in counted}
        strobes = {name: [] for strobe in strobes.values() for name in strobe} | strobes
        rows = []
        for signals in before_each_edge(arguments.stimulus, found["design"]["scope"], arguments.clock):
            valid = [name for name in strobes if all(value(signals[strobe]) for strobe in strobes[name])]
            masks = [known_bits(signals[name]) * (name in own) for own in (valid, arguments.alarm) for name in outputs]
            rows.append(" ".join(map(str, [*(value(signals[name]) for name in inputs), *masks])))
        if len(rows) != found["cycles"]:
            raise SystemExit(f"this script reads {len(rows)} cycles, and Steadycore {found['cycles']}")
        self.stimulus = "\n".join([f"{len(rows)} {ALARM_DELAY * bool(arguments.alarm)}", *rows, ""])

    def place(self, register: str) -> tuple[str, str, str]:
        """Returns the scope, the variable and the word of a memory."""
        scope, _, last = f"TOP.{self.top}.{register}".rpartition(".")
        variable, _, word = last.rstrip("]").partition("[")
        return scope, variable, word or "-1"

    def outcomes(self, upsets: list[Upset]) -> list[str]:
        text = self.stimulus + "".join(f"{cycle} {' '.join(self.place(name))} {bit}\n" for cycle, name, bit in upsets)
        return subprocess.run([self.program], input=text, text=True, check=True, stdout=subprocess.PIPE).stdout.split()


def compare(arguments: argparse.Namespace, folder: Path) -> int:
    """Returns the number of upsets that end differently."""
    program, netlist, listed = arguments.program, folder / "netlist.json", folder / "upsets.csv"
    steadycore(program, *arguments.sources, "--top", arguments.top, "--write-netlist", netlist)
    design = [netlist, "--stimulus", arguments.stimulus]
    design += [f"--observe={text}" for text in arguments.observe] + [f"--alarm={name}" for name in arguments.alarm]
    _, found = steadycore(program, *design, "--injections", "0")
    bits = [(register["name"], bit) for register in found["cores"][0]["registers"] for bit in range(register["bits"])]
    draw = random.Random(1)
    upsets = [(draw.randrange(found["cycles"]), *draw.choice(bits)) for _ in range(arguments.upsets)]
    verilated = Verilated(arguments, folder, found)
    start = time.perf_counter()
    theirs = verilated.outcomes(upsets)
    their_rate = len(upsets) / (time.perf_counter() - start)
    listed.write_text("cycle,register,bit\n" + "".join(f"{cycle},{name},{bit}\n" for cycle, name, bit in upsets))
    ours = steadycore(program, *design, "--faults", listed)[1]["faults"]
    differences = [(fault, other) for fault, other in zip(ours, theirs, strict=True) if fault["outcome"] != other]
    for fault, other in differences[:20]:
        print(f"  {fault}, but {other} on Verilator")
    agreed = len(upsets) - len(differences)
    print(f"{arguments.top}: {agreed} of {len(upsets)} upsets end as on Verilator: {dict(Counter(theirs))}")
    if not arguments.check:
        print(f"  {len(bits)} flip-flops, {found['cycles']} cycles; Verilator makes {their_rate:.0f} upsets a second")
        for extent in ["--injections=10000", "--injections=100000", "--exhaustive"]:
            seconds, found = steadycore(program, *design, "--threads", "1", extent)
            rate = found["failed"]["of"] / seconds
            print(f"  {extent}: {seconds:.2f} s, {rate:.0f} upsets a second, {rate / their_rate:.0f} times")
    return len(differences)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sources", type=Path, nargs="+")
    parser.add_argument("--top", required=True)
    parser.add_argument("--stimulus", type=Path, required=True)
    parser.add_argument("--clock", default="clk")
    parser.add_argument("--async-reset", help="the input, as !NAME if it is active low")
    parser.add_argument("--observe", action="append", default=[], metavar="OUTPUT[:VALID]")
    parser.add_argument("--alarm", action="append", default=[])
    parser.add_argument("--program", default=str(ROOT / "target/release/steadycore"))
    parser.add_argument("--upsets", type=int, default=5000)
    parser.add_argument("--check", action="store_true", help="compare the outcomes, and time nothing")
    with tempfile.TemporaryDirectory() as folder:
        if differences := compare(parser.parse_args(), Path(folder)):
            raise SystemExit(f"{differences} upsets end differently")


if __name__ == "__main__":
    main()
