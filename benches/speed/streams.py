"""Live data: how near the components come to hindsight, how fast, and in how much memory."""

import argparse
import resource
import time
import warnings

import numpy as np

import iterfilt
from benches.harness.output import new_figure, print_table, save
from benches.made import signals
from benches.made.records import real_records
from benches.made.signals import Floats


def distance(rows: Floats, hindsight: Floats) -> float:
    return float(np.linalg.norm(rows - hindsight) / np.sqrt(rows.shape[1]))


def causal(name: str, x: Floats, share: float) -> list[str]:
    """The schedule is the history's. The record's last tenth has no hindsight, and is left out."""
    start, stop = round(share * len(x)), round(0.9 * len(x))
    replay, ends = iterfilt.decompose(x[:start]), np.unique(np.linspace(start, stop, 300).astype(int))
    began = time.perf_counter()
    anew = np.transpose([iterfilt.decompose(x[: end + 1], replay=replay).rows[:, -1] for end in ends])
    each, runs = (time.perf_counter() - began) / len(ends), []
    for _ in range(9):
        stream, began = iterfilt.Stream(x[:start], replay=replay), time.perf_counter()
        rows = stream.push(x[start:])
        runs.append((time.perf_counter() - began) / rows.shape[1])
    hindsight, own = iterfilt.decompose(x, replay=replay).rows[:, ends], float(np.median(runs))
    ratio = distance(rows[:, ends - start], hindsight) / distance(anew, hindsight)
    return [name, f"{share:.0%}", f"{ratio:.2f}", f"{each / own:,.0f}", f"{float(f'{1 / own:.2g}'):,.0f}"]


def enough(tolerance: float, x: Floats) -> list[str]:
    replay, times = iterfilt.decompose(x[:8000]), []
    for _ in range(7):
        stream, began = iterfilt.Stream(x[:8000], tolerance=tolerance, replay=replay), time.perf_counter()
        rows = stream.push(x[8000:])
        middle = time.perf_counter()
        offline = iterfilt.decompose(x, replay=replay).rows
        times.append([middle - began, time.perf_counter() - middle])
    error = np.abs(rows - offline[:, 8000:][:, : rows.shape[1]])[:, stream.lookahead :].max() / np.ptp(x)
    own, theirs = np.median(times, axis=0)
    return [f"{tolerance:g}", f"{stream.lookahead:,}", f"{error:.1g}", f"{theirs / own:.2f}"]


def waves(start: int, count: int) -> Floats:
    t = np.arange(start, start + count)
    noise = np.random.default_rng(start).normal(0, 0.3, count)
    return np.asarray(np.sin(t / 5) + np.sin(t / 40) + 2 * np.sin(t / 300) + noise)


def memory() -> None:
    """First, while the process's peak is still its own."""
    stream, block, rows = iterfilt.Stream(waves(0, 8000), tolerance=1e-6), waves(8000, 10**5), []
    for count in range(1, 10**4 + 1):
        stream.push(block)
        if count in (10, 100, 1000, 10**4):
            rows.append([f"{count * len(block):,}", f"{resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024:.0f}"])
    print_table("Memory", ["samples", "peak of the Python process, MiB"], rows)


def draw(records: dict[str, Floats]) -> None:
    figure = new_figure(7.5, 3.8)
    panel = figure.subplots()
    for name, x in records.items():
        start = len(x) // 5
        replay = iterfilt.decompose(x[:start], max_imfs=3)
        count = len(x) // 2
        hindsight = iterfilt.decompose(x, replay=replay).rows[:, start : start + count]
        lookaheads = np.unique(np.geomspace(1, len(x) - start - count, 40).astype(int)) - 1
        streams = (iterfilt.Stream(x[:start], int(lookahead), replay) for lookahead in lookaheads)
        errors = [distance(stream.push(x[start:])[:, :count], hindsight) / x.std() for stream in streams]
        panel.semilogy(lookaheads / max(replay.masks), errors, label=name)
    panel.set(xlim=(0, 4), ylim=(1e-7, 1), xlabel="lookahead, in lengths of the longest mask")
    panel.set(ylabel="error over the record's deviation", title="Three IMFs and the trend, against hindsight")
    panel.legend()
    save(figure, "lookahead")


def main() -> None:
    warnings.simplefilter("ignore", iterfilt.IterfiltWarning)
    memory()
    records = real_records()
    headings = ["record", "history", "error ratio", "times as fast", "samples a second"]
    print_table("Lookahead 0", headings, (causal(*own, share) for own in records.items() for share in (0.5, 0.7)))
    headings = ["tolerance", "lookahead", "worst error", "speed over the replay's"]
    print_table("Enough lookahead", headings, (enough(own, waves(0, 2**20)) for own in (1e-2, 1e-4, 1e-6, 1e-9)))
    draw({**records, "two tones": signals.mixture(0).samples})


if __name__ == "__main__":
    argparse.ArgumentParser(description=__doc__).parse_args()
    main()
