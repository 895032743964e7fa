"""Time clustvar against its peers, and print Markdown tables. Exits with 1 if an answer is wrong.

Each case is saved as it ends, and the same command goes on from there.
"""

import argparse
import json
import os
import resource
import shutil
import subprocess
import sys
import tempfile
import time
import tracemalloc
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from cases import GROUPS, Case

LONG = 10.0  # Seconds. A call that takes longer is not repeated.


def timed(call: Callable[[], Any]) -> tuple[float, Any]:
    start = time.perf_counter()
    answer = call()
    return time.perf_counter() - start, answer


def has_r(setup: str) -> bool:
    """Whether R has the package that a case's set-up loads, or else the two that are ported."""
    probe = ["Rscript", "-e", setup if setup.startswith("library") else "library(ClustOfVar); library(ClustVarLV)"]
    return bool(shutil.which("Rscript")) and subprocess.run(probe, capture_output=True).returncode == 0


def in_r(case: Case) -> tuple[float, Any]:
    assert case.r is not None
    with tempfile.TemporaryDirectory() as folder:
        case.r[0].to_csv(Path(folder, "table.csv"))
        command = ["Rscript", str(Path(__file__).resolve().with_name("peers.R")), "table.csv", *case.r[1:]]
        printed = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=True).stdout
    seconds, *answer = map(float, printed.split())
    return seconds / case.peer_share, np.array(answer)


def measure(case: Case, repeats: int, with_r: bool) -> dict[str, Any]:
    """Warm up, read the peak memory, then alternate our call and the peer's."""
    first, answer = timed(case.ours)
    process = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    peer = (lambda: in_r(case)) if case.r and with_r and has_r(case.r[1]) else case.peer and (lambda: timed(case.peer))
    ours, theirs, verdict = [], [], "" if case.peer or case.r else case.check(answer, None)
    if case.r and not peer:
        verdict = f"peer skipped: {'R or its package is not installed' if with_r else '--no-r'}"
    for turn in range(repeats if first < LONG / 10 else min(repeats, 3)):
        ours.append(first if first > LONG else timed(case.ours)[0])
        if peer and turn and theirs[0] > LONG:
            theirs.append(theirs[0])
        elif peer:
            seconds, other = peer()
            theirs.append(seconds)
            verdict = verdict or case.check(answer, other)
    row = {"ours": np.median(ours), "process": process, "check": verdict}
    if first < LONG / 3:
        tracemalloc.start()
        case.ours()
        row["allocated"] = tracemalloc.get_traced_memory()[1] / 2**20
    return row | ({"peer": np.median(theirs), "ratio": np.median(np.divide(ours, theirs))} if theirs else {})


def cells(row: dict[str, Any]) -> list[str]:
    if "skipped" in row:
        return [""] * 5 + [f"skipped: {row['skipped']}"]
    ratio = row.get("ratio")
    relation = (
        ""
        if ratio is None
        else f"{ratio:.2f}× its time"
        if ratio > 0.8
        else f"{1 / ratio:,.{int(ratio > 0.1)}f}× faster"
    )
    peer, allocated = (
        f"{row[name]:{form}}" if name in row else "" for name, form in (("peer", ".3g"), ("allocated", ".0f"))
    )
    return [f"{row['ours']:.3g}", peer, relation, allocated, f"{row['process']:.0f}", row["check"]]


def in_own_process(group: str, name: str) -> dict[str, Any]:
    """So that the peak memory is the case's own, and a crash ends no other."""
    command = [sys.executable, __file__, *sys.argv[1:], "--case", group, name]
    done = subprocess.run(command, stdout=subprocess.PIPE, text=True)
    if done.returncode:
        return {"skipped": f"it ended with status {done.returncode}", "check": "DIFFER"}
    return dict(json.loads(done.stdout.splitlines()[-1]))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "words", nargs="*", help=f"groups ({', '.join(GROUPS)}) or words of a case's name; default: all"
    )
    parser.add_argument(
        "--colon", help="a CSV of Alon's 62 x 2000 table, with row names; its cases are skipped without"
    )
    parser.add_argument("--repeats", type=int, default=5)
    parser.add_argument("--no-r", action="store_true", help="leave R out, which takes most of the time")
    parser.add_argument("--saved", type=Path, default=Path("benchmark.json"), help="default: benchmark.json")
    parser.add_argument("--again", action="store_true", help="measure the cases that are already saved, too")
    parser.add_argument("--case", nargs=2, help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.colon:
        os.environ["CLUSTVAR_COLON"] = options.colon
    if options.case:
        warnings.simplefilter("ignore", UserWarning)  # Such as that R's tree of copies is another.
        try:
            case = GROUPS[options.case[0]][options.case[1]]()
        except (OSError, ImportError) as error:
            print(json.dumps({"skipped": str(error)[:60]}))
        else:
            print(json.dumps(measure(case, options.repeats, not options.no_r)))
        return 0

    differ, saved = False, json.loads(options.saved.read_text()) if options.saved.exists() else {}
    for group, cases in GROUPS.items():
        words = [word for word in options.words if word not in GROUPS]
        names = [name for name in cases if not options.words or group in options.words or any(w in name for w in words)]
        if names:
            print(f"\n## {group}\n\n| Work | Ours (s) | Peer (s) | Ratio | Allocated (MiB) | Process (MiB) | Check |")
            print("|---" * 7 + "|")
        for name in names:
            row = saved.get(name)
            if row is None or options.again or "skipped" in row:
                saved[name] = row = in_own_process(group, name)
                partial = options.saved.with_suffix(".partial")
                partial.write_text(json.dumps(saved, indent=1))
                partial.replace(options.saved)
            print(f"| {' | '.join([name, *cells(row)])} |", flush=True)
            differ |= "DIFFER" in row.get("check", "")
    return int(differ)


if __name__ == "__main__":
    sys.exit(main())
