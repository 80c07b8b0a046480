"""Compares the schedule search with OR-Tools CP-SAT on the E3S applications, with no slot sharing.

The TGFF files are those of github.com/tud-ccc/mocasin. Both solve the same problem on the imported
platform: a strict schedule that repeats, with at most two replicas and two re-executions of a task.
Steadycore gets a tenth of the time that CP-SAT took, and its time covers the whole process. The cores
are made free of wear-out, as Steadycore would otherwise also simulate the chip's life.
"""

import argparse
import json
import math
import re
import subprocess
import tempfile
import time
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from typing import Any

from ortools.sat.python import cp_model

ROOT = Path(__file__).parent.parent
APPLICATIONS = ["auto-indust", "consumer", "networking", "office-automation", "telecom"]
NANOSECONDS = 10**9
MAX_REPLICAS = 2
MAX_REEXECUTIONS = 2
# CP-SAT needs whole numbers, so a hazard is counted in these parts of the best so far.
PARTS = 10**7


@dataclass
class Task:
    release: int
    deadline: int
    length: int
    transfer: int
    fault: float
    after: list[int]


def read_model(text: str) -> Any:
    """Reads the RON of an imported model, which has no feature that JSON lacks but its brackets."""
    text = re.sub(r"failure: \w+\([^)]*\),?", "", text)
    text = re.sub(r"connections: \[.*?\n    \],", "", text, flags=re.DOTALL)
    tokens = re.findall(r'"[^"]*"|[\w.+-]+|\S', text)
    as_json = [{"(": "{", ")": "}"}.get(token, f'"{token}"' if token[0].isalpha() else token) for token in tokens]
    return json.loads(re.sub(r",([\]}])", r"\1", "".join(as_json)))


def unrolled(model: Any) -> tuple[list[Task], int, int]:
    """Returns the releases of all tasks, the hyperperiod and the number of processors, which are all alike."""
    parts = {part["name"]: part for part in model["components"]}
    cores = [parts[each["components"][0]] for each in model["subsystems"] if each["kind"] == "Processor"]
    jobs = model["application"]["jobs"]
    longest = max(job["period_s"] for job in jobs)
    ratios = [Fraction(job["period_s"] / longest).limit_denominator(100) for job in jobs]
    periods = math.lcm(*(ratio.numerator for ratio in ratios))
    hyperperiod = round(periods * longest * NANOSECONDS)
    tasks: list[Task] = []
    for job, ratio in zip(jobs, ratios):
        names = [task["name"] for task in job["tasks"]]
        count = int(periods / ratio)
        for number in range(count):
            first, release = len(tasks), hyperperiod * number // count
            for task in job["tasks"]:
                edges = [edge for edge in job.get("edges", []) if edge["from"] == task["name"]]
                due = min(task.get("deadline_s", math.inf), job.get("deadline_s", job["period_s"]))
                seconds = task["wcet_s"][cores[0]["name"]]
                transfer = (
                    max((edge.get("bits", 0) for edge in edges), default=0) / parts["Bus"]["bandwidth_bits_per_s"]
                )
                fault = -math.expm1(-cores[0]["transient_faults_per_s"] * seconds)
                after = [first + names.index(edge["to"]) for edge in edges]
                times = [round(each * NANOSECONDS) for each in (due, seconds, transfer)]
                tasks.append(Task(release, release + times[0], times[1], times[2], fault, after))
    return tasks, hyperperiod, len(cores)


