"""What users run, from Python: no settings and a new signal each time, beside a yardstick."""

import argparse
import subprocess
from collections.abc import Callable, Iterator
from functools import cache, partial
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path

import numpy as np

import iterfilt
from benches.harness.output import print_table, rounded
from benches.harness.peers import NATIVE_PEERS
from benches.harness.timing import Job, medians, seconds
from benches.made.signals import ROOT, Floats, workload

Case = tuple[str, str, Callable[[], list[Job]]]
"""Its name, its yardstick's, and what makes the two jobs."""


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


def with_errors(samples: int) -> list[Job]:
    def assessed(signal: Floats) -> object:
        result = iterfilt.decompose(signal)
        return result.standard_errors(), result.p_values

    signals = fresh(samples)
    return [lambda draw: seconds(assessed, signals[draw % len(signals)]), decomposing(signals)]


def beside_emd(samples: int) -> list[Job]:
    signals = fresh(samples)
    return [decomposing(signals), lambda draw: seconds(NATIVE_PEERS["pyemd-rs"], signals[draw % len(signals)])]


def months(cells: int) -> Floats:
    """Forty years in each cell: a season, a trend and red noise."""
    random, t = np.random.default_rng(0), np.arange(480)
    noise = random.normal(size=(cells, 480))
    season = 3 * np.cos(2 * np.pi * (t / 12 + random.random((cells, 1))))
    return np.asarray(season + t / 200 + noise + noise.cumsum(axis=1) / 10)


def bands() -> list[Job]:
    cube, periods, signal = months(2000), [6, 18, 96], import_module("scipy.signal")
    filters = [signal.butter(4, 2 / period, output="sos") for period in periods]
    return [
        lambda _: seconds(lambda: iterfilt.decompose_along(cube, axis=1, band_periods=periods, threads=1)),
        lambda _: seconds(lambda: [signal.sosfiltfilt(own, cube) for own in filters]),
    ]


def seasons() -> list[Job]:
    cube, stl = months(100), import_module("statsmodels.tsa.seasonal").STL
    return [
        lambda _: seconds(lambda: iterfilt.decompose_along(cube, axis=1, seasons=[12], threads=1)),
        lambda _: seconds(lambda: [stl(cell, period=12).fit() for cell in cube]),
    ]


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

    if find_spec("scipy"):
        yield "2,000 cells of 480 by `band_periods`, one thread", "SciPy's `sosfiltfilt`", bands
    if find_spec("statsmodels"):
        yield "100 cells of 480 by `seasons`, one thread", "statsmodels' STL", seasons
    yield "10,000 records of 500", "floor", lambda: batch(10_000, 500)
    if "pyemd-rs" in NATIVE_PEERS:
        yield "64 samples", "pyemd-rs", lambda: beside_emd(64)
    for power in (10, 14, 20):
        yield f"2^{power} samples", "floor", against_floor(2**power)
    yield "`instantaneous()`, 2^20", "default", lambda: analysis(2**20)
    for power in (10, 17):
        yield f"with errors and p-values, 2^{power}", "default", partial(with_errors, 2**power)
    yield "`adaptive`, 2^17", "fixed", lambda: both_presets(fresh(2**17))
    if record:
        first = iterfilt.read(record, column=1).samples
        yield f"`adaptive`, {record.name}", "fixed", lambda: both_presets([first])
    yield "`adaptive`, 16 tones", "2 tones", growth([tones(16), tones(2)])
    for own, words in [(False, "the same tones"), (True, "a tone each")]:
        yield f"`adaptive`, 80 joint channels, {words}", "8 channels", growth([channels(n, own) for n in (80, 8)])
    yield "`waveforms`, a sawtooth of 8,000", "5,000", growth([sawtooth(8000), sawtooth(5000)], waveforms=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("words", nargs="?", default="", help="keep only the cases whose names contain this")
    parser.add_argument("--record", type=Path, help="also time the adaptive preset on this file's first channel")
    options = parser.parse_args()

    def row(case: Case) -> list[str]:
        name, yardstick, jobs = case
        ours, theirs = medians(jobs(), budget=5, fewest=3)
        return [name, rounded(1e3 * ours), yardstick, rounded(1e3 * theirs), rounded(ours / theirs)]

    chosen = (case for case in cases(options.record) if options.words in case[0])
    print_table("From Python", ["case", "ms", "yardstick", "ms", "ratio"], map(row, chosen))


if __name__ == "__main__":
    main()
