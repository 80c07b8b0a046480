"""Times a campaign on a compiled SystemC or C++ model, by forking and by restarting, on one thread."""

import argparse
from pathlib import Path

from firmware import ROOT, steadycore


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("model", type=Path)
    parser.add_argument("--program", default=str(ROOT / "target/release/steadycore"))
    parser.add_argument("--upsets", type=int, default=5000)
    arguments = parser.parse_args()
    flags = ["--exec", arguments.model, "--threads", "1", "--injections", str(arguments.upsets)]
    forking, forked = steadycore(arguments.program, *flags)
    restarting, restarted = steadycore(arguments.program, *flags, "--restart")
    if forked["cores"] != restarted["cores"]:
        raise SystemExit("forking and restarting give different outcomes")
    print(
        f"{arguments.upsets / forking:.0f} upsets a second by forking, and "
        f"{arguments.upsets / restarting:.0f} by restarting: {restarting / forking:.1f} times"
    )


if __name__ == "__main__":
    main()
