"""What users run, from Python: no settings and a new signal each time, beside a yardstick and a target."""

import argparse
import subprocess
from collections.abc import Callable, Iterator
from functools import cache, partial
from pathlib import Path

import numpy as np

import iterfilt
from benches.harness.output import print_table, rounded
from benches.harness.timing import Job, medians, seconds
from benches.made.signals import ROOT, Floats, workload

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
    return [decomposing(signals, "adaptive"), decomposing(signals, "fixed")]


def tones(count: int) -> Floats:
    t, noise = np.arange(4000), np.random.default_rng(1).normal(0, 0.1, 4000)
    return np.asarray(sum(np.sin(pace * (t + 99)) for pace in np.linspace(0.2, 2.8, count)) + noise)


def channels(count: int, have_own_tones: bool) -> Floats:
    """Each has a chirp and a tone, which may be its own."""
    t, random = np.arange(2000), np.random.default_rng(1)
    paces = random.uniform(0.1, 2.5, count) if have_own_tones else np.full(count, 1.3)
    waves = [np.sin(pace * t + phase) + np.sin(0.3 * t + 1e-4 * t**2 + phase) for phase, pace in enumerate(paces)]
    return np.asarray(waves + random.normal(0, 0.2, (count, len(t))))


def sawtooth(samples: int) -> Floats:
    t = np.arange(samples)
    return np.asarray((t / 97.3 + 0.3 * np.sin(t / 900)) % 1 + np.random.default_rng(1).normal(0, 0.02, samples))


def growth(signals: list[Floats], waveforms: bool | None = None) -> Callable[[], list[Job]]:
    def job(signal: Floats, _: int) -> float:
        return seconds(lambda: iterfilt.decompose(signal, preset="adaptive", joint=True, waveforms=waveforms))

    return lambda: [partial(job, signal) for signal in signals]


def cases(record: Path | None) -> Iterator[Case]:
    def against_floor(samples: int) -> Callable[[], list[Job]]:
        return lambda: [decomposing(fresh(samples)), floor(samples)]

    for power, target in [(10, 15), (14, 3), (20, 0.8)]:
        yield f"2^{power} samples", "floor", target, against_floor(2**power)
    yield "10,000 records of 500", "floor", 10, lambda: batch(10_000, 500)
    yield "`instantaneous()`, 2^20", "default", 2, lambda: analysis(2**20)
    yield "`adaptive`, 2^17", "fixed", 20, lambda: both_presets(fresh(2**17))
    if record:
        first = iterfilt.read(record, column=1).samples
        yield f"`adaptive`, {record.name}", "fixed", 150, lambda: both_presets([first])
    # Near linear is within half as much again.
    yield "`adaptive`, 16 tones", "2 tones", 12, growth([tones(16), tones(2)])
    for own, words in [(False, "the same lines"), (True, "a tone each")]:
        yield f"`adaptive`, 80 joint channels, {words}", "8 channels", 15, growth([channels(n, own) for n in (80, 8)])
    yield "`waveforms`, a sawtooth of 8,000", "5,000", 2.4, growth([sawtooth(8000), sawtooth(5000)], waveforms=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("words", nargs="?", default="", help="keep only the cases whose names contain this")
    parser.add_argument("--record", type=Path, help="also time the adaptive preset on this file's first channel")
    options = parser.parse_args()

    def row(case: Case) -> list[str]:
        name, yardstick, target, jobs = case
        ours, theirs = medians(jobs(), budget=5, fewest=3)
        goal = f"{target:g}{' (missed)' if ours > target * theirs else ''}"
        return [name, rounded(1e3 * ours), yardstick, rounded(1e3 * theirs), rounded(ours / theirs), goal]

    chosen = (case for case in cases(options.record) if options.words in case[0])
    print_table("From Python", ["case", "ms", "yardstick", "ms", "ratio", "target"], map(row, chosen))


if __name__ == "__main__":
    main()
