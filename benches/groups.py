"""Times Steadycore on published problems with groups, from local copies, and checks its answers.

The Aralia trees are in the folder input/Aralia of github.com/rakhimov/scram. The allocation
instances are those of github.com/INFORMSJoC/2024.0842, written as models, with their optima in
optima.csv. Each time covers a whole process.
"""

import argparse
import csv
import json
import math
import re
import subprocess
import tempfile
import time
from pathlib import Path

ROOT = Path(__file__).parent.parent
SCRAM_TIMEOUT_S = 30


def timed(*command: str | Path, timeout_s: float | None = None) -> tuple[float, str]:
    start = time.perf_counter()
    done = subprocess.run(command, capture_output=True, check=True, text=True, timeout=timeout_s)
    return time.perf_counter() - start, done.stdout


def aralia(program: str, trees: Path, scratch: Path) -> None:
    count, importing, ours, theirs = 0, 0.0, 0.0, 0.0
    for tree in sorted(trees.glob("*.xml")):
        if re.search("<(not|xor)>", tree.read_text()):
            continue
        model = scratch / "tree.ron"
        import_s, _ = timed(program, "import", tree, "-o", model)
        own_s, output = timed(program, "evaluate", model, "--probability-only", "--json")
        low, high = json.loads(output)["unreliability_interval"]
        # SCRAM is asked for no cut set above one event, which is its quickest way to the probability.
        scram = ["scram", "--bdd", "--probability", "true", "--limit-order", "1", str(tree)]
        try:
            scram_s, report = timed(*scram, timeout_s=SCRAM_TIMEOUT_S)
        except subprocess.TimeoutExpired:
            print(f"{tree.stem}: SCRAM gives nothing in {SCRAM_TIMEOUT_S} s; {low:.2e} to {high:.2e} in {own_s:.2f} s")
            continue
        expected = float(re.findall(r'<sum-of-products[^>]* probability="([^"]+)"', report)[0])
        if low != high or not math.isclose(high, expected, rel_tol=1e-5):
            raise SystemExit(f"{tree.stem}: {low} to {high}, but SCRAM gives {expected}")
        count, importing, ours, theirs = count + 1, importing + import_s, ours + own_s, theirs + scram_s
    print(f"{count} Aralia trees agree: {ours:.2f} s, and {importing:.2f} s to import; SCRAM takes {theirs:.2f} s")


def allocation(program: str, folder: Path) -> None:
    times = []
    for row in csv.DictReader((folder / "optima.csv").read_text().splitlines()):
        seconds, output = timed(program, "optimize", folder / row["model"], "--best-only", "--json")
        found = json.loads(output)
        lead = found["best"]["reliability"] - float(row["published_reliability"])
        if not found["proven_optimal"] or lead < -5e-7:
            raise SystemExit(f"{row['model']}: not proven, or below the published optimum")
        if lead > 5e-7:
            print(f"{row['model']}: {found['best']['reliability']:.6f} beats {row['published_reliability']}")
        times.append(seconds)
    times.sort()
    most = times[math.ceil(0.9 * len(times)) - 1]
    print(f"{len(times)} instances are proven: 90 % within {most:.3f} s, and all within {times[-1]:.3f} s")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--program", default=str(ROOT / "target/release/steadycore"))
    parser.add_argument("--aralia", type=Path, metavar="FOLDER")
    parser.add_argument("--allocation", type=Path, metavar="FOLDER")
    arguments = parser.parse_args()
    if not arguments.aralia and not arguments.allocation:
        parser.error("name the folder of at least one set of problems")
    if arguments.aralia:
        with tempfile.TemporaryDirectory() as scratch:
            aralia(arguments.program, arguments.aralia, Path(scratch))
    if arguments.allocation:
        allocation(arguments.program, arguments.allocation)


if __name__ == "__main__":
    main()
