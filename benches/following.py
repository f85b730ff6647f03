"""The accuracy suite's tables for the adaptive preset. `benches/run following` prints them alone."""

import time
from collections.abc import Callable
from importlib.metadata import version

import numpy as np
import peers
import pysdkit.data
import signals
import sweeps
from output import new_figure, print_table, save
from signals import Floats, Mixture, geometric_mean

import iterfilt

DRAWS = 10
MEDLEYS = 40
NOISES = 100


def adaptive(member: Mixture) -> Floats:
    return iterfilt.decompose(member.samples, preset="adaptive").rows


METHODS: dict[str, Callable[[Mixture], Floats]] = {
    "adaptive": adaptive,
    "default": lambda member: iterfilt.decompose(member.samples).rows,
    "EMD-signal": lambda member: peers.PEERS["EMD-signal"](member.samples),
    "vmdpy": lambda member: peers.vmd(member.samples, len(member.oscillations) + 1),
    "DD-ACMD": lambda member: peers.dd_acmd(member.samples),
}


def compare(title: str, names: list[str], make: Callable[[int, np.random.Generator | None], Mixture]) -> None:
    def score(method: Callable[[Mixture], Floats], member: Mixture) -> tuple[float, float]:
        start, rows = time.perf_counter(), method(member)
        return member.error(rows), time.perf_counter() - start

    random, families = np.random.default_rng(3), range(len(names))
    scores = np.array([[score(method, make(family, None)) for method in METHODS.values()] for family in families])
    drawn = np.array([[score(adaptive, make(family, random))[0] for _ in range(DRAWS)] for family in families])
    errors = np.c_[scores[..., 0], np.exp(np.log(drawn).mean(axis=1))]
    rows = [
        [name, *(f"{e:.2g}" for e in row), f"{max(d):.2g}"] for name, row, d in zip(names, errors, drawn, strict=True)
    ]
    rows.append(["geometric mean", *(f"{geometric_mean(column):.2g}" for column in errors.T), ""])
    rows.append(["median seconds", *(f"{seconds:.2g}" for seconds in np.median(scores[..., 1], axis=0)), "", ""])
    print_table(f"{title}: error", ["signal", *METHODS, f"adaptive, {DRAWS} draws", "their worst"], rows)


def medleys() -> None:
    def cells(arrangement: int, noise: float) -> list[str]:
        random = np.random.default_rng([4, arrangement])
        members = [sweeps.medley(arrangement, random, noise) for _ in range(MEDLEYS)]
        errors = [[member.error(METHODS[name](member)) for member in members] for name in ("adaptive", "EMD-signal")]
        return [f"{np.median(each):.2g} / {max(each):.2g}" for each in errors] + [
            str(np.greater(errors[0], errors[1]).sum())
        ]

    rows = ([name, *cells(index, 0), *cells(index, 0.2)] for index, name in enumerate(sweeps.ARRANGEMENTS))
    headings = ["adaptive", "EMD-signal", "EMD wins"]
    title = f"{MEDLEYS} medleys: median / worst error"
    print_table(title, ["oscillations", *headings, *(f"in noise: {name}" for name in headings)], rows)


def noise_alone() -> None:
    def false_alarms(exponent: int, samples: int) -> str:
        random = np.random.default_rng([5, exponent, samples])
        draws = (sweeps.coloured_noise(exponent, samples, random) for _ in range(NOISES))
        return str(sum(len(iterfilt.decompose(noise, preset="adaptive").curves) > 0 for noise in draws))

    lengths, colours = [200, 1000, 4000, 20_000], ["white", "pink", "red"]
    rows = ([name, *(false_alarms(exponent, n) for n in lengths)] for exponent, name in enumerate(colours))
    print_table(f"Draws of {NOISES} in which something is followed", ["noise", *(f"n = {n}" for n in lengths)], rows)


def bat() -> None:
    signal, rate = np.asarray(pysdkit.data.load_set_batdata2()["signal"]), 1000 / 7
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
    print(", ".join(f"{name} {version(name)}" for name in ("iterfilt", "EMD-signal", "vmdpy", "PySDKit")))
    compare("Sweeps", sweeps.SWEEPS, sweeps.sweep)
    compare("Other sweeps", sweeps.OTHERS, sweeps.other)
    compare("In noise", sweeps.IN_NOISE, sweeps.in_noise)
    compare("Steady", signals.FAMILIES, signals.mixture)
    medleys()
    noise_alone()
    bat()


if __name__ == "__main__":
    main()
