"""Compares Steadycore's upsets of a program's registers with Unicorn's, and times both on one thread.

Unicorn makes one whole run for each upset. The program must use semihosting, or the UART and the
finisher of QEMU's virt board. Steadycore's time covers its whole process.
"""

import argparse
import contextlib
import json
import random
import struct
import subprocess
import tempfile
import time
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import unicorn
from unicorn import riscv_const as riscv
from unicorn.unicorn_py3.unicorn import Uc, UcError

ROOT = Path(__file__).parent.parent
UART, FINISHER, PAGE = 0x1000_0000, 0x10_0000, 4096
A0, A1, PC = riscv.UC_RISCV_REG_X10, riscv.UC_RISCV_REG_X11, riscv.UC_RISCV_REG_PC
SEMIHOSTING_CALL = struct.pack("<3I", 0x01F01013, 0x00100073, 0x40705013)
APPLICATION_EXIT = 0x20026
OTHER_CALLS = [2, *range(4, 0x17), 0x20, 0x30, 0x31]
Upset = tuple[int, int, int]


def steadycore(program: str, *arguments: str | Path) -> tuple[float, Any]:
    start = time.perf_counter()
    done = subprocess.run([program, "inject", "--json", *arguments], capture_output=True, check=True)
    return time.perf_counter() - start, json.loads(done.stdout)


class Board:
    """Unicorn with the memory that Steadycore has found."""

    def __init__(self, elf: bytes, memory: list[dict[str, int]], has_devices: bool) -> None:
        self.cpu: Any = Uc(unicorn.UC_ARCH_RISCV, unicorn.UC_MODE_RISCV32)
        self.output, self.ending = bytearray(), ""
        for region in memory:
            self.cpu.mem_map(region["start"], region["size"])
        self.entry, table = struct.unpack_from("<2I", elf, 24)
        for index in range(struct.unpack_from("<H", elf, 44)[0]):
            kind, offset, _, address, size = struct.unpack_from("<5I", elf, table + 32 * index)
            if kind == 1 and size:
                self.cpu.mem_write(address, elf[offset : offset + size])
                if address <= self.entry < address + size:
                    self.code = (address, elf[offset : offset + size])
        self.image = [(it["start"], bytes(self.cpu.mem_read(it["start"], it["size"]))) for it in memory]
        self.calls: list[int] = []
        self.reset = self.cpu.context_save()
        # Unicorn raises no interrupt for an ebreak, but calls it an invalid instruction.
        self.cpu.hook_add(unicorn.UC_HOOK_INTR, lambda *_: self.end("crashed"))
        if has_devices:
            self.cpu.mmio_map(UART, PAGE, self.read_uart, None, self.write_uart, None)
            self.cpu.mmio_map(FINISHER, PAGE, None, None, self.finish, None)

    def end(self, ending: str) -> None:
        self.ending = self.ending or ending
        self.cpu.emu_stop()

    def read_uart(self, _cpu: Any, offset: int, _size: int, _data: Any) -> int:
        if offset > 7:
            self.end("crashed")
        return 0x60 if offset == 5 else 0

    def write_uart(self, _cpu: Any, offset: int, _size: int, value: int, _data: Any) -> None:
        if offset > 7:
            self.end("crashed")
        elif offset == 0:
            self.output.append(value & 0xFF)

    def finish(self, _cpu: Any, offset: int, _size: int, value: int, _data: Any) -> None:
        if offset:
            self.end("crashed")
        elif value & 0xFFFF in (0x5555, 0x3333):
            self.end("passed" if value & 0xFFFF == 0x5555 else "failed")

    def semihost(self) -> None:
        operation, argument = self.cpu.reg_read(A0), self.cpu.reg_read(A1)
        if operation == 0x18:
            self.end("passed" if argument == APPLICATION_EXIT else "failed")
        elif operation == 3:
            self.output += self.cpu.mem_read(argument, 1)
        elif operation == 1:
            name, _, length = struct.unpack("<3I", self.cpu.mem_read(argument, 12))
            self.cpu.mem_read(name, min(length, PAGE))
        elif operation != 0x15:
            self.end("other call" if operation in OTHER_CALLS else "crashed")
        self.cpu.reg_write(A0, 0 if operation == 3 else 0xFFFF_FFFF)

    def advance(self, count: int) -> bool:
        """Runs for `count` instructions, or without a limit for 0. Returns whether a call came first."""
        try:
            self.cpu.emu_start(self.cpu.reg_read(PC), 1, count=count)
            return False
        except UcError:
            pc = self.cpu.reg_read(PC)
        try:
            if self.cpu.mem_read(pc - 4, 12) == SEMIHOSTING_CALL:
                self.semihost()
                self.cpu.reg_write(PC, pc + 4)
                return not self.ending
        except UcError:
            pass
        self.end("crashed")
        return False

    def has_changed_code(self) -> bool:
        return bool(self.cpu.mem_read(self.code[0], len(self.code[1])) != self.code[1])

    def start(self) -> None:
        # Unicorn does not notice when its caller changes code that it has translated.
        if self.has_changed_code():
            self.cpu.ctl_remove_cache(self.code[0], self.code[0] + len(self.code[1]))
        for address, content in self.image:
            self.cpu.mem_write(address, content)
        self.cpu.context_restore(self.reset)
        self.cpu.reg_write(PC, self.entry)
        self.output, self.ending = bytearray(), ""

    @contextlib.contextmanager
    def counting(self) -> Iterator[None]:
        """Counts the instructions in `executed`, which is slow."""
        self.executed = 0

        def count(*_: Any) -> None:
            self.executed += 1

        self.cpu.ctl_flush_tb()
        hook = self.cpu.hook_add(unicorn.UC_HOOK_CODE, count)
        yield
        self.cpu.hook_del(hook)
        self.cpu.ctl_flush_tb()

    def run_without_faults(self) -> int:
        """Returns the number of instructions, and notes that number at each call."""
        self.start()
        with self.counting():
            while self.advance(0):
                self.calls.append(self.executed)
        self.expected = (self.ending, bytes(self.output))
        return self.executed

    def explanation(self, upset: Upset, cycles: int, ours: str) -> str | None:
        """Says why an upset may end differently here, if there is a known reason."""
        with self.counting():
            theirs = self.outcome(upset, cycles)
        if self.has_changed_code():
            return "the run overwrites its code, and without a fence.i either version may be executed"
        if ours == "hung" and self.executed > 4 * cycles + 100:
            return "the run passes the limit on Unicorn too, where this script ends it late"
        if theirs == "other call":
            return "the run makes a semihosting call that this script does not answer"
        return None

    def outcome(self, upset: Upset, cycles: int) -> str:
        cycle, register, bit = upset
        self.start()
        now = 0
        for pause in [call for call in self.calls if call < cycle] + [cycle]:
            if pause > now:
                self.advance(pause - now)
            now = pause
        name = riscv.UC_RISCV_REG_X0 + register
        self.cpu.reg_write(name, self.cpu.reg_read(name) ^ 1 << bit)
        # Unicorn does not tell how far it got, so the limit starts again after each call.
        for _ in range(cycles):
            if not self.advance(4 * cycles + 100 - cycle):
                break
        if (self.ending, bytes(self.output)) == self.expected:
            return "masked"
        return {"": "hung", "passed": "corrupt", "failed": "corrupt"}.get(self.ending, self.ending)


