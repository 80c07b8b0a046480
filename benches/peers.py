"""Times Steadycore and its peers on the same problems, and checks that their answers agree.

Steadycore's times cover the whole process, including its JSON output. The peers' times cover only
the solve.
"""

import argparse
import csv
import itertools
import json
import math
import random
import re
import statistics
import subprocess
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from importlib.metadata import version
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.problem import Problem
from pymoo.operators.crossover.sbx import SBX
from pymoo.operators.mutation.pm import PM
from pymoo.operators.repair.rounding import RoundingRepair
from pymoo.operators.sampling.rnd import IntegerRandomSampling
from pymoo.optimize import minimize
from repyability import ComponentOption, NonRepairableRBD
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import csr_array
from surpyval import FixedEventProbability

ROOT = Path(__file__).parent.parent
T = TypeVar("T")


@dataclass
class Part:
    reliability: float
    uses: dict[str, float]


@dataclass
class Series:
    """Subsystems in series, each built from up to `most` parallel copies of its candidate parts."""

    path: Path
    subsystems: list[list[Part]]
    most: int
    mixes: bool
    limits: dict[str, float]

    def options(self, parts: list[Part]) -> np.ndarray:
        """Returns a row for each option: its hazard, then its use of each limited resource."""
        rows = []
        for copies in range(1, self.most + 1):
            mixed = itertools.combinations_with_replacement(parts, copies)
            for chosen in mixed if self.mixes else [(part,) * copies for part in parts]:
                fails = math.prod(1 - part.reliability for part in chosen)
                rows.append([-math.log1p(-fails)] + [sum(p.uses[name] for p in chosen) for name in self.limits])
        return np.array(rows)


def read(path: Path) -> Series:
    """Reads a model with regular expressions that fit only the layout of the benchmark files."""
    text = path.read_text()
    listed = re.findall(r'name: "([^"]+)".*Reliability\((.+?)\), cost: (.+?), uses: (\{.*\})', text)
    parts = {name: Part(float(r), {"cost": float(cost), **json.loads(uses)}) for name, r, cost, uses in listed}
    subsystems = [[parts[name] for name in json.loads(names)] for names in re.findall(r'components: (\[".*?\])', text)]
    most, mixes = re.findall(r"max: (\d+), mix: (\w+)", text)[0]
    return Series(path, subsystems, int(most), mixes == "true", json.loads(re.findall(r"limits: (\{.*\})", text)[0]))


def generated(folder: Path, count: int, seed: int) -> Series:
    """Writes and reads a random model whose parts use fractional amounts of three resources."""
    draw, parts, subsystems = random.Random(seed), [], []
    for index in range(count):
        names = [f"C{index}.{candidate}" for candidate in range(3)]
        for name in names:
            cost, weight, heat = (round(draw.uniform(1, 9), 2) for _ in range(3))
            figures = f"Reliability({draw.uniform(0.9, 0.999):.5f}), cost: {cost}"
            uses = json.dumps({"weight": weight, "heat": heat})
            parts.append(f'(name: "{name}", kind: Memory, failure: {figures}, uses: {uses}),\n')
        strategies = "[Parallel(max: 5, mix: false)]"
        subsystems.append(
            f'(name: "S{index}", kind: Memory, components: {json.dumps(names)}, strategies: {strategies}),\n'
        )
    limits = json.dumps({"cost": 11.5 * count, "weight": 12.5 * count, "heat": 12.0 * count})
    path = folder / f"generated-{count}-{seed}.ron"
    lists = f"components: [\n{''.join(parts)}], subsystems: [\n{''.join(subsystems)}]"
    path.write_text(f"(version: 1, mission_hours: 100, {lists},\nlimits: {limits})")
    return read(path)


def timed(work: Callable[[], T], repeats: int = 1) -> tuple[float, T]:
    seconds = []
    for _ in range(repeats):
        start = time.perf_counter()
        result = work()
        seconds.append(time.perf_counter() - start)
    return statistics.median(seconds), result


def ours(program: str, series: Series, flags: str, repeats: int = 7) -> tuple[float, Any]:
    command = [program, "optimize", str(series.path), "--json", *flags.split()]
    seconds, done = timed(lambda: subprocess.run(command, capture_output=True, check=True), repeats)
    return seconds, json.loads(done.stdout)


def highs(series: Series) -> tuple[float, float]:
    groups = [series.options(parts) for parts in series.subsystems]
    rows, owners = np.concatenate(groups), np.repeat(np.arange(len(groups)), [len(group) for group in groups])
    one_each = LinearConstraint(csr_array((np.ones(len(rows)), (owners, np.arange(len(rows))))), 1, 1)
    within = LinearConstraint(rows[:, 1:].T, ub=list(series.limits.values()))
    # The hazards are scaled up, or they would vanish within the solver's absolute tolerances.
    problem = {"c": 1e6 * rows[:, 0], "constraints": [one_each, within], "integrality": 1, "bounds": Bounds(0, 1)}
    seconds, found = timed(lambda: milp(**problem, options={"mip_rel_gap": 0}), 5 if len(groups) < 20 else 1)
    return seconds, math.exp(-rows[found.x > 0.5, 0].sum())