def formulate(tasks: list[Task], hyperperiod: int, cores: int, best: float) -> tuple[Any, list[Any]]:
    """Returns the problem of beating the hazard `best`, and each task's number of slots."""
    problem: Any = cp_model.CpModel()
    uses: list[list[Any]] = [[] for _ in range(cores + 1)]

    def reserve(resource: int, task: Task, length: int) -> tuple[Any, Any]:
        is_used = problem.new_bool_var("")
        start = problem.new_int_var(task.release, 2 * task.deadline, "")
        folded = problem.new_int_var(0, hyperperiod - 1, "")
        problem.add(start == folded + hyperperiod * problem.new_int_var(0, 2 * task.deadline // hyperperiod, ""))
        for shift in (0, hyperperiod):
            uses[resource].append(problem.new_optional_fixed_size_interval_var(folded + shift, length, is_used, ""))
        return is_used, start

    slots = [
        [[reserve(on, task, task.length) for _ in range(1 + MAX_REEXECUTIONS)] for on in range(cores)] for task in tasks
    ]
    counts, costs = [], []
    for task, own in zip(tasks, slots):
        for on, lane in enumerate(own):
            is_sent, sent = reserve(cores, task, task.transfer)
            for index, (is_used, start) in enumerate(lane):
                problem.add(start + task.length <= task.deadline).only_enforce_if(is_used)
                problem.add(sent >= start + task.length).only_enforce_if(is_used)
                if index > 0:
                    problem.add_implication(is_used, lane[index - 1][0])
                    problem.add(start >= lane[index - 1][1] + task.length).only_enforce_if(is_used)
                for later in task.after:
                    is_there, begins = slots[later][on][0]
                    problem.add(begins >= start + task.length).only_enforce_if([is_used, is_there])
            for is_there, begins in (slots[later][to][0] for later in task.after for to in range(cores) if to != on):
                problem.add_bool_or([is_sent, ~lane[0][0], ~is_there])
                problem.add(begins >= sent + task.transfer).only_enforce_if([lane[0][0], is_there])
        allowed = [count for count in range(1, MAX_REPLICAS + MAX_REEXECUTIONS + 1) if task.fault**count <= best]
        has = {count: problem.new_bool_var("") for count in allowed}
        problem.add_exactly_one(has.values())
        counts.append(sum(count * flag for count, flag in has.items()))
        replicas = sum(lane[0][0] for lane in own)
        problem.add(sum(is_used for lane in own for is_used, _ in lane) == counts[-1])
        problem.add(replicas <= MAX_REPLICAS)
        problem.add(counts[-1] - replicas <= MAX_REEXECUTIONS)
        costs += [round(PARTS * task.fault**count / best) * flag for count, flag in has.items()]
    for intervals in uses:
        problem.add_no_overlap(intervals)
    # This follows from the intervals, but the solver proves much sooner with it.
    problem.add(sum(task.length * count for task, count in zip(tasks, counts)) <= cores * hyperperiod)
    problem.minimize(sum(costs))
    return problem, counts


def solve(tasks: list[Task], hyperperiod: int, cores: int, limit_s: float) -> tuple[float, float, bool]:
    """Returns the least failure per hour that CP-SAT finds, its time, and whether that is proven."""
    start = time.perf_counter()
    best, is_proven = sum(task.fault for task in tasks), False
    while not is_proven and (left := limit_s - (time.perf_counter() - start)) > 0:
        problem, counts = formulate(tasks, hyperperiod, cores, best)
        solver = cp_model.CpSolver()
        solver.parameters.max_time_in_seconds = left
        status = solver.solve(problem)
        if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            break
        found = sum(task.fault ** solver.value(count) for task, count in zip(tasks, counts))
        # A result far below the scale has lost its digits, so it is solved again at its own scale.
        is_proven = status == cp_model.OPTIMAL and found > best / 1000
        best = min(best, found)
    return -math.expm1(-best * 3600 * NANOSECONDS / hyperperiod), time.perf_counter() - start, is_proven


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("e3s", type=Path, help="the folder with the TGFF files")
    parser.add_argument("--program", default=str(ROOT / "target/release/steadycore"))
    parser.add_argument("--seconds", type=float, default=30, help="the time limit of CP-SAT")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        for name in APPLICATIONS:
            model = Path(scratch) / f"{name}.ron"
            source = arguments.e3s / f"{name}-mocsyn.tgff"
            subprocess.run([arguments.program, "import", source, "-o", model], capture_output=True, check=True)
            model.write_text(re.sub(r"failure: WearOut\([^)]*\)", "failure: Fit(0)", model.read_text()))
            theirs, their_s, is_proven = solve(*unrolled(read_model(model.read_text())), arguments.seconds)
            # The rest of the tenth is left for reading the model and evaluating the result.
            flags = f"--study schedule --scheme no-sharing --best-only --json --seconds {0.09 * their_s}".split()
            start = time.perf_counter()
            done = subprocess.run([arguments.program, "optimize", model, *flags], capture_output=True, check=True)
            our_s = time.perf_counter() - start
            ours = json.loads(done.stdout)["front"][0]["failure_per_hour"]
            proof = "proven" if is_proven else "not proven"
            print(f"{name}: CP-SAT {theirs:.5e} in {their_s:.3g} s, {proof}; Steadycore {ours:.5e} in {our_s:.3g} s")


if __name__ == "__main__":
    main()
