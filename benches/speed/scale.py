"""Time and peak memory of the command on long signals, file to file. Needs Linux and 25 GB of disk."""

import argparse
import ctypes
import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from benches.harness.output import print_table
from benches.made.signals import ROOT

PR_SET_THP_DISABLE = 41
COMMAND = ROOT / "target/release/iterfilt"

# Made in another process, because a child's peak memory starts from its parent's.
MAKE_INPUT = """
import json, sys, numpy as np
from benches.made import fields, signals
shape = json.loads(sys.argv[1])
x = fields.workload(tuple(shape)) if len(shape) > 1 else signals.workload(*shape)
if sys.argv[2].endswith(".npy"):
    np.save(sys.argv[2], x)
else:
    np.savetxt(sys.argv[2], np.c_[np.arange(len(x)) / 1000, x], "%.10g", ",", header="time,x", comments="")
"""


def measure(shape: tuple[int, ...], suffix: str, writes_rows: bool, *flags: str) -> list[str]:
    with tempfile.TemporaryDirectory(dir=ROOT / "target") as folder:
        source, rows, report = (Path(folder, name) for name in (f"in{suffix}", "out.npy", "report.json"))
        subprocess.run([sys.executable, "-c", MAKE_INPUT, json.dumps(shape), source], cwd=ROOT, check=True)
        os.sync()
        output = ["-o", str(rows)] if writes_rows else []
        output += ["--field"] if len(shape) > 1 else []
        start = time.perf_counter()
        process = subprocess.Popen(
            [COMMAND, "decompose", source, "--report", report, *output, *flags], stdout=subprocess.DEVNULL
        )
        _, status, usage = os.wait4(process.pid, 0)
        wall = time.perf_counter() - start
        if status or (writes_rows and np.load(rows, mmap_mode="r").shape[1:] != shape):
            raise SystemExit("the command failed")
        found = json.loads(report.read_text())
    size = f"{shape[0]:,} samples" if len(shape) == 1 else " by ".join(map(str, shape))
    job = f"{size}, {suffix} to {'.npy' if writes_rows else 'summary'}"
    memory = f"{usage.ru_maxrss * 1024 / (8 * np.prod(shape)):.1f}"
    return [job, str(len(found["imfs"]) + 1), f"{wall:.1f}", f"{found['seconds']:.1f}", memory]


def main() -> None:
    jobs = [((20_000_000,), ".npy", True), ((100_000_000,), ".npy", True), ((10_000_000,), ".csv", False)]
    headings = ["job", "components", "seconds in all", "decomposing", "peak memory over 8n bytes"]
    print_table("The default preset", headings, (measure(*job) for job in jobs))
    print_table("The adaptive preset", headings, [measure((2**21,), ".npy", True, "--preset", "adaptive")])
    # Children inherit it.
    ctypes.CDLL(None).prctl(PR_SET_THP_DISABLE, 1, 0, 0, 0)
    print_table("The default preset, without huge pages", headings, [measure(*jobs[0])])


if __name__ == "__main__":
    argparse.ArgumentParser(description=__doc__).parse_args()
    main()
