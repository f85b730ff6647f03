"""The accuracy suite's tables for the adaptive preset. `benches/run following` prints them alone."""

import argparse
import time
from collections.abc import Callable
from importlib import import_module
from importlib.util import find_spec

import numpy as np

import iterfilt
from benches.harness import peers
from benches.harness.output import new_figure, print_table, save
from benches.harness.tally import comparison, held_out, mean_and_worst, print_comparison, scored
from benches.made import sweeps
from benches.made.signals import Floats, Mixture

DRAWS = 5
MEDLEYS = 40
NOISES = 100


def adaptive(member: Mixture) -> Floats:
    return iterfilt.decompose(member.samples, preset="adaptive").rows


METHODS: dict[str, Callable[[Mixture], Floats]] = {
    "adaptive": adaptive,
    "default": lambda member: iterfilt.decompose(member.samples).rows,
} | peers.installed(
    ("EMD-signal", "PyEMD", lambda member: peers.PEERS["EMD-signal"](member.samples)),
    ("vmdpy", "vmdpy", lambda member: peers.vmd(member.samples, len(member.oscillations) + 1)),
    ("DD-ACMD", "pysdkit", lambda member: peers.dd_acmd(member.samples)),
)


def compare(title: str, names: list[str], make: Callable[[int, np.random.Generator | None], Mixture]) -> None:
    def score(method: Callable[[Mixture], Floats], member: Mixture) -> tuple[float, float]:
        start, rows = time.perf_counter(), method(member)
        return member.error(rows), time.perf_counter() - start

    members = ((make(family, held_out(3, family, draw)) for draw in range(DRAWS)) for family in range(len(names)))
    table = np.array([[[score(method, member) for method in METHODS.values()] for member in own] for own in members])
    times = ["median seconds", *(f"{seconds:.2g}" for seconds in np.median(table[..., 1], axis=(0, 1)))]
    print_comparison(title, METHODS, [*comparison(names, table[..., 0]), times])


def rare_failures() -> None:
    """A few draws seldom show the worst."""
    families = range(len(sweeps.SWEEPS + sweeps.OTHERS))
    members = (sweeps.any_sweep(family, held_out(9, family, draw)) for family in families for draw in range(MEDLEYS))
    errors = scored([member.error(adaptive(member)) for member in members])
    print(
        f"\nThe adaptive preset on {len(errors)} more sweeps: {mean_and_worst(errors)}; {np.sum(errors > 0.1)} over 0.1"
    )


def medleys() -> None:
    def errors(arrangement: int, noise: float) -> Floats:
        random = held_out(4, arrangement)
        members = [sweeps.medley(arrangement, random, noise) for _ in range(MEDLEYS)]
        return scored([[own.error(METHODS[name](own)) for own in members] for name in ("adaptive", "EMD-signal")])

    def cells(ours: Floats, theirs: Floats) -> list[str]:
        return [mean_and_worst(ours), mean_and_worst(theirs), str(np.sum(theirs < ours))]

    table = np.array([[errors(index, noise) for noise in (0, 0.2)] for index in range(len(sweeps.ARRANGEMENTS))])
    named = [*zip(sweeps.ARRANGEMENTS, table, strict=True), ("all", np.concatenate(table, axis=-1))]
    rows = ([name, *cells(*clean), *cells(*noisy)] for name, (clean, noisy) in named)
    headings = ["adaptive", "EMD-signal", "EMD wins"]
    title = f"{MEDLEYS} medleys: arithmetic mean / worst error"
    print_table(title, ["oscillations", *headings, *(f"in noise: {name}" for name in headings)], rows)


def noise_alone() -> None:
    def false_alarms(exponent: int, samples: int) -> str:
        random = held_out(5, exponent, samples)
        draws = (sweeps.coloured_noise(exponent, samples, random) for _ in range(NOISES))
        return str(sum(len(iterfilt.decompose(noise, preset="adaptive").curves) > 0 for noise in draws))

    lengths, colours = [200, 1000, 4000, 20_000], ["white", "pink", "red"]
    rows = ([name, *(false_alarms(exponent, n) for n in lengths)] for exponent, name in enumerate(colours))
    print_table(f"Draws of {NOISES} in which something is tracked", ["noise", *(f"n = {n}" for n in lengths)], rows)


def bat() -> None:
    signal, rate = np.asarray(import_module("pysdkit.data").load_set_batdata2()["signal"]), 1000 / 7
    found = {name: method(Mixture(signal, [signal] * 3)) for name, method in METHODS.items() if name != "default"}
    figure = new_figure(11, 4.5)
    panels = figure.subplots(3, len(found), sharex=True, sharey=True)
    for column, (name, rows) in zip(panels.T, found.items(), strict=True):
        column[0].set_title(name)
        column[-1].set_xlabel("ms")
        for panel, row in zip(column, rows[np.sort(np.argsort(rows.var(axis=1))[-3:])], strict=True):
            windows = np.lib.stride_tricks.sliding_window_view(np.pad(row, 24), 48) * np.hanning(48)
            picture = np.abs(np.fft.rfft(windows, 256)).T
            panel.imshow(
                picture, origin="lower", aspect="auto", extent=(0, len(row) / rate, 0, rate / 2), cmap="magma_r"
            )
    figure.supylabel("kHz")
    save(figure, "bat")


def main() -> None:
    peers.print_versions("PyEMD", "vmdpy", "pysdkit")
    compare("Sweeps", sweeps.SWEEPS + sweeps.OTHERS, sweeps.any_sweep)
    compare("Tones in noise", sweeps.IN_NOISE, sweeps.in_noise)
    rare_failures()
    if "EMD-signal" in METHODS:
        medleys()
    noise_alone()
    if find_spec("pysdkit"):
        bat()


if __name__ == "__main__":
    argparse.ArgumentParser(description=__doc__).parse_args()
    main()