def repyability(series: Series) -> tuple[float, list[Any]]:
    nodes = list(range(len(series.subsystems)))
    edges = list(itertools.pairwise(["in", *nodes, "out"]))
    diagram = NonRepairableRBD(edges, {node: FixedEventProbability.from_params(0.1) for node in nodes})
    costs = {
        node: [ComponentOption(index, part.reliability, part.uses) for index, part in enumerate(parts)]
        for node, parts in enumerate(series.subsystems)
    }
    return timed(lambda: diagram.redundancy_front(costs, budget=series.limits, max_units=series.most))


def pymoo(series: Series, evaluations: int) -> tuple[float, float]:
    groups = [series.options(parts) for parts in series.subsystems]

    class Allocation(Problem):  # type: ignore[misc]
        def _evaluate(self, x: np.ndarray, out: dict[str, Any], *_: Any, **__: Any) -> None:
            out["F"] = np.sum([group[x[:, index].astype(int)] for index, group in enumerate(groups)], axis=0)
            out["G"] = out["F"][:, 1:] - list(series.limits.values())

    largest, limits = np.array([len(group) - 1 for group in groups]), len(series.limits)
    problem = Allocation(n_var=len(groups), n_obj=1 + limits, n_ieq_constr=limits, xl=0, xu=largest, vtype=int)
    whole = {"prob": 1.0, "eta": 3.0, "vtype": float, "repair": RoundingRepair()}
    search = NSGA2(pop_size=100, sampling=IntegerRandomSampling(), crossover=SBX(**whole), mutation=PM(**whole))
    seconds, found = timed(lambda: minimize(problem, search, ("n_eval", evaluations), seed=1))
    return seconds, math.exp(-found.F[:, 0].min())


def agree(name: str, holds: bool) -> None:
    if not holds:
        raise SystemExit(f"{name}: the answers differ")


def row(name: str, own: float, peer: str, theirs: float) -> None:
    print(f"{name:<48} {own:8.4f} s   {peer:<12} {theirs:7.3f} s   {theirs / own:6.1f} times", flush=True)


def optimum(program: str, name: str, series: Series, flags: str = "--best-only", repeats: int = 9) -> None:
    (own, found), (theirs, reliability) = ours(program, series, flags, repeats), highs(series)
    agree(name, math.isclose(math.log(found["best"]["reliability"]), math.log(reliability), rel_tol=1e-7))
    is_proven = found["proven_optimal"] if "--best-only" in flags else found["front_complete"]
    row(name + ("" if is_proven else ", NOT PROVEN"), own, "HiGHS", theirs)


def front(program: str, fyffe: Series) -> None:
    (own, found), (theirs, designs) = ours(program, fyffe, ""), repyability(fyffe)
    points = {tuple(point["resources"][name] for name in fyffe.limits): point for point in found["front"]}
    expected = {tuple(design.resources[name] for name in fyffe.limits): design.reliability for design in designs}
    is_same = points.keys() == expected.keys()
    agree("front", is_same and all(math.isclose(points[at]["reliability"], expected[at]) for at in points))
    row(f"Fyffe: whole front, {len(points)} points", own, "RePyability", theirs)


def heuristics(program: str, fyffe: Series) -> None:
    seconds, reliability = pymoo(fyffe, 50_000)
    print(f"pymoo NSGA-II: {reliability:.5f} after 50,000 evaluations, {50_000 / seconds:,.0f} a second")
    variants = list(csv.DictReader((ROOT / "tests/cases/fyffe-optima.csv").read_text().splitlines()))
    for method in ["anneal", "evolve"]:
        hits, rates, longest = 0, [], 0.0
        for seed, variant in enumerate(variants, start=101):
            flags = f"--method {method} --best-only --seed {seed} --evaluations 400000 --seconds 0.95"
            own, found = ours(program, fyffe, f"{flags} --limit weight={variant['weight_limit']}", 1)
            hits += abs(found["best"]["reliability"] - float(variant["optimum_with_mixing"])) < 1e-9
            rates.append(found["evaluations"] / own)
            longest = max(longest, own)
        rate = statistics.median(rates)
        speed = f"{rate:,.0f} evaluations a second, {rate * seconds / 50_000:.0f} times pymoo's"
        print(f"{method}: the optimum on {hits} of {len(variants)} variants, in at most {longest:.2f} s; {speed}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--program", default=str(ROOT / "target/release/steadycore"))
    parser.add_argument("--seed", type=int, default=1, help="of the generated problems")
    parser.add_argument("--sizes", type=int, nargs="+", default=[30, 200], help="their numbers of subsystems")
    arguments = parser.parse_args()
    program, fyffe, large = arguments.program, read(ROOT / "models/fyffe.ron"), read(ROOT / "benches/series-1000.ron")
    print(", ".join(f"{name} {version(name)}" for name in ["scipy", "repyability", "pymoo"]))
    optimum(program, "Fyffe: optimum", fyffe)
    front(program, fyffe)
    optimum(program, "1,000 subsystems: optimum", large)
    by_cost = replace(large, limits={"cost": large.limits["cost"]})
    optimum(program, "1,000 by cost: our whole front, their one point", by_cost, "--limit weight=none")
    with tempfile.TemporaryDirectory() as folder:
        for count, seed in itertools.product(arguments.sizes, [arguments.seed, arguments.seed + 1]):
            series = generated(Path(folder), count, seed)
            optimum(program, f"{count}, three fractional resources, seed {seed}", series, repeats=1)
    heuristics(program, fyffe)


if __name__ == "__main__":
    main()
