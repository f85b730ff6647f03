"""What users run, from Python: no settings and a new signal each time, beside a yardstick and a target."""

import argparse
import subprocess
from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path

import numpy as np
from output import print_table
from signals import ROOT, Floats, workload
from timing import Job, medians, seconds

import iterfilt

Case = tuple[str, str, float, Callable[[], list[Job]]]
"""Its name, its yardstick's, the target for their ratio, and what makes the two jobs."""


@cache
def floor_program() -> subprocess.Popen[str]:
    command = ["cargo", "run", "--quiet", "--release", "--package", "if-benches", "--bin", "floor"]
    return subprocess.Popen(command, cwd=ROOT, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)


def floor(samples: int, records: int = 1) -> Job:
    rows = int(np.median([len(iterfilt.decompose(workload(samples, seed)).rows) for seed in range(9)]))

    def job(_: int) -> float:
        program = floor_program()
        assert program.stdin and program.stdout
        print(samples, rows, file=program.stdin, flush=True)
        return records * float(program.stdout.readline())

    job(0)
    return job


def fresh(samples: int) -> list[Floats]:
    """More signals than any cache of the engine could learn."""
    return [workload(samples, seed) for seed in range(min(max(2**24 // samples, 16), 2000))]


def decomposing(signals: list[Floats], preset: str = "default") -> Job:
    settings = None if preset == "default" else iterfilt.Settings(preset=preset)
    return lambda draw: seconds(iterfilt.decompose, signals[draw % len(signals)], settings)


def batch(records: int, samples: int) -> list[Job]:
    signals = np.array([workload(samples, seed) for seed in range(records)])
    return [lambda _: seconds(lambda: iterfilt.decompose(signals, axis=1)), floor(samples, records)]


def analysis(samples: int) -> list[Job]:
    signals = fresh(samples)
    return [lambda draw: seconds(iterfilt.decompose(signals[draw % len(signals)]).instantaneous), decomposing(signals)]


def both_presets(signals: list[Floats]) -> list[Job]:
    return [decomposing(signals, "adaptive"), decomposing(signals)]


def cases(record: Path | None) -> Iterator[Case]:
    def against_floor(samples: int) -> Callable[[], list[Job]]:
        return lambda: [decomposing(fresh(samples)), floor(samples)]

    for power, target in [(10, 15), (14, 3), (20, 0.8)]:
        yield f"2^{power} samples", "floor", target, against_floor(2**power)
    yield "10,000 records of 500", "floor", 10, lambda: batch(10_000, 500)
    yield "`instantaneous()`, 2^20", "default", 2, lambda: analysis(2**20)
    yield "`adaptive`, 2^17", "default", 30, lambda: both_presets(fresh(2**17))
    if record:
        first = iterfilt.read(record, column=1).samples
        yield f"`adaptive`, {record.name}", "default", 800, lambda: both_presets([first])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("words", nargs="?", default="", help="keep only the cases whose names contain this")
    parser.add_argument("--record", type=Path, help="also time the adaptive preset on this file's first channel")
    options = parser.parse_args()

    def row(case: Case) -> list[str]:
        name, yardstick, target, jobs = case
        ours, theirs = medians(jobs(), budget=5, fewest=5)
        goal = f"{target:g}{' (missed)' if ours > target * theirs else ''}"
        return [name, f"{1e3 * ours:.4g}", yardstick, f"{1e3 * theirs:.4g}", f"{ours / theirs:.3g}", goal]

    chosen = (case for case in cases(options.record) if options.words in case[0])
    print_table("From Python", ["case", "ms", "yardstick", "ms", "ratio", "target"], map(row, chosen))


if __name__ == "__main__":
    main()
