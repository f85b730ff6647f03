"""IF over FIF: the time of each engine over that of the FFT engine, on the same signals, settings and threads."""

import argparse
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from itertools import count
from typing import Any

import numpy as np

import iterfilt
from benches.harness import race
from benches.harness.output import new_figure, print_table, rounded, save, write_records
from benches.harness.race import Race, Source
from benches.if_against_fif import baseline
from benches.made.signals import Floats
from iterfilt import Settings

Engine = Callable[[Floats, Settings, int], Floats]
"""From a signal, the settings and the number of threads to the rows, with the trend last."""

# Of the signal's norm.
AGREEMENT = 1e-10

# An exponent is fitted to this many of the hardest cases, where overheads count least.
FITTED = 3

RUNS = count(1)


def ours(name: str, signal: Floats, settings: Settings, threads: int) -> Floats:
    return iterfilt.decompose(signal, settings, engine=name, threads=threads).rows


ENGINES: dict[str, Engine] = {name: partial(ours, name) for name in ("fft", "direct", "matrix")}
ENGINES["numpy"] = baseline.decompose


@dataclass
class Sweep:
    name: str
    title: str
    variable: str
    cases: list[tuple[float, int, Settings]]
    """The variable's value, the samples and the settings."""
    theory: dict[str, str]


def sweeps(source: Source, options: argparse.Namespace) -> Iterator[Sweep]:
    paper = partial(Settings, preset="paper")
    sizes = source.sizes(options.sizes, [2**power for power in (6, 7, 8, 9, 10, 12, 14, 16, 18, 20)])
    cases: list[tuple[float, int, Settings]] = [(size, size, paper()) for size in sizes]
    theory = {"fft": "n log n", "direct": "n² m", "matrix": "n³", "numpy": "n (log n + m)"}
    yield Sweep("length", "The whole decomposition, against length", "n", cases, theory)

    samples = options.samples if source.record is None else min(options.samples, len(source.record))
    cases = [(mask, samples, paper(masks=[mask], steps=20)) for mask in sorted(set(options.masks))]
    theory = {"fft": "1", "direct": "l", "matrix": "1", "numpy": "1"}
    yield Sweep("mask", f"One IMF of {samples} samples in 20 steps, against the mask length", "l", cases, theory)

    deltas = sorted(set(options.deltas), reverse=True)
    cases = [(1 / delta, samples, paper(masks=[20], delta=delta, max_steps=10**9)) for delta in deltas]
    theory = {"fft": "log 1/δ", "direct": "1/δ", "matrix": "log 1/δ", "numpy": "1/δ"}
    yield Sweep("delta", f"One IMF of {samples} samples with a mask of 20, against δ", "1/δ", cases, theory)


def difference(rows: Floats, expected: Floats, signal: Floats) -> float | None:
    if rows.shape != expected.shape or not np.isfinite(rows).all():
        return None
    return float(np.linalg.norm(rows - expected) / (np.linalg.norm(signal) or 1))


def measure(sweep: Sweep, source: Source, engines: dict[str, Engine], own: Race) -> Iterator[list[dict[str, Any]]]:
    """Case by case, a record for each engine that ran."""
    threads = own.options.threads or 1

    def anew(settings: Settings, signal: Floats) -> tuple[Floats, Settings, int]:
        """With masks that no run has had, so that no engine gains by a cache of filters."""
        masks = np.array(settings.masks or iterfilt.decompose(signal, settings).masks)
        return signal, replace(settings, masks=masks * (1 - 1e-12 * next(RUNS)) + 1e-4), threads

    for value, samples, settings in sweep.cases:
        signals = race.draws(source, samples)
        found = own.run(engines, signals, value, partial(anew, settings))
        if "fft" not in found:
            return
        case = {"signal": source.name, "sweep": sweep.name, "value": value, "samples": samples, "threads": threads}
        steps = sum(iterfilt.decompose(signals[0], settings).steps)
        yield [
            case
            | {"engine": name, "seconds": spent, "over_fft": spent / found["fft"][0], "rows": len(rows), "steps": steps}
            | {"spread": own.spreads.get(name), "difference": difference(rows, found["fft"][1], signals[0])}
            for name, (spent, rows) in found.items()
        ]