def compare(program: str, elf: Path, count: int, is_timed: bool) -> int:
    """Returns the number of upsets that end differently for no known reason."""
    _, found = steadycore(program, elf, "--injections", "0")
    cycles, content = found["cycles"], elf.read_bytes()
    board = Board(content, found["program"]["memory"], has_devices=SEMIHOSTING_CALL not in content)
    if (their_cycles := board.run_without_faults()) != cycles:
        raise SystemExit(f"{elf.name}: Unicorn runs {their_cycles} instructions, and Steadycore {cycles}")
    draw = random.Random(1).randrange
    upsets = [(draw(cycles), draw(1, 32), draw(32)) for _ in range(count)]
    start = time.perf_counter()
    theirs = [board.outcome(upset, cycles) for upset in upsets]
    their_rate = count / (time.perf_counter() - start)
    with tempfile.TemporaryDirectory() as folder:
        listed = Path(folder) / "upsets.csv"
        listed.write_text("cycle,register,bit\n" + "".join(f"{c},x{r},{b}\n" for c, r, b in upsets))
        _, found = steadycore(program, elf, "--faults", listed)
    reasons = []
    for upset, fault, outcome in zip(upsets, found["faults"], theirs, strict=True):
        if fault["outcome"] != outcome:
            reasons.append(board.explanation(upset, cycles, fault["outcome"]))
            print(f"  {fault}, but {outcome} on Unicorn: {reasons[-1] or 'not explained'}")
    print(f"{elf.name}: {count - len(reasons)} of {count} upsets end as on Unicorn: {dict(Counter(theirs))}")
    if is_timed:
        runs = 10 * count
        seconds, _ = steadycore(program, elf, "--targets", "registers", "--threads", "1", "--injections", str(runs))
        rate = runs / seconds
        print(f"  {rate:.0f} upsets a second, and Unicorn {their_rate:.1f}: {rate / their_rate:.1f} times")
    return reasons.count(None)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("elf", type=Path, nargs="+")
    parser.add_argument("--program", default=str(ROOT / "target/release/steadycore"))
    parser.add_argument("--upsets", type=int, default=5000)
    parser.add_argument("--check", action="store_true", help="compare the outcomes, and time nothing")
    arguments = parser.parse_args()
    differences = sum(compare(arguments.program, elf, arguments.upsets, not arguments.check) for elf in arguments.elf)
    if differences:
        raise SystemExit(f"{differences} differences are not explained")


if __name__ == "__main__":
    main()