def agrees(record: dict[str, Any]) -> bool:
    return record["difference"] is not None and record["difference"] <= AGREEMENT


def cell(value: float, record: dict[str, Any]) -> str:
    spread = f" ±{record['spread']:.0%}" if record["spread"] else ""
    return rounded(value) + spread + ("" if agrees(record) else " (differs)")


def report(
    sweep: Sweep, source: Source, engines: dict[str, Engine], options: argparse.Namespace
) -> list[dict[str, Any]]:
    own, records = Race(options), list[dict[str, Any]]()

    def rows() -> Iterator[list[str]]:
        for case in measure(sweep, source, engines, own):
            records.extend(case)
            fft, *others = case
            ratios = {one["engine"]: cell(one["over_fft"], one) for one in others}
            counts = [f"{fft['value']:,.10g}", str(fft["rows"] - 1), f"{fft['steps']:,}"]
            counts.append(cell(1e3 * fft["seconds"], fft))
            yield counts + [ratios.get(name, "-") for name in list(engines)[1:]]
        fitted = {name: race.exponent(past[-FITTED:]) for name, past in own.history.items() if len(past) > 1}
        yield ["exponent", "", "", *(f"{fitted[name]:.2f}" if name in fitted else "-" for name in engines)]
        yield ["O(·)", "", "", *(sweep.theory.get(name, "") for name in engines)]

    headings = [sweep.variable, "IMFs", "steps", "fft, ms", *(f"{name} over fft" for name in list(engines)[1:])]
    print_table(f"{sweep.title}: {source.name}, {options.threads or 1} thread(s)", headings, rows())
    own.print_dropped()
    return records


def draw(records: list[dict[str, Any]]) -> None:
    labels = {"length": "samples", "mask": "mask length", "delta": "1/δ"}
    figure, shown = new_figure(10, 3.4), list(dict.fromkeys(one["sweep"] for one in records))
    curves = list(dict.fromkeys((one["signal"], one["engine"]) for one in records))
    for panel, sweep in zip(figure.subplots(1, len(shown), sharey=True, squeeze=False)[0], shown, strict=True):
        for signal, engine in curves:
            own = [one for one in records if (one["signal"], one["sweep"], one["engine"]) == (signal, sweep, engine)]
            label = engine if signal == "workload" else f"{engine}, {signal}".replace("$", r"\$")
            panel.loglog(
                [one["value"] for one in own], [one["seconds"] for one in own], "o-", label=label, markersize=4
            )
        panel.set_xlabel(labels[sweep])
        panel.grid(alpha=0.3)
    figure.axes[0].set_ylabel("seconds")
    figure.axes[-1].legend(fontsize=8)
    save(figure, "engines")


def main(arguments: list[str] | None = None) -> None:
    parser = race.parser(__doc__, "an engine of yours, from (signal, settings, threads) to the components")
    add, number = parser.add_argument, race.positive(float)
    add("--sweeps", nargs="+", choices=["length", "mask", "delta"], help="by default, all")
    add("--samples", type=race.positive(int), default=2**14, help="for the sweeps over masks and δ (default 16384)")
    add("--masks", type=number, nargs="+", default=[2, 8, 32, 128, 512, 2048, 8192], metavar="L")
    add("--deltas", type=number, nargs="+", default=[1e-1, 1e-2, 1e-3, 1e-4, 1e-5, 1e-6], metavar="DELTA")
    options = parser.parse_args(arguments)
    race.check_output(options.output)
    engines, records = race.chosen(ENGINES, options), []
    try:
        plan = [(sweep, source) for source in race.sources(options) for sweep in sweeps(source, options)]
    except ValueError as error:
        raise SystemExit(f"error: {error}") from None
    for sweep, source in plan:
        if sweep.name in (options.sweeps or [sweep.name]):
            records += report(sweep, source, engines, options)
    if options.output:
        write_records(options.output, records)
    if options.plot and records:
        draw(records)
    if differing := sorted({record["engine"] for record in records if not agrees(record)}):
        raise SystemExit(
            f"error: the components of {', '.join(differing)} differ from the FFT engine's by over {AGREEMENT:g}"
        )
    worst = max((record["difference"] for record in records), default=0)
    print(f"\nOn each case's first draw, all components agree within {worst:.0e} of the signal's norm.")


if __name__ == "__main__":
    main()
